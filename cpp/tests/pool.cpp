#include "run/pool.hpp"

#include <algorithm>
#include <future>
#include <thread>

#include "support/error.hpp"
#include "tests/testing.hpp"

namespace sympatry {
namespace {

// GCC 12's std::latch can miss a wake-up on Windows.
class Latch {
 public:
  explicit Latch(int expected) : missing_(expected) {}
  void arrive() {
    const std::lock_guard lock(mutex_);
    if (--missing_ == 0) opened_.notify_all();
  }
  void wait() {
    std::unique_lock lock(mutex_);
    opened_.wait(lock, [this] { return missing_ == 0; });
  }
  void arriveAndWait() {
    arrive();
    wait();
  }

 private:
  int missing_;
  std::mutex mutex_;
  std::condition_variable opened_;
};

std::future<void> begin(Pool& pool, const PooledJob& job, std::function<void()> body) {
  auto task = std::make_shared<std::packaged_task<void()>>(std::move(body));
  auto result = task->get_future();
  pool.submit(job, [task] { (*task)(); });
  return result;
}

TEST_CASE("nested loops run every task exactly once, for any number of threads") {
  for (const int threads : {1, 2, 3, 8}) {
    Pool pool(threads);
    PooledJob job(pool, threads);
    std::vector<int> visits(std::size_t{3} * 5 * 7);
    begin(pool, job, [&] {
      job.forEach(3, [&](std::size_t chain) {
        for (int sweep = 0; sweep < 100; ++sweep) {
          job.forEach(5, [&](std::size_t block) {
            job.forEach(7, [&](std::size_t cell) { ++visits[(chain * 5 + block) * 7 + cell]; });
          });
        }
      });
    }).get();
    CHECK(std::ranges::all_of(visits, [](int count) { return count == 100; }));
  }
}

TEST_CASE("a call uses all the threads it may, and no more") {
  Pool pool(6);
  PooledJob job(pool, 3);
  Latch together(3);
  std::atomic<int> active{0};
  begin(pool, job, [&] {
    job.forEach(3, [&](std::size_t) {
      together.arriveAndWait();
      job.forEach(20, [&](std::size_t) {
        CHECK(++active <= 3);
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        --active;
      });
    });
  }).get();
}

TEST_CASE("a thread that runs out of chains helps inside the last one") {
  for (const std::size_t slow : {0, 1}) {
    Pool pool(2);
    PooledJob job(pool, 2);
    Latch chainsBegun(2);
    Latch blocksBegun(2);
    std::thread::id runners[2];
    begin(pool, job, [&] {
      job.forEach(2, [&](std::size_t chain) {
        chainsBegun.arriveAndWait();
        if (chain != slow) return;
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
        job.forEach(2, [&](std::size_t block) {
          blocksBegun.arriveAndWait();
          runners[block] = std::this_thread::get_id();
        });
      });
    }).get();
    CHECK(runners[0] != runners[1]);
  }
}

TEST_CASE("a loop rethrows the error of its lowest failing task") {
  Pool pool(4);
  PooledJob job(pool, 4);
  for (int repeat = 0; repeat < 50; ++repeat) {
    std::string message;
    begin(pool, job, [&] {
      try {
        job.forEach(100, [](std::size_t index) { require(index < 40, std::to_string(index)); });
      } catch (const InputError& error) {
        message = error.what();
      }
    }).get();
    CHECK(message == "40");
  }
}

TEST_CASE("cancelling stops a loop between tasks") {
  for (const int threads : {1, 3}) {
    Pool pool(threads);
    PooledJob job(pool, threads);
    begin(pool, job, [&] {
      CHECK_THROWS_AS(job.forEach(SIZE_MAX / 2, [&](std::size_t) { job.cancel(); }), Cancelled);
    }).get();
  }
}

TEST_CASE("calls begin in order, and a waiting one can be withdrawn") {
  Pool pool(1);
  PooledJob running(pool, 1);
  PooledJob waiting(pool, 1);
  PooledJob unwanted(pool, 1);
  Latch begun(1);
  Latch gate(1);
  std::vector<int> order;
  begin(pool, running, [&] {
    begun.arrive();
    gate.wait();
  });
  begun.wait();
  begin(pool, waiting, [&] { order.push_back(1); });
  begin(pool, unwanted, [&] { order.push_back(2); });
  auto last = begin(pool, waiting, [&] { order.push_back(3); });
  CHECK(!pool.withdraw(running));
  CHECK(pool.withdraw(unwanted));
  gate.arrive();
  last.get();
  CHECK(order == std::vector{1, 3});
}

TEST_CASE("a long loop gives a thread up to a later call") {
  Pool pool(2);
  PooledJob greedy(pool, 2);
  PooledJob later(pool, 1);
  Latch bothBusy(3);
  auto endless = begin(pool, greedy, [&] {
    const auto task = [&](std::size_t index) {
      if (index < 2) bothBusy.arriveAndWait();
    };
    CHECK_THROWS_AS(greedy.forEach(SIZE_MAX / 2, task), Cancelled);
  });
  bothBusy.arriveAndWait();
  begin(pool, later, [&] { greedy.cancel(); }).get();
  endless.get();
}

}  // namespace
}  // namespace sympatry
