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

// Leaves large arrays as zeros, since copying them at once would stall the event loop. For each, `unfilled`
// gains [its ArrayBuffer, a handle to its bytes], which are for `fill`.
Napi::Value toJavaScript(Napi::Env env, const Value& value, Napi::Array unfilled);
// Copies up to `most` of a handle's bytes, from `start` on, to the same place in `target`.
void fill(Napi::ArrayBuffer target, const Handle& source, std::size_t start, std::size_t most);

// An Error whose `code` is 'input', 'cancelled', 'memory' or 'internal'.
Napi::Error toJavaScript(Napi::Env env, const std::exception_ptr& failure);

// Throws an InputError unless the value is one of our handles.
Handle& handleOf(const Napi::Value& value);

}  // namespace sympatry::binding
