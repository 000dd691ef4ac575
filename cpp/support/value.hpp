// Plain data as it crosses between the core and its host: JSON's kinds, typed arrays and handles.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <typeindex>
#include <utility>
#include <variant>
#include <vector>

#include "support/error.hpp"

namespace sympatry {

// The elements of a typed array. Without an owner, the host keeps them alive for the operation only.
template <class T>
struct Buffer {
  std::span<const T> elements;
  std::shared_ptr<const void> owner;
};

struct Handle {
  std::shared_ptr<const void> object;
  std::type_index type;
};

// Each reader throws an InputError that gives the value's path if it is not of the kind asked for.
class Value {
 public:
  using List = std::vector<Value>;
  using Record = std::vector<std::pair<std::string, Value>>;
  using Content = std::variant<std::monostate, bool, double, std::string, List, Record, Buffer<double>,
                               Buffer<float>, Buffer<std::int32_t>, Buffer<std::uint8_t>, Handle>;

  Value() = default;
  Value(bool flag) : content_(flag) {}
  template <class Number>
  requires std::is_arithmetic_v<Number> Value(Number number) : content_(static_cast<double>(number)) {}
  Value(const char* text) : content_(std::string(text)) {}
  Value(std::string text) : content_(std::move(text)) {}
  Value(List list) : content_(std::move(list)) {}
  Value(Record record) : content_(std::move(record)) {}
  Value(Handle handle) : content_(std::move(handle)) {}
  template <class T>
  Value(Buffer<T> buffer) : content_(std::move(buffer)) {}
  template <class T>
  requires std::is_arithmetic_v<T> Value(std::vector<T> elements) {
    auto owner = std::make_shared<const std::vector<T>>(std::move(elements));
    content_ = Buffer<T>{*owner, owner};
  }

  template <class T>
  static Value handleTo(std::shared_ptr<const T> object) {
    return Handle{std::move(object), typeid(T)};
  }

  [[nodiscard]] const Content& content() const { return content_; }
  [[nodiscard]] bool isNull() const { return std::holds_alternative<std::monostate>(content_); }
  [[nodiscard]] bool flag() const { return as<bool>("true or false"); }
  [[nodiscard]] const std::string& text() const { return as<std::string>("text"); }
  [[nodiscard]] const List& list() const { return as<List>("a list"); }
  [[nodiscard]] double number() const;  // finite
  [[nodiscard]] double positive() const;
  [[nodiscard]] std::int64_t whole(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] int count(int least = 0) const { return static_cast<int>(whole(least, INT32_MAX)); }

  template <class T>
  [[nodiscard]] std::span<const T> array() const {
    return as<Buffer<T>>("a typed array of another kind").elements;
  }

  template <class T>
  [[nodiscard]] std::shared_ptr<const T> handle() const {
    const auto& held = as<Handle>("a handle");
    expect(held.object != nullptr && held.type == typeid(T), "a live handle of another kind");
    return std::static_pointer_cast<const T>(held.object);
  }

  // A field that is null counts as absent.
  [[nodiscard]] bool has(const std::string& key) const { return find(key) != nullptr; }
  const Value& operator[](const std::string& key) const;
  void set(const std::string& key, Value value);

  // Gives this value and all within it their paths, such as `spec.levels[0].units`.
  void setPath(const std::string& path);
  void expect(bool holds, const char* expected) const;

 private:
  template <class T>
  const T& as(const char* expected) const {
    expect(std::holds_alternative<T>(content_), expected);
    return std::get<T>(content_);
  }
  [[nodiscard]] const Value* find(const std::string& key) const;

  Content content_;
  std::string path_;
};

}  // namespace sympatry
