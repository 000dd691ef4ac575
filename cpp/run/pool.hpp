// A fixed set of threads that runs calls in the order they came, and shares their loops among idle threads.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

#include "support/job.hpp"

namespace sympatry {

class Pool;

// One call's view of a pool.
class PooledJob : public Job {
 public:
  PooledJob(Pool& pool, int mostThreads);

  void forEach(std::size_t count, const std::function<void(std::size_t)>& task) override;
  void checkCancelled() const override;
  void cancel() { cancelled_.store(true, std::memory_order_relaxed); }

 private:
  friend class Pool;
  Pool& pool_;
  const int mostHelpers_;
  int helpers_ = 0;  // guarded by the pool's mutex
  std::atomic<bool> cancelled_{false};
};

class Pool {
 public:
  explicit Pool(int threads);
  ~Pool();  // waits for all that was submitted
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  [[nodiscard]] int size() const { return size_; }

  // `run` must not throw, and must keep `job` alive.
  void submit(const PooledJob& job, std::function<void()> run);
  // Takes a call out of the queue. False if it has already begun.
  bool withdraw(const PooledJob& job);

 private:
  friend class PooledJob;
  struct Loop;
  struct Call {
    const PooledJob* job;
    std::function<void()> run;
  };
  // Threads that have found nothing to do.
  struct Bench {
    std::condition_variable bell;
    int asleep = 0;
  };
  using Lock = std::unique_lock<std::mutex>;

  void work();
  void runLoop(PooledJob& job, std::size_t count, const std::function<void(std::size_t)>& task);
  void runTasks(Loop& loop, bool giveWayToCalls);
  void help(Loop& loop, Lock& lock, bool giveWayToCalls);
  [[nodiscard]] Loop* outermostOpenLoop(const Loop* within) const;
  void awaitChange(Bench& bench, Lock& lock, bool spinFirst);
  void announceChange() { changes_.fetch_add(1, std::memory_order_relaxed); }

  static thread_local const Loop* enclosingLoop_;

  int size_ = 0;
  int living_ = 0;
  bool closing_ = false;
  std::mutex mutex_;
  std::deque<Call> calls_;
  std::vector<Loop*> loops_;
  Bench idle_;    // free for anything
  Bench owners_;  // waiting for the last tasks of a loop of their own
  alignas(64) std::atomic<std::uint64_t> changes_{0};
  alignas(64) std::atomic<bool> callsWaiting_{false};
};

}  // namespace sympatry
