// Double-precision products of matrices so small that these beat Eigen's, to run and to compile.
#pragma once

#include "support/matrix.hpp"

namespace sympatry {

Matrix times(const Matrix& left, const Matrix& right);
// breadᵀ · filling · bread
Matrix sandwich(const Matrix& bread, const Matrix& filling);

}  // namespace sympatry
