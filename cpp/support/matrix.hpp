// Dense matrices, and how they are read from plain data.
#pragma once

#include <Eigen/Core>

#include "support/value.hpp"

namespace sympatry {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

constexpr Index kAnySize = -1;

// A view of a Matrix of the spec, whose cells are not checked.
inline Eigen::Map<const Matrix> viewMatrix(const Value& spec, Index rows = kAnySize,
                                           Index columns = kAnySize) {
  const Index givenRows =
      spec["rows"].whole(rows == kAnySize ? 0 : rows, rows == kAnySize ? INT32_MAX : rows);
  const Index givenColumns =
      spec["columns"].whole(columns == kAnySize ? 0 : columns, columns == kAnySize ? INT32_MAX : columns);
  const auto values = spec["values"].array<double>();
  spec["values"].expect(std::ssize(values) == givenRows * givenColumns, "rows × columns long");
  return {values.data(), givenRows, givenColumns};
}

inline Matrix readMatrix(const Value& spec, Index rows = kAnySize, Index columns = kAnySize) {
  const auto view = viewMatrix(spec, rows, columns);
  spec.expect(view.allFinite(), "finite");
  return view;
}

inline Vector readVector(const Value& spec, Index size = kAnySize) {
  const auto values = spec.array<double>();
  const Eigen::Map<const Vector> view(values.data(), std::ssize(values));
  spec.expect(size == kAnySize || view.size() == size, "of another length");
  spec.expect(view.allFinite(), "finite");
  return view;
}

// Positions from 0 up to, but not including, `bound`.
inline std::vector<int> readIndices(const Value& spec, Index size, Index bound) {
  const auto values = spec.array<std::int32_t>();
  spec.expect(size == kAnySize || std::ssize(values) == size, "of another length");
  for (const int value : values) spec.expect(value >= 0 && value < bound, "positions within range");
  return {values.begin(), values.end()};
}

}  // namespace sympatry
