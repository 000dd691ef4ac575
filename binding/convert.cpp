#include "convert.hpp"

#include <algorithm>
#include <cstring>
#include <new>

namespace sympatry::binding {
namespace {

constexpr int kMostDepth = 32;
// Bulk data comes in typed arrays. This bounds the work that a sparse or self-sharing array can cause.
constexpr std::size_t kMostValues = 4'000'000;
constexpr std::size_t kBytesCopiedAtOnce = std::size_t{1} << 18;
constexpr napi_type_tag kHandleTag{0x73796d7061747279, 0x8c1f4be2d07a9365};

class Reader {
 public:
  explicit Reader(Input& input) : input_(input) {}

  Value read(const Napi::Value& value, int depth) {
    require(depth <= kMostDepth,
            "The core was given data that is nested too deeply, or that contains itself.");
    switch (value.Type()) {
      case napi_undefined:
      case napi_null:
        return {};
      case napi_boolean:
        return value.As<Napi::Boolean>().Value();
      case napi_number:
        return value.As<Napi::Number>().DoubleValue();
      case napi_string:
        return value.As<Napi::String>().Utf8Value();
      case napi_external:
        return handleOf(value);
      case napi_object:
        if (value.IsTypedArray()) return borrow(value.As<Napi::TypedArray>());
        if (value.IsArray()) return readList(value.As<Napi::Array>(), depth + 1);
        return readRecord(value.As<Napi::Object>(), depth + 1);
      default:
        throw InputError("The core takes plain data only, but was given a function, a symbol or a bigint.");
    }
  }

 private:
  std::uint32_t admit(std::uint32_t length) {
    values_ += length;
    require(values_ <= kMostValues, "The core was given too many values outside typed arrays.");
    return length;
  }

  Value readList(const Napi::Array& array, int depth) {
    Value::List list(admit(array.Length()));
    for (std::uint32_t at = 0; at < list.size(); ++at) list[at] = read(array.Get(at), depth);
    return list;
  }

  Value readRecord(const Napi::Object& object, int depth) {
    const Napi::Array keys = object.GetPropertyNames();
    Value::Record record(admit(keys.Length()));
    for (std::uint32_t at = 0; at < record.size(); ++at) {
      const Napi::Value key = keys.Get(at);
      record[at] = {key.ToString().Utf8Value(), read(object.Get(key), depth)};
    }
    return record;
  }

  template <class T>
  static Value view(const Napi::TypedArray& array) {
    return Buffer<T>{{array.As<Napi::TypedArrayOf<T>>().Data(), array.ElementLength()}, nullptr};
  }

  Value borrow(const Napi::TypedArray& array) {
    input_.borrowed.push_back(Napi::Persistent(array));
    switch (array.TypedArrayType()) {
      case napi_float64_array:
        return view<double>(array);
      case napi_float32_array:
        return view<float>(array);
      case napi_int32_array:
        return view<std::int32_t>(array);
      case napi_uint8_array:
        return view<std::uint8_t>(array);
      default:
        throw InputError("The core takes only Float64Array, Float32Array, Int32Array and Uint8Array.");
    }
  }

  Input& input_;
  std::size_t values_ = 0;
};

using Bytes = Buffer<std::byte>;

struct Writer {
  Napi::Env env;
  Napi::Array unfilled;  // empty if all is to be copied at once
  std::size_t bytesCopied = 0;

  Napi::Value write(const Value& value) { return std::visit(*this, value.content()); }

  Napi::Value operator()(std::monostate /*nothing*/) const { return env.Null(); }
  Napi::Value operator()(bool flag) const { return Napi::Boolean::New(env, flag); }
  Napi::Value operator()(double number) const { return Napi::Number::New(env, number); }
  Napi::Value operator()(const std::string& text) const { return Napi::String::New(env, text); }

  Napi::Value operator()(const Value::List& list) {
    auto array = Napi::Array::New(env, list.size());
    for (std::uint32_t at = 0; at < list.size(); ++at) array.Set(at, write(list[at]));
    return array;
  }

