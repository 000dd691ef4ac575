#include "calls.hpp"

#include <utility>

namespace sympatry::binding {

class Calls::Call : public PooledJob {
 public:
  Call(Calls& calls, Id id, Pool& pool, int threads, Input input, const Napi::Function& listener)
      : PooledJob(pool, threads),
        calls_(calls),
        id_(id),
        pool_(pool),
        input_(std::move(input)),
        listener_(Napi::Persistent(listener)) {}

  void run(Operation operation) {
    try {
      checkCancelled();
      output_ = operation(input_.value, *this);
    } catch (...) {
      failure_ = std::current_exception();
    }
    calls_.post({id_, true});  // the JavaScript thread may now delete this call
  }

  void stop() {
    cancel();
    if (!pool_.withdraw(*this)) return;
    failure_ = std::make_exception_ptr(Cancelled());
    calls_.post({id_, true});
  }

  // A busy JavaScript thread hears only the latest share.
  void reportProgress(double share) override {
    share_.store(share);
    if (!sharePosted_.exchange(true)) calls_.post({id_, false});
  }

  void tellProgress(Napi::Env env) {
    sharePosted_.store(false);
    tell("progress", Napi::Number::New(env, share_.load()));
  }

  void tellEnd(Napi::Env env) {
    Napi::Value output;
    const auto unfilled = Napi::Array::New(env);
    try {
      if (!failure_) output = toJavaScript(env, output_, unfilled);
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (failure_) {
      tell("failed", toJavaScript(env, failure_).Value());
    } else {
      listener_.Call({Napi::String::New(env, "done"), output, unfilled});
    }
  }

 private:
  void tell(const char* event, const Napi::Value& detail) {
    listener_.Call({Napi::String::New(detail.Env(), event), detail});
  }

  Calls& calls_;
  Id id_;
  Pool& pool_;
  Input input_;
  Napi::FunctionReference listener_;
  Value output_;
  std::exception_ptr failure_;
  std::atomic<double> share_{0};
  std::atomic<bool> sharePosted_{false};
};

Calls::Calls(Napi::Env env) : env_(env), doorbell_(decltype(doorbell_)::New(env, "sympatry", 0, 1, this)) {
  doorbell_.Unref(env);
  // Hooks run last first. So when a worker ends, this one runs while the doorbell and borrowed arrays still
  // exist.
  env.AddCleanupHook([this] {
    while (!stopAll(std::chrono::seconds(1))) {
    }
    calls_.clear();
  });
}

Calls::~Calls() = default;

Calls::Id Calls::start(Pool& pool, Operation operation, Input input, int threads,
                       const Napi::Function& listener) {
  const Id id = ++lastId_;
  auto owned = std::make_unique<Call>(*this, id, pool, threads, std::move(input), listener);
  Call& call = *calls_.emplace(id, std::move(owned)).first->second;
  doorbell_.Ref(env_);
  {
    const std::lock_guard lock(mutex_);
    ++unfinished_;
  }
  pool.submit(call, [&call, operation] { call.run(operation); });
  return id;
}

void Calls::cancel(Id id) {
  const auto found = calls_.find(id);
  if (found != calls_.end()) found->second->stop();
}

bool Calls::stopAll(std::chrono::milliseconds patience) {
  for (auto& [id, call] : calls_) call->stop();
  std::unique_lock lock(mutex_);
  return ended_.wait_for(lock, patience, [this] { return unfinished_ == 0; });
}

void Calls::post(News news) {
  const std::lock_guard lock(mutex_);
  news_.push_back(news);
  if (news_.size() == 1) doorbell_.NonBlockingCall();
  if (news.isEnd && --unfinished_ == 0) ended_.notify_all();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): node-addon-api fixes the signature
void Calls::deliver(Napi::Env env, Napi::Function /*unused*/, Calls* calls, void* /*nothing*/) {
  if (static_cast<napi_env>(env) == nullptr) return;  // the thread has ended
  std::vector<News> arrived;
  {
    const std::lock_guard lock(calls->mutex_);
    arrived.swap(calls->news_);
  }
  for (const News news : arrived) {
    try {
      calls->tell(news);
    } catch (const Napi::Error&) {
      // Listeners never throw, so JavaScript can no longer run here: the worker is being terminated.
      return;
    }
  }
}

void Calls::tell(News news) {
  const auto found = calls_.find(news.id);
  if (found == calls_.end()) return;
  if (!news.isEnd) {
    found->second->tellProgress(env_);
    return;
  }
  const std::unique_ptr<Call> call = std::move(found->second);
  calls_.erase(found);
  if (calls_.empty()) doorbell_.Unref(env_);
  call->tellEnd(env_);
}

}  // namespace sympatry::binding
