#include "run/pool.hpp"

#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <thread>

#include "support/error.hpp"

namespace sympatry {
namespace {

// Waking a thread costs tens of microseconds, and a sweep's loops come about that far apart.
constexpr std::chrono::microseconds kSpinTime{400};
// musl and macOS give a thread far less by default, and Eigen keeps large temporaries on the stack.
constexpr std::size_t kStackBytes = std::size_t{8} << 20;

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

// The mutex is only ever held for a moment, so sleeping on it would cost more than trying again.
void acquire(std::unique_lock<std::mutex>& lock) {
  for (int attempt = 0; attempt < 200; ++attempt) {
    if (lock.try_lock()) return;
    relax();
  }
  lock.lock();
}

void spinWhileEqual(const std::atomic<std::uint64_t>& counter, std::uint64_t seen) {
  const auto deadline = std::chrono::steady_clock::now() + kSpinTime;
  do {
    for (int turn = 0; turn < 256; ++turn) {
      if (counter.load(std::memory_order_relaxed) != seen) return;
      relax();
    }
    std::this_thread::yield();  // on a crowded machine, the thread we wait for may need this core
  } while (std::chrono::steady_clock::now() < deadline);
}

bool startThread(void* (*body)(void*), void* argument) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_t thread{};
  const bool started = pthread_create(&thread, &attributes, body, argument) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace

struct Pool::Loop {
  PooledJob& job;
  const std::function<void(std::size_t)>& task;
  const std::size_t count;
  const Loop* const parent;
  const int depth;
  std::atomic<std::size_t> next{0};
  int helpers = 0;  // guarded by the mutex, as are the two below
  std::exception_ptr failure{};
  std::size_t failedIndex = 0;

