// Draws of vectors and matrices, and the small dense algebra that they share.
#pragma once

#include "random/stream.hpp"
#include "support/matrix.hpp"

namespace sympatry {

// The lower Cholesky factor. It has NaN where the matrix is not positive definite.
Matrix lowerRoot(Matrix matrix);
Matrix lowerInverse(const Matrix& lower);
Matrix symmetricInverse(const Matrix& matrix);
double logDeterminant(const Matrix& matrix);
// columnsᵀ · columns. For tall, thin matrices this beats a general product.
Matrix crossProducts(const Matrix& columns);

// Reads a symmetric positive definite matrix of the spec.
Matrix readCovariance(const Value& spec, Index size);

// The density proportional to exp(linear·x − xᵀ·precision·x/2).
class Gaussian {
 public:
  Gaussian(Matrix precision, Vector linear);

  Vector draw(Stream& stream) const;
  Vector overrelax(const Vector& x, double reflection, Stream& stream) const;
  [[nodiscard]] double logDensity(const Vector& x) const;  // less the constant in 2π

 private:
  Matrix root_;
  Vector whitenedMean_;
};

// The inverse of an inverse-Wishart matrix, as Bartlett's triangle of independent variates. Their
// distribution does not depend on the scale.
class WishartTriangle {
 public:
  WishartTriangle(const Matrix& precision, const Matrix& scale);

  void overrelax(double degrees, double reflection, Stream& stream);
  [[nodiscard]] Matrix precision(const Matrix& scale) const;

 private:
  Matrix lower_;
};

}  // namespace sympatry
