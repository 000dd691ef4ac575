#include "support/value.hpp"

#include <cmath>

namespace sympatry {

void Value::expect(bool holds, const char* expected) const {
  if (!holds)
    throw InputError("The core expected " + (path_.empty() ? "a value" : path_) + " to be " + expected + ".");
}

double Value::number() const {
  const double value = as<double>("a number");
  expect(std::isfinite(value), "finite");
  return value;
}

double Value::positive() const {
  expect(number() > 0, "above 0");
  return number();
}

std::int64_t Value::whole(std::int64_t least, std::int64_t most) const {
  const double value = number();
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
    expect(false, ("a whole number from " + std::to_string(least) + " to " + std::to_string(most)).c_str());
  }
  return static_cast<std::int64_t>(value);
}

const Value* Value::find(const std::string& key) const {
  for (const auto& [name, value] : as<Record>("a record")) {
    if (name == key && !value.isNull()) return &value;
  }
  return nullptr;
}

const Value& Value::operator[](const std::string& key) const {
  const Value* found = find(key);
  if (found == nullptr) expect(false, ("a record with the field " + key).c_str());
  return *found;
}

void Value::set(const std::string& key, Value value) {
  if (isNull()) content_ = Record{};
  auto& record = std::get<Record>(content_);
  std::erase_if(record, [&](const auto& field) { return field.first == key; });
  record.emplace_back(key, std::move(value));
}

void Value::setPath(const std::string& path) {
  path_ = path;
  if (auto* record = std::get_if<Record>(&content_)) {
    const std::string prefix = path.empty() ? "" : path + ".";
    for (auto& [name, value] : *record) value.setPath(prefix + name);
  } else if (auto* items = std::get_if<List>(&content_)) {
    for (std::size_t at = 0; at < items->size(); ++at)
      (*items)[at].setPath(path + "[" + std::to_string(at) + "]");
  }
}

}  // namespace sympatry