  [[nodiscard]] bool isOpen() const { return next.load(std::memory_order_relaxed) < count; }
  [[nodiscard]] bool isWithin(const Loop* outer) const {
    return parent == outer || (parent != nullptr && parent->isWithin(outer));
  }
};

thread_local const Pool::Loop* Pool::enclosingLoop_ = nullptr;

PooledJob::PooledJob(Pool& pool, int mostThreads)
    : pool_(pool), mostHelpers_(std::clamp(mostThreads, 1, pool.size()) - 1) {}

void PooledJob::forEach(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count > 1 && mostHelpers_ > 0) {
    pool_.runLoop(*this, count, task);
    return;
  }
  for (std::size_t index = 0; index < count; ++index) {
    checkCancelled();
    task(index);
  }
}

void PooledJob::checkCancelled() const {
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
}

Pool::Pool(int threads) {
  const auto body = [](void* pool) -> void* {
    static_cast<Pool*>(pool)->work();
    return nullptr;
  };
  const Lock lock(mutex_);
  while (size_ < threads && startThread(body, this)) ++size_;
  living_ = size_;
  if (size_ == 0) throw std::runtime_error("The system would not start a thread for Sympatry.");
}

Pool::~Pool() {
  Lock lock(mutex_);
  closing_ = true;
  announceChange();
  idle_.bell.notify_all();
  owners_.bell.wait(lock, [this] { return living_ == 0; });
}

void Pool::submit(const PooledJob& job, std::function<void()> run) {
  {
    const Lock lock(mutex_);
    calls_.push_back({&job, std::move(run)});
    callsWaiting_.store(true, std::memory_order_relaxed);
    announceChange();
  }
  idle_.bell.notify_one();
}

bool Pool::withdraw(const PooledJob& job) {
  const Lock lock(mutex_);
  const bool found = std::erase_if(calls_, [&](const Call& call) { return call.job == &job; }) > 0;
  callsWaiting_.store(!calls_.empty(), std::memory_order_relaxed);
  return found;
}

void Pool::work() {
  Lock lock(mutex_);
  bool justHelped = false;  // only then is another loop likely to follow at once
  while (!closing_ || !calls_.empty()) {
    if (!calls_.empty()) {
      auto run = std::move(calls_.front().run);
      calls_.pop_front();
      callsWaiting_.store(!calls_.empty(), std::memory_order_relaxed);
      lock.unlock();
      run();
      run = nullptr;
      acquire(lock);
      justHelped = false;
    } else if (Loop* loop = outermostOpenLoop(nullptr)) {
      PooledJob& job = loop->job;
      ++job.helpers_;
      help(*loop, lock, true);
      --job.helpers_;  // the loop's owner cannot leave while we hold the lock
      justHelped = true;
    } else {
      awaitChange(idle_, lock, justHelped);
      justHelped = false;
    }
  }
  --living_;
  owners_.bell.notify_all();
}

void Pool::runLoop(PooledJob& job, std::size_t count, const std::function<void(std::size_t)>& task) {
  const Loop* parent = enclosingLoop_;
  Loop loop{job, task, count, parent, parent == nullptr ? 0 : parent->depth + 1};
  Lock lock(mutex_, std::defer_lock);
  acquire(lock);
  loops_.push_back(&loop);
  announceChange();
  const std::size_t toWake =
      std::min<std::size_t>(count - 1, std::min(idle_.asleep, job.mostHelpers_ - job.helpers_));
  const bool ownersMayHelp = parent != nullptr && owners_.asleep > 0;
  lock.unlock();
  for (std::size_t woken = 0; woken < toWake; ++woken) idle_.bell.notify_one();
  if (ownersMayHelp) owners_.bell.notify_all();

  runTasks(loop, false);

  // An owner helps only within its own loop, so that it is free as soon as that loop ends.
  acquire(lock);
  std::erase(loops_, &loop);
  while (loop.helpers > 0) {
    if (Loop* inner = outermostOpenLoop(&loop)) {
      help(*inner, lock, false);
    } else {
      awaitChange(owners_, lock, true);
    }
  }
  lock.unlock();
  if (loop.failure) std::rethrow_exception(loop.failure);
}

void Pool::runTasks(Loop& loop, bool giveWayToCalls) {
  const Loop* outer = enclosingLoop_;
  enclosingLoop_ = &loop;
  while (!giveWayToCalls || !callsWaiting_.load(std::memory_order_relaxed)) {
    const std::size_t index = loop.next.fetch_add(1, std::memory_order_relaxed);
    if (index >= loop.count) break;
    try {
      loop.job.checkCancelled();
      loop.task(index);
    } catch (...) {
      loop.next.store(loop.count, std::memory_order_relaxed);
      const Lock lock(mutex_);
      // The lowest index wins, so the error is the one that a single thread would have met.
      if (!loop.failure || index < loop.failedIndex) {
        loop.failure = std::current_exception();
        loop.failedIndex = index;
      }
    }
  }
  enclosingLoop_ = outer;
}

void Pool::help(Loop& loop, Lock& lock, bool giveWayToCalls) {
  ++loop.helpers;
  lock.unlock();
  runTasks(loop, giveWayToCalls);
  acquire(lock);
  if (--loop.helpers > 0) return;
  announceChange();
  if (owners_.asleep > 0) owners_.bell.notify_all();
}

Pool::Loop* Pool::outermostOpenLoop(const Loop* within) const {
  Loop* best = nullptr;
  for (Loop* loop : loops_) {
    const bool allowed =
        within == nullptr ? loop->job.helpers_ < loop->job.mostHelpers_ : loop->isWithin(within);
    if (allowed && loop->isOpen() && (best == nullptr || loop->depth < best->depth)) best = loop;
  }
  return best;
}

void Pool::awaitChange(Bench& bench, Lock& lock, bool spinFirst) {
  const std::uint64_t seen = changes_.load(std::memory_order_relaxed);
  if (spinFirst) {
    lock.unlock();
    spinWhileEqual(changes_, seen);
    acquire(lock);
    if (changes_.load(std::memory_order_relaxed) != seen) return;
  }
  ++bench.asleep;
  bench.bell.wait(lock);  // NOLINT(bugprone-spuriously-wake-up-functions): every caller looks again
  --bench.asleep;
}

}  // namespace sympatry
