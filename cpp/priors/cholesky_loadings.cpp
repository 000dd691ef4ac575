#include "priors/cholesky_loadings.hpp"

namespace sympatry {
namespace {

constexpr float kTiny = 1e-30F;  // keeps the padding's zeros from being divided by

}  // namespace

CholeskyLoadings::CholeskyLoadings(const Distribution& scales, double concentration, Index species,
                                   Stream& stream)
    : species_(species),
      concentration_(concentration),
      scales_(species, 1, scales),
      below_(species, species, Distribution(), 1, 1),
      diagonalSquares_(species, 1, Distribution(Distribution::Kind::Gamma, {concentration, 0.5, 0})),
      extraPowers_(Eigen::ArrayXf::Zero(padded(species))) {
  for (Index j = 0; j < species; ++j) extraPowers_[j] = static_cast<float>(species - 1 - j) / 2;
  scales_.start(Matrix::Constant(species, 1, 0.4), stream, 0.1);
  below_.start(Matrix::Zero(species, species), stream, 0.3);
  diagonalSquares_.set(2 * (extraPowers_.head(species).cast<double>() + concentration));
  normalise();
}

void CholeskyLoadings::normalise() {
  directions_ = below_.values();
  lengths_ = diagonalSquares_.values().array() + kTiny;
  for (Index h = 0; h < species_; ++h) lengths_ += directions_.col(h).square();
  lengths_ = lengths_.sqrt();
  for (Index j = 0; j < species_; ++j) directions_(j, j) = std::sqrt(diagonalSquares_.values()(j));
  const Eigen::ArrayXf inverse = lengths_.inverse();
  directions_.colwise() *= inverse;
}

void CholeskyLoadings::write(Eigen::Ref<FloatMatrix> columns) const {
  columns = directions_.colwise() * scales_.values().col(0).array();
}

Matrix CholeskyLoadings::get() const {
  Matrix vectors = below_.get();
  vectors.diagonal() = diagonalSquares_.get().cwiseSqrt();
  const Vector stretches = scales_.get().cwiseQuotient(vectors.rowwise().norm());
  return stretches.asDiagonal() * vectors;
}

void CholeskyLoadings::set(const Matrix& loadings) {
  const Vector scales = loadings.rowwise().norm();
  const Vector lengths = (below_.get().rowwise().squaredNorm() + diagonalSquares_.get()).cwiseSqrt();
  const Matrix vectors = lengths.cwiseQuotient(scales).asDiagonal() * loadings;
  scales_.set(scales);
  below_.set(vectors);
  diagonalSquares_.set(vectors.diagonal().cwiseAbs2());
  normalise();
}

// The whole density of Λ's free entries. Row j is a radius and a direction in j + 1 dimensions.
double CholeskyLoadings::excess(const Matrix& loadings) const {
  const Vector scales = loadings.rowwise().norm();
  double total = 0;
  for (Index j = 0; j < species_; ++j) {
    if (!(loadings(j, j) > 0)) return -kInfinity;
    total += scales_.prior().logDensity(scales[j]) - static_cast<double>(j) * std::log(scales[j]) +
             (2 * (extraPowers_[j] + concentration_) - 1) * std::log(loadings(j, j) / scales[j]);
  }
  return total;
}

void CholeskyLoadings::learn(const LoadingColumns& curvature, float rate) {
  const Eigen::ArrayXf stretches = (scales_.values().array() / lengths_).square();
  FloatMatrix diagonal = FloatMatrix::Zero(lengths_.size(), 1);
  for (Index j = 0; j < species_; ++j) {
    const float value = diagonalSquares_.values()(j);
    diagonal(j) = (curvature(j, j) * stretches[j] / 4 + extraPowers_[j] / value) / value;
  }
  scales_.learn(FloatMatrix((curvature.array() * directions_.square()).rowwise().sum()), rate);
  below_.learn(FloatMatrix(curvature.array().colwise() * stretches), rate);
  diagonalSquares_.learn(diagonal, rate);
}

void CholeskyLoadings::begin() {
  for (Field* field : {&scales_, &below_, &diagonalSquares_}) field->begin();
}

void CholeskyLoadings::leap(const LoadingColumns& gradient, Leap& leap) {
  FloatMatrix radial = FloatMatrix::Zero(lengths_.size(), 1);
  for (Index h = 0; h < species_; ++h) radial.array() += gradient.col(h).array() * directions_.col(h);
  const Eigen::ArrayXf stretches = scales_.values().array() / lengths_;
  const FloatMatrix sideways =
      (gradient.array() - directions_.colwise() * radial.col(0).array()).colwise() * stretches;
  FloatMatrix diagonal = FloatMatrix::Zero(lengths_.size(), 1);
  for (Index j = 0; j < species_; ++j) {
    const float value = diagonalSquares_.values()(j);
    diagonal(j) = sideways(j, j) / (2 * std::sqrt(value)) + extraPowers_[j] / value;
  }
  scales_.leap(radial, leap);
  below_.leap(sideways, leap);
  diagonalSquares_.leap(diagonal, leap);
  normalise();
}

void CholeskyLoadings::undo() {
  for (Field* field : {&scales_, &below_, &diagonalSquares_}) field->undo();
  normalise();
}

double CholeskyLoadings::logPrior() const {
  const double extra =
      (extraPowers_.head(species_).cast<double>() * diagonalSquares_.get().array().log()).sum();
  return scales_.logPrior() + below_.logPrior() + diagonalSquares_.logPrior() + extra;
}

void CholeskyLoadings::exchange(Archive& archive) {
  for (Field* field : {&scales_, &below_, &diagonalSquares_}) field->exchange(archive);
  normalise();
}

}  // namespace sympatry
