#include "random/multivariate.hpp"

#include <cmath>

#include "random/steps.hpp"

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

Vector Gaussian::overrelax(const Vector& x, double reflection, Stream& stream) const {
  Vector moved = whitenedMean_;
  for (Index at = 0; at < x.size(); ++at)
    moved[at] += overrelaxNormal(root_.col(at).dot(x) - whitenedMean_[at], reflection, stream);
  solveTransposed(root_, moved.data());
  return moved;
}

double Gaussian::logDensity(const Vector& x) const {
  double total = 0;
  for (Index at = 0; at < x.size(); ++at) {
    const double standard = root_.col(at).dot(x) - whitenedMean_[at];
    total += std::log(root_(at, at)) - standard * standard / 2;
  }
  return total;
}

WishartTriangle::WishartTriangle(const Matrix& precision, const Matrix& scale) {
  const Matrix root = lowerRoot(scale);
  lower_ = lowerRoot(root.transpose().lazyProduct(Matrix(precision.lazyProduct(root))));
}

void WishartTriangle::overrelax(double degrees, double reflection, Stream& stream) {
  // Rounding can spoil the triangle of a precision that is far from its conditional.
  if (!lower_.allFinite()) {
    lower_.setZero();
    reflection = 0;
  }
  for (Index column = 0; column < lower_.cols(); ++column) {
    double& pivot = lower_(column, column);
    const double shape = (degrees - static_cast<double>(column)) / 2;
    pivot = std::sqrt(2 * overrelaxGamma(pivot * pivot / 2, shape, reflection, stream));
    for (double& entry : lower_.col(column).tail(lower_.rows() - column - 1))
      entry = overrelaxNormal(entry, reflection, stream);
  }
}

Matrix WishartTriangle::precision(const Matrix& scale) const {
  const Matrix root = lowerRoot(scale);
  Matrix factor = lower_;
  for (Index column = 0; column < factor.cols(); ++column) solveTransposed(root, &factor(0, column));
  return factor.lazyProduct(factor.transpose());
}

}  // namespace sympatry
