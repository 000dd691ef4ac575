// Plain data between JavaScript and the core.
#pragma once

#include <napi.h>

#include <exception>
#include <vector>

#include "support/value.hpp"

namespace sympatry::binding {

// A value, and references that keep alive the typed arrays that it borrows.
struct Input {
  Value value;
  std::vector<Napi::Reference<Napi::TypedArray>> borrowed;
};

Input toCore(const Napi::Value& value);
Napi::Value toJavaScript(Napi::Env env, const Value& value);

// An Error whose `code` is 'input', 'cancelled', 'memory' or 'internal'.
Napi::Error toJavaScript(Napi::Env env, const std::exception_ptr& failure);

// Throws an InputError unless the value is one of our handles.
Handle& handleOf(const Napi::Value& value);

}  // namespace sympatry::binding
