// Views of the arrays that the analyses are given, each checked against the size that it must have.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>

#include "support/value.hpp"

namespace sympatry::posterior {

// The number of cells of an array. It throws where no memory could hold them, so the product cannot wrap.
inline std::size_t cellCount(std::initializer_list<std::size_t> shape) {
  double cells = 1;
  for (const std::size_t size : shape) cells *= static_cast<double>(size);
  require(cells <= 0x1p40, "The result would be too large. Use fewer sites or draws.");
  return static_cast<std::size_t>(cells);
}

inline std::size_t readSize(const Value& value, int least = 0) {
  return static_cast<std::size_t>(value.count(least));
}

template <class T>
std::span<const T> readArray(const Value& value, std::initializer_list<std::size_t> shape) {
  const auto elements = value.array<T>();
  value.expect(elements.size() == cellCount(shape), "an array of another length");
  return elements;
}

// Empty if the field is absent.
template <class T>
std::span<const T> readIfPresent(const Value& record, const char* key,
                                 std::initializer_list<std::size_t> shape) {
  return record.has(key) ? readArray<T>(record[key], shape) : std::span<const T>{};
}

inline std::span<const std::int32_t> viewIndices(const Value& value, std::size_t count, std::size_t bound) {
  const auto indices = readArray<std::int32_t>(value, {count});
  for (const std::int32_t index : indices) {
    value.expect(index >= 0 && static_cast<std::size_t>(index) < bound, "indices within range");
  }
  return indices;
}

// A Matrix of src/spec/spec.ts.
struct Columns {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::span<const double> values;

  Columns() = default;
  explicit Columns(const Value& value)
      : rows(readSize(value["rows"])),
        columns(readSize(value["columns"])),
        values(readArray<double>(value["values"], {rows, columns})) {}
  Columns(const Value& value, std::size_t wantedRows, std::size_t wantedColumns) : Columns(value) {
    value.expect(rows == wantedRows && columns == wantedColumns, "a matrix of another size");
  }

  [[nodiscard]] bool empty() const { return values.empty(); }
  double operator()(std::size_t row, std::size_t column) const { return values[row + column * rows]; }
};

// The draws of one quantity: a block of `width` values for each.
class Draws {
 public:
  Draws() = default;
  Draws(const Value& value, std::size_t count, std::initializer_list<std::size_t> shape)
      : width_(cellCount(shape)), values_(readArray<float>(value, {count, width_})) {}

  [[nodiscard]] bool empty() const { return values_.empty(); }
  const float* operator[](std::size_t draw) const { return values_.data() + draw * width_; }

 private:
  std::size_t width_ = 0;
  std::span<const float> values_;
};

inline Draws drawsIfPresent(const Value& record, const char* key, std::size_t count,
                            std::initializer_list<std::size_t> shape) {
  return record.has(key) ? Draws(record[key], count, shape) : Draws();
}

}  // namespace sympatry::posterior
