// The addon's exports, of which each JavaScript thread gets its own set. src/native/addon.ts has their types.
#include <napi.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#include "calls.hpp"
#include "convert.hpp"

namespace sympatry::binding {
namespace {

// Node unloads an addon with the last worker that used it, but the pool's threads live on in its code.
void keepLoaded() {
  static const char anchor = 0;
#ifdef _WIN32
  HMODULE self = nullptr;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, &anchor, &self);
#else
  Dl_info self;
  if (dladdr(&anchor, &self) != 0) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
#endif
}

// The first caller in the process sets the size. It is never destroyed, so that exit does not wait for it.
Pool& sharedPool(int threads) {
  static Pool* const pool = (keepLoaded(), new Pool(threads));
  return *pool;
}

Calls& callsOf(const Napi::CallbackInfo& info) { return *info.Env().GetInstanceData<Calls>(); }
Operation operationOf(const Napi::Value& name) { return findOperation(name.As<Napi::String>().Utf8Value()); }
int wholeOf(const Napi::Value& number) { return number.As<Napi::Number>().Int32Value(); }

Napi::Value openPool(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), sharedPool(wholeOf(info[0])).size());
}

Napi::Value start(const Napi::CallbackInfo& info) {
  const Calls::Id id = callsOf(info).start(sharedPool(1), operationOf(info[0]), toCore(info[1]),
                                           wholeOf(info[2]), info[3].As<Napi::Function>());
  return Napi::Number::New(info.Env(), static_cast<double>(id));
}

Napi::Value cancel(const Napi::CallbackInfo& info) {
  callsOf(info).cancel(info[0].As<Napi::Number>().Int64Value());
  return info.Env().Undefined();
}

Napi::Value stopAll(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), callsOf(info).stopAll(std::chrono::milliseconds(wholeOf(info[0]))));
}

Napi::Value callSync(const Napi::CallbackInfo& info) {
  const Input input = toCore(info[1]);
  Job job;
  return toJavaScript(info.Env(), operationOf(info[0])(input.value, job));
}

Napi::Value fillPart(const Napi::CallbackInfo& info) {
  const auto sizeOf = [](const Napi::Value& number) {
    return static_cast<std::size_t>(number.As<Napi::Number>().Int64Value());
  };
  fill(info[0].As<Napi::ArrayBuffer>(), handleOf(info[1]), sizeOf(info[2]), sizeOf(info[3]));
  return info.Env().Undefined();
}

Napi::Value release(const Napi::CallbackInfo& info) {
  handleOf(info[0]).object.reset();
  return info.Env().Undefined();
}

template <Napi::Value (*body)(const Napi::CallbackInfo&)>
Napi::Value guarded(const Napi::CallbackInfo& info) {
  try {
    return body(info);
  } catch (...) {
    throw toJavaScript(info.Env(), std::current_exception());
  }
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Calls(env));
  exports.Set("openPool", Napi::Function::New<guarded<openPool>>(env));
  exports.Set("start", Napi::Function::New<guarded<start>>(env));
  exports.Set("cancel", Napi::Function::New<guarded<cancel>>(env));
  exports.Set("stopAll", Napi::Function::New<guarded<stopAll>>(env));
  exports.Set("callSync", Napi::Function::New<guarded<callSync>>(env));
  exports.Set("fill", Napi::Function::New<guarded<fillPart>>(env));
  exports.Set("release", Napi::Function::New<guarded<release>>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(sympatry, initialise)

}  // namespace sympatry::binding
