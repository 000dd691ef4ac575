#include "priors/standardised_niches.hpp"

#include "random/multivariate.hpp"

namespace sympatry {

StandardisedPrior::StandardisedPrior(const Value& spec)
    : isCorrelated(spec["kind"].text() == "correlated"),
      entries(Distribution::read(spec[isCorrelated ? "z" : "prior"])) {
  spec["kind"].expect(isCorrelated || spec["kind"].text() == "independent",
                      "hierarchical, independent or correlated");
  if (!isCorrelated) return;
  scales = Distribution::read(spec["scales"], 0);
  concentration = spec["concentration"].positive();
}

StandardisedNiches::StandardisedNiches(const StandardisedPrior& prior, const Matrix& beta)
    : prior_(&prior), z_(beta.rows(), beta.cols(), prior.entries) {
  if (prior.isCorrelated) scales.assign(beta.cols(), Scale(prior.scales, 1));
  partials.setZero(std::ssize(scales), std::ssize(scales));
  remix();
  // A start that the data call for is kept however far into the tails it lies.
  const auto supported = [&](double wanted) {
    return prior.entries.contains(wanted) ? wanted : prior.entries.inside(wanted);
  };
  z_.set(Matrix(beta.lazyProduct(unmixing_.transpose())).unaryExpr(supported));
  moved();
}

Matrix StandardisedNiches::correlationRoot() const {
  Matrix root = Matrix::Identity(z_.columns(), z_.columns());
  for (Index row = 1; row < partials.rows(); ++row) {
    for (Index column = 0; column < row; ++column) {
      root(row, column) = root(row, row) * std::tanh(partials(row, column));
      root(row, row) /= std::cosh(partials(row, column));
    }
  }
  return root;
}

Matrix StandardisedNiches::mixing() const {
  Matrix mixing = correlationRoot();
  for (Index row = 0; row < std::ssize(scales); ++row) mixing.row(row) *= scales[row].value();
  return mixing;
}

void StandardisedNiches::remix() {
  mixing_ = mixing();
  unmixing_ = lowerInverse(mixing_);
  mean_ = (z_.prior().centre() * mixing_.rowwise().sum()).transpose().replicate(z_.rows(), 1);
  precision_ = unmixing_.transpose().lazyProduct(unmixing_) / square(z_.prior().spread());
  moved();
}

void StandardisedNiches::set(const Matrix& beta) {
  z_.set(beta.lazyProduct(unmixing_.transpose()));
  moved();
}

void StandardisedNiches::moved() {
  z_.moved();
  if (!prior_->isCorrelated) return;
  beta_.setZero(z_.values().rows(), z_.columns());
  for (Index k = 0; k < z_.columns(); ++k) {
    for (Index source = 0; source <= k; ++source)
      beta_.col(k) += z_.values().col(source) * static_cast<float>(mixing_(k, source));
  }
}

void StandardisedNiches::completeGradient(FloatMatrix& gradient) {
  for (Index k = 0; k < std::ssize(scales); ++k) {
    gradient.col(k) *= static_cast<float>(mixing_(k, k));
    for (Index later = k + 1; later < gradient.cols(); ++later)
      gradient.col(k) += gradient.col(later) * static_cast<float>(mixing_(later, k));
  }
  z_.addPriorGradient(gradient);
}

void StandardisedNiches::completeCurvature(FloatMatrix& pairs) {
  const Index size = z_.columns();
  // Aᵀ H A, one side at a time.
  FloatMatrix half = FloatMatrix::Zero(pairs.rows(), std::ssize(scales) * size);
  for (Index a = 0; a < std::ssize(scales); ++a) {
    for (Index b = 0; b <= a; ++b) {
      for (Index k = b; k < size; ++k)
        half.col(a * size + b) +=
            pairs.col(pairIndex(std::max(a, k), std::min(a, k))) * static_cast<float>(mixing_(k, b));
    }
  }
  const FloatMatrix slopes = z_.curvature().cwiseSqrt();
  for (Index a = 0; a < size; ++a) {
    for (Index b = 0; b <= a; ++b) {
      auto pair = pairs.col(pairIndex(a, b));
      if (prior_->isCorrelated) pair.setZero();
      for (Index k = a; k < std::ssize(scales); ++k)
        pair += half.col(k * size + b) * static_cast<float>(mixing_(k, a));
      pair.array() *= slopes.col(a).array() * slopes.col(b).array();
    }
    pairs.col(pairIndex(a, a)).array() += static_cast<float>(z_.prior().freePrecision());
  }
}

double StandardisedNiches::excess(const Matrix& beta) const {
  return z_.prior().isGaussian() ? 0 : z_.excess(beta.lazyProduct(unmixing_.transpose()));
}

void StandardisedNiches::exchange(Archive& archive) {
  z_.exchange(archive);
  for (Scale& scale : scales) scale.exchange(archive);
  archive.cells(partials);
  if (archive.isReading()) remix();
}

void StandardisedNiches::record(Recorder& recorder, const Matrix& /*transform*/) const {
  if (!prior_->isCorrelated) return;
  const Index size = z_.columns();
  const Matrix root = correlationRoot();
  recorder.add("sigmas_preds", {size}, mixing_.rowwise().norm());
  recorder.add("cor_preds", {size, size}, root.lazyProduct(root.transpose()));
  recorder.add("z_preds", {size, z_.rows()}, z_.values().topRows(z_.rows()));
}

}  // namespace sympatry