  Napi::Value operator()(const Value::Record& record) {
    auto object = Napi::Object::New(env);
    for (const auto& [key, field] : record) {
      // Defined rather than assigned, so that `__proto__` is a key like any other.
      object.DefineProperty(Napi::PropertyDescriptor::Value(Napi::String::New(env, key), write(field),
                                                            napi_default_jsproperty));
    }
    return object;
  }

  // Copied, since Electron forbids external buffers. JavaScript's own constructor makes the buffer because it
  // throws when memory is short, where napi_create_arraybuffer ends the process.
  template <class T>
  Napi::Value operator()(const Buffer<T>& buffer) {
    const std::size_t bytes = buffer.elements.size_bytes();
    const Napi::Value made = env.Global()
                                 .Get("ArrayBuffer")
                                 .As<Napi::Function>()
                                 .New({Napi::Number::New(env, static_cast<double>(bytes))});
    auto memory = made.As<Napi::ArrayBuffer>();
    if (memory.ByteLength() != bytes) throw std::bad_alloc();
    if (!unfilled.IsEmpty() && buffer.owner && bytesCopied + bytes > kBytesCopiedAtOnce) {
      auto source = std::make_shared<const Bytes>(Bytes{std::as_bytes(buffer.elements), buffer.owner});
      auto pair = Napi::Array::New(env, 2);
      pair.Set(0U, memory);
      pair.Set(1U, write(Value::handleTo(std::move(source))));
      unfilled.Set(unfilled.Length(), pair);
    } else if (bytes > 0) {
      std::memcpy(memory.Data(), buffer.elements.data(), bytes);
      bytesCopied += bytes;
    }
    return Napi::TypedArrayOf<T>::New(env, buffer.elements.size(), memory, 0);
  }

  Napi::Value operator()(const Handle& handle) const {
    auto external =
        Napi::External<Handle>::New(env, new Handle(handle), [](Napi::Env, Handle* held) { delete held; });
    external.TypeTag(&kHandleTag);
    return external;
  }
};

Napi::Error errorWithCode(Napi::Env env, const char* code, const char* message) {
  auto error = Napi::Error::New(env, message);
  error.Set("code", code);
  return error;
}

}  // namespace

Input toCore(const Napi::Value& value) {
  Input input;
  input.value = Reader(input).read(value, 0);
  input.value.setPath("");
  return input;
}

Napi::Value toJavaScript(Napi::Env env, const Value& value) { return toJavaScript(env, value, {}); }

Napi::Value toJavaScript(Napi::Env env, const Value& value, Napi::Array unfilled) {
  return Writer{env, unfilled}.write(value);
}

void fill(Napi::ArrayBuffer target, const Handle& source, std::size_t start, std::size_t most) {
  const auto bytes = Value(source).handle<Bytes>()->elements;
  require(target.ByteLength() == bytes.size() && start < bytes.size(), "A result does not fit its array.");
  std::memcpy(static_cast<std::byte*>(target.Data()) + start, &bytes[start],
              std::min(most, bytes.size() - start));
}

Napi::Error toJavaScript(Napi::Env env, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const InputError& error) {
    return errorWithCode(env, "input", error.what());
  } catch (const Cancelled& error) {
    return errorWithCode(env, "cancelled", error.what());
  } catch (const std::bad_alloc& error) {
    return errorWithCode(env, "memory", error.what());
  } catch (const std::length_error& error) {
    return errorWithCode(env, "memory", error.what());
  } catch (const std::exception& error) {
    return errorWithCode(env, "internal", error.what());
  } catch (...) {
    return errorWithCode(env, "internal", "an exception of unknown type");
  }
}

Handle& handleOf(const Napi::Value& value) {
  require(value.IsExternal() && value.As<Napi::External<Handle>>().CheckTypeTag(&kHandleTag),
          "The core expected one of its own handles.");
  return *value.As<Napi::External<Handle>>().Data();
}

}  // namespace sympatry::binding
