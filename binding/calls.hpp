// The calls that one JavaScript thread has on the pool, from their start until their results are delivered.
#pragma once

#include <napi.h>

#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "convert.hpp"
#include "run/pool.hpp"
#include "support/operation.hpp"

namespace sympatry::binding {

class Calls {
 public:
  using Id = std::int64_t;

  explicit Calls(Napi::Env env);
  ~Calls();
  Calls(const Calls&) = delete;
  Calls& operator=(const Calls&) = delete;

  // `listener` hears ('progress', share) any number of times, then ('failed', error) or
  // ('done', output, unfilled). convert.hpp says what `unfilled` is.
  Id start(Pool& pool, Operation operation, Input input, int threads, const Napi::Function& listener);
  void cancel(Id id);
  // Cancels every call, and says whether the pool had let go of them all in time.
  bool stopAll(std::chrono::milliseconds patience);

 private:
  class Call;
  struct News {
    Id id;
    bool isEnd;
  };
  static void deliver(Napi::Env env, Napi::Function unused, Calls* calls, void* nothing);
  void post(News news);
  void tell(News news);

  Napi::Env env_;
  Napi::TypedThreadSafeFunction<Calls, void, deliver> doorbell_;
  std::map<Id, std::unique_ptr<Call>> calls_;
  Id lastId_ = 0;

  std::mutex mutex_;  // guards all below, which the pool's threads share
  std::condition_variable ended_;
  std::vector<News> news_;
  int unfinished_ = 0;
};

}  // namespace sympatry::binding
