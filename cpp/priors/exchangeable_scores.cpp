#include "priors/exchangeable_scores.hpp"

#include "simd/math.hpp"

namespace sympatry {

ExchangeableScores::ExchangeableScores(Index nodes, const ExchangeableLoadings& loadings)
    : IndependentScores(Distribution(), nodes),
      loadings_(&loadings),
      curvature_(Eigen::ArrayXf::Zero(padded(nodes))),
      isNode_(curvature_),
      byStrength_(loadings.factors()) {
  isNode_.head(nodes).setOnes();
}

void ExchangeableScores::learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) {
  const Eigen::ArrayXf fresh = meanOfColumns(curvature).array() * isNode_;
  if (fresh.allFinite()) curvature_ += rate * (fresh - curvature_);
}

void ExchangeableScores::forEachFactor(Job& job, const std::function<void(std::size_t)>& task) const {
  constexpr Index kLeastForThreads = 100000;
  Job unshared;
  (values().size() >= kLeastForThreads ? job : unshared).forEach(values().cols(), task);
}

void ExchangeableScores::begin(Job& /*job*/) {
  saved_ = values();
  const Eigen::ArrayXf strengths = loadings_->strengths();
  sds_.resizeLike(saved_);
  for (Index factor = 0; factor < sds_.cols(); ++factor) {
    for (Index at = 0; at < sds_.rows(); at += kLanes)
      store(&sds_(at, factor), 1 / sqrt(1 + strengths[factor] * load(&curvature_[at])));
  }
  standardised_ = saved_.cwiseQuotient(sds_);
}

void ExchangeableScores::leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) {
  float* const allMomenta = leap.take(dimension());
  forEachFactor(leap.job, [&, kick = leap.kick, drift = leap.drift](std::size_t task) {
    const auto factor = static_cast<Index>(task);
    float* momenta = allMomenta + factor * sds_.rows();
    float* positions = &standardised_(0, factor);
    const float* sds = &sds_(0, factor);
    const float* pulls = gradient.col(factor).data();
    const float* curvatures = curvature_.data();
    const float* isNode = isNode_.data();
    const auto advance = [=](Index at) {
      const Lanes sd = load(sds + at);
      const Lanes xi = load(positions + at);
      const Lanes total = load(isNode + at) * sd * (load(pulls + at) - sd * xi);
      const Lanes kicked = load(momenta + at) + kick * total;
      store(momenta + at, kicked);
      store(positions + at, xi + drift * load(isNode + at) * kicked);
      return (total * xi + 1) * load(curvatures + at) * sd * sd;
    };
    byStrength_[factor] = static_cast<float>(sumOver(sds_.rows(), advance) / -2);
  });
}

void ExchangeableScores::followLoadings(Job& job) {
  const Eigen::ArrayXf strengths = loadings_->strengths();
  forEachFactor(job, [&](std::size_t task) {
    const auto factor = static_cast<Index>(task);
    float* scores = &field().position()(0, factor);
    float* sds = &sds_(0, factor);
    const float* positions = &standardised_(0, factor);
    const float* curvatures = curvature_.data();
    const float strength = strengths[factor];
    for (Index at = 0, end = sds_.rows(); at < end; at += kLanes) {
      const Lanes sd = 1 / sqrt(1 + strength * load(curvatures + at));
      store(sds + at, sd);
      store(scores + at, sd * load(positions + at));
    }
  });
}

double ExchangeableScores::logPrior() const {
  double total = IndependentScores::logPrior();
  for (const float strength : loadings_->strengths())
    total -=
        sumOver(curvature_.size(), [&](Index at) { return log1p(strength * load(&curvature_[at])); }) / 2;
  return total;
}

void ExchangeableScores::exchange(Archive& archive, Job& /*job*/) {
  archive.cells(field().position());
  archive.cells(curvature_);
}

}  // namespace sympatry
