#include "random/multivariate.hpp"

#include <cmath>

// These matrices have a handful of rows, where plain column loops beat Eigen's blocked decompositions.
namespace sympatry {
namespace {

void solveLower(const Matrix& lower, double* x, Index from = 0) {
  for (Index column = from; column < lower.rows(); ++column) {
    const double solved = x[column] /= lower(column, column);
    for (Index row = column + 1; row < lower.rows(); ++row) x[row] -= lower(row, column) * solved;
  }
}

void solveTransposed(const Matrix& lower, double* x) {
  for (Index column = lower.rows() - 1; column >= 0; --column) {
    double rest = x[column];
    for (Index row = column + 1; row < lower.rows(); ++row) rest -= lower(row, column) * x[row];
    x[column] = rest / lower(column, column);
  }
}

}  // namespace

Matrix lowerRoot(Matrix matrix) {
  const Index size = matrix.rows();
  for (Index column = 0; column < size; ++column) {
    double* target = &matrix(0, column);
    for (Index earlier = 0; earlier < column; ++earlier) {
      const double* source = &matrix(0, earlier);
      const double weight = source[column];
      for (Index row = column; row < size; ++row) target[row] -= source[row] * weight;
      target[earlier] = 0;
    }
    const double inverse = target[column] > 0 ? 1 / std::sqrt(target[column]) : std::nan("");
    for (Index row = column; row < size; ++row) target[row] *= inverse;
  }
  return matrix;
}

Matrix lowerInverse(const Matrix& lower) {
  Matrix inverse = Matrix::Identity(lower.rows(), lower.rows());
  for (Index column = 0; column < lower.rows(); ++column) solveLower(lower, &inverse(0, column), column);
  return inverse;
}

Matrix symmetricInverse(const Matrix& matrix) {
  const Matrix inverseRoot = lowerInverse(lowerRoot(matrix));
  return inverseRoot.transpose().lazyProduct(inverseRoot);
}

double logDeterminant(const Matrix& matrix) {
  const Matrix root = lowerRoot(matrix);
  double total = 0;
  for (Index at = 0; at < root.rows(); ++at) total += 2 * std::log(root(at, at));
  return total;
}

Matrix crossProducts(const Matrix& columns) {
  constexpr Index kBlockRows = 512;
  Matrix products = Matrix::Zero(columns.cols(), columns.cols());
  for (Index first = 0; first < columns.rows(); first += kBlockRows) {
    const auto block = columns.middleRows(first, std::min(kBlockRows, columns.rows() - first));
    for (Index a = 0; a < columns.cols(); ++a) {
      for (Index b = 0; b <= a; ++b) products(b, a) = products(a, b) += block.col(a).dot(block.col(b));
    }
  }
  return products;
}

Matrix readCovariance(const Value& spec, Index size) {
  Matrix matrix = readMatrix(spec, size, size);
  spec.expect(matrix.isApprox(matrix.transpose(), 1e-6) && std::isfinite(logDeterminant(matrix)),
              "symmetric and positive definite");
  return matrix;
}

Gaussian::Gaussian(Matrix precision, Vector linear)
    : root_(lowerRoot(std::move(precision))), whitenedMean_(std::move(linear)) {
  solveLower(root_, whitenedMean_.data());
}

Vector Gaussian::draw(Stream& stream) const {
  Vector x = whitenedMean_;
  for (double& entry : x) entry += stream.normal();
  solveTransposed(root_, x.data());
  return x;
}

double Gaussian::logDensity(const Vector& x) const {
  double total = 0;
  for (Index at = 0; at < x.size(); ++at) {
    const double standard = root_.col(at).dot(x) - whitenedMean_[at];
    total += std::log(root_(at, at)) - standard * standard / 2;
  }
  return total;
}

// Bartlett's decomposition.
Matrix drawWishartPrecision(double degrees, const Matrix& scale, Stream& stream) {
  const Matrix root = lowerRoot(scale);
  Matrix factor = Matrix::Zero(scale.rows(), scale.rows());
  for (Index column = 0; column < factor.cols(); ++column) {
    factor(column, column) = std::sqrt(2 * stream.gamma((degrees - static_cast<double>(column)) / 2));
    for (Index row = column + 1; row < factor.rows(); ++row) factor(row, column) = stream.normal();
    solveTransposed(root, &factor(0, column));
  }
  return factor.lazyProduct(factor.transpose());
}

}  // namespace sympatry
