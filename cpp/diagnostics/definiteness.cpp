// The operation `findIndefiniteRow`: where the Cholesky factorisation of a user's symmetric matrix fails.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "support/matrix.hpp"
#include "support/operation.hpp"

namespace sympatry::diagnostics {
namespace {

constexpr Index kPanel = 64;

// Eigen's own factorisation does not tell the row. This one goes by panels, so that products do the work.
Index failingRow(Matrix& matrix, const Job& job) {
  const Index size = matrix.rows();
  for (Index start = 0; start < size; start += kPanel) {
    job.checkCancelled();
    const Index width = std::min(kPanel, size - start);
    auto panel = matrix.block(start, start, size - start, width);
    panel.noalias() -=
        matrix.block(start, 0, size - start, start) * matrix.block(start, 0, width, start).transpose();
    for (Index j = 0; j < width; ++j) {
      const Index below = panel.rows() - j;
      auto column = panel.col(j).tail(below);
      for (Index k = 0; k < j; ++k) column -= panel(j, k) * panel.col(k).tail(below);
      const double pivot = column(0);
      if (!(pivot > 0)) return start + j;
      column /= std::sqrt(pivot);
    }
  }
  return -1;
}

// With `range`, the matrix holds distances, and their exponential covariance is tested.
Value findIndefiniteRow(const Value& input, Job& job) {
  Matrix matrix = viewMatrix(input["matrix"], kAnySize, input["matrix"]["rows"].count());
  if (input.has("range")) {
    const double range = input["range"].positive();
    // The floor keeps the products clear of subnormal numbers, which are slow.
    matrix =
        matrix.unaryExpr([range](double distance) { return std::exp(std::max(-distance / range, -80.0)); });
  }
  matrix.diagonal().array() += input["slack"].number();
  return Value::Record{{"row", failingRow(matrix, job)}};
}

const RegisteredOperation kFindIndefiniteRow{"findIndefiniteRow", findIndefiniteRow};

}  // namespace
}  // namespace sympatry::diagnostics
