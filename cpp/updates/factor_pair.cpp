#include "updates/factor_pair.hpp"

#include <numeric>

#include "random/steps.hpp"
#include "simd/math.hpp"

namespace sympatry {
namespace {

constexpr int kMaps = 4;

// One-parameter groups: a rotation, a symmetric shear, and a stretch of each factor.
Eigen::Matrix2d linearMap(int kind, double amount) {
  Eigen::Matrix2d map = Eigen::Matrix2d::Identity();
  if (kind == 0) map << std::cos(amount), -std::sin(amount), std::sin(amount), std::cos(amount);
  if (kind == 1) map << std::cosh(amount), std::sinh(amount), std::sinh(amount), std::cosh(amount);
  if (kind >= 2) map(kind - 2, kind - 2) = std::exp(amount);
  return map;
}

Eigen::Matrix2d inverseTransposed(const Eigen::Matrix2d& map) {
  Eigen::Matrix2d cofactors;
  cofactors << map(1, 1), -map(1, 0), -map(0, 1), map(0, 0);
  return cofactors / map.row(0).dot(cofactors.row(0));
}

}  // namespace

FactorPair::FactorPair(LevelTerm& level, Index first, bool backwards)
    : level_(level), loadings_(*level.priors().shrinkage), first_(first), backwards_(backwards) {
  for (const auto& part : loadings_.parts) deltas_.push_back(part.delta);
}

Eigen::RowVectorXd FactorPair::deltaAlong(std::size_t part) const {
  Eigen::RowVectorXd delta = deltas_[part];
  const double shift = std::pow(delta[first_ + 1], share_);
  delta[first_] *= shift;
  delta[first_ + 1] /= square(shift);
  if (first_ + 2 < delta.size()) delta[first_ + 2] *= shift;
  return delta;
}

// Of the given number of factors' loadings, from the first of the pair on.
double FactorPair::logPrior(const Matrix& loadings, Index factors) const {
  const Index species = loadings.rows() / std::ssize(deltas_);
  Eigen::VectorXf standard = Eigen::VectorXf::Zero(padded(species));
  double total = 0;
  for (std::size_t part = 0; part < deltas_.size(); ++part) {
    const double nu = loadings_.parts[part].prior.nu;
    const Eigen::RowVectorXd delta = deltaAlong(part);
    for (Index factor = first_; factor < first_ + factors; ++factor) {
      const double tau = delta.head(factor + 1).prod();
      standard.head(species) =
          (loadings.col(factor).segment(static_cast<Index>(part) * species, species) * std::sqrt(tau / nu))
              .cast<float>();
      const double tails = sumOver(
          standard.size(), [&](Index at) { return log1p(load(&standard[at]) * load(&standard[at])); });
      total += (static_cast<double>(species) * std::log(tau) - (nu + 1) * tails) / 2;
    }
  }
  return total;
}

void FactorPair::store(const Matrix& loadings) {
  for (std::size_t part = 0; part < deltas_.size(); ++part) loadings_.parts[part].delta = deltaAlong(part);
  loadings_.set(loadings);
}

double FactorPair::moveTo(double share) {
  const Matrix loadings = loadings_.get();
  const double before = logPrior(loadings, 2);
  share_ = share;
  store(loadings);
  return logPrior(loadings, 2) - before;
}

void FactorPair::relax(Stream& stream) {
  Matrix loadings = loadings_.get();
  Matrix scores = level_.scores().get();
  const Matrix pair = scores.middleCols(first_, 2);
  const std::array<Map, 2> grams{level_.scores().gram(first_, pair), level_.scores().gram(first_ + 1, pair)};
  const Matrix pairLoadings = loadings.middleCols(first_, 2);
  const double width = 4 / std::sqrt(loadings.rows());
  Map combined = Map::Identity();

  const auto stepMap = [&](int kind) {
    const Map before = combined;
    const auto logDensity = [&](double amount) {
      combined = before * linearMap(kind, amount);
      loadings.middleCols(first_, 2) = pairLoadings.lazyProduct(inverseTransposed(combined));
      const double squares =
          combined.col(0).dot(grams[0] * combined.col(0)) + combined.col(1).dot(grams[1] * combined.col(1));
      return logPrior(loadings, 2) - squares / 2 +
             (kind >= 2 ? static_cast<double>(scores.rows() - loadings.rows()) * amount : 0);
    };
    logDensity(
        sliceStep(0, kind == 0 ? width : 4 / std::sqrt(scores.rows() + loadings.rows()), logDensity, stream));
  };
  const auto stepDelta = [&](std::size_t part) {
    const ShrinkagePrior& prior = loadings_.parts[part].prior;
    double& delta = deltas_[part][first_];
    const auto logDensity = [&](double logDelta) {
      delta = std::exp(logDelta);
      return prior.shape(first_) * logDelta - prior.rate(first_) * delta +
             logPrior(loadings, loadings.cols() - first_);
    };
    delta = std::exp(sliceStep(std::log(delta), width, logDensity, stream));
  };
  const int steps = kMaps + static_cast<int>(deltas_.size());
  for (int turn = 0; turn < steps; ++turn) {
    const int step = backwards_ ? steps - 1 - turn : turn;
    step < kMaps ? stepMap(step) : stepDelta(step - kMaps);
  }
  scores.middleCols(first_, 2) = pair.lazyProduct(combined);
  level_.scores().set(scores);
  store(loadings);
}

void FactorPair::relabel(Stream& stream) {
  ColumnSources sources(level_.factors());
  std::iota(sources.begin(), sources.end(), 0);
  std::swap(sources[first_], sources[first_ + 1]);
  level_.scores().rearrange(sources, stream);
  for (std::size_t part = 0; part < deltas_.size(); ++part) {
    loadings_.parts[part].standardised.rearrange(sources);
    loadings_.parts[part].delta = deltas_[part];
  }
}

}  // namespace sympatry
