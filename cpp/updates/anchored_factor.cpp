#include "updates/anchored_factor.hpp"

namespace sympatry {
namespace {

// The anchor's log(λ²/σ) is logistic.
constexpr double kTypicalLogOdds = 2;
constexpr double kLogOddsScale = 1.2;

// Close to the posterior of a loading under a t prior, given an estimate of it: a normal each for the prior's
// peak, its shoulders and its tails. All is in units of the prior's scale.
class LoadingMixture {
 public:
  LoadingMixture(double estimate, double errorVariance, const Distribution& prior) {
    const auto conjugate = [&](double share, double priorVariance) {
      const double total = priorVariance + errorVariance;
      return Part{share * std::exp(-square(estimate) / (2 * total)) / std::sqrt(total),
                  estimate * priorVariance / total, std::sqrt(errorVariance * priorVariance / total)};
    };
    const double tail = std::exp(prior.logDensity(std::sqrt(square(estimate) + errorVariance + 16)));
    parts_ = {conjugate(0.8, 1), conjugate(0.2, 7), Part{tail, estimate, std::sqrt(errorVariance)}};
    for (const Part& part : parts_) mass_ += part.mass;
  }

  double draw(Stream& stream) const {
    double rest = mass_ * stream.uniform();
    std::size_t chosen = 0;
    while (chosen + 1 < parts_.size() && rest > parts_[chosen].mass) rest -= parts_[chosen++].mass;
    return parts_[chosen].mean + parts_[chosen].sd * stream.normal();
  }

  [[nodiscard]] double density(double loading) const {  // less the constant in 2π
    double total = 0;
    for (const auto& [mass, mean, sd] : parts_)
      total += mass * std::exp(-square((loading - mean) / sd) / 2) / sd;
    return total / mass_;
  }

 private:
  struct Part {
    double mass;
    double mean;
    double sd;
  };

  std::array<Part, 3> parts_{};
  double mass_ = 0;
};

}  // namespace

AnchoredProposal::AnchoredProposal(const NormalResiduals& residuals, const Distribution& standardPrior,
                                   double scale)
    : residuals_(residuals),
      standardPrior_(standardPrior),
      scale_(scale),
      sites_(static_cast<double>(residuals.values.rows())),
      squares_(residuals.values.colwise().squaredNorm()) {
  for (int j = 0; j < squares_.size(); ++j) {
    if (residuals.isEstimated(j)) anchors_.push_back(j);
  }
}

AnchoredFactor AnchoredProposal::draw(Stream& stream) const {
  AnchoredFactor factor;
  factor.anchor = anchors_[stream.below(static_cast<int>(anchors_.size()))];
  factor.loadings.resizeLike(squares_);
  factor.variances = residuals_.variances;
  grow(factor, &stream);
  return factor;
}

AnchoredFactor AnchoredProposal::weigh(const Vector& loadings, Stream& stream) const {
  AnchoredFactor factor;
  factor.loadings = loadings;
  factor.variances = residuals_.variances;
  const Vector signals = factor.signals()(anchors_);
  double rest = signals.sum() * stream.uniform();
  Index chosen = 0;
  while (chosen + 1 < signals.size() && rest > signals[chosen]) rest -= signals[chosen++];
  factor.anchor = anchors_[chosen];
  grow(factor, nullptr);
  return factor;
}

void AnchoredProposal::grow(AnchoredFactor& factor, Stream* stream) const {
  factor.evidence.setZero(residuals_.values.rows());
  placeAnchor(factor, stream);
  for (Index j = 0; j < squares_.size() && factor.logWeight > -kInfinity; ++j) {
    if (j != factor.anchor) placeFollower(factor, j, stream);
  }
  if (!(factor.logWeight > -kInfinity)) return;
  const Vector signals = factor.signals();
  factor.logWeight += std::log(signals[factor.anchor] / signals(anchors_).sum());
}

// The likelihood of a variance, as a density of its log. Proposed so, it cancels from the weight.
double AnchoredProposal::drawVariance(double squares, Stream& stream) const {
  return squares / (2 * stream.gamma(sites_ / 2));
}

void AnchoredProposal::placeAnchor(AnchoredFactor& factor, Stream* stream) const {
  const Index j = factor.anchor;
  double& loading = factor.loadings[j];
  double& variance = factor.variances[j];
  if (stream != nullptr) {
    const double total = drawVariance(squares_[j], *stream);
    const double logOdds = kTypicalLogOdds + kLogOddsScale * logit(stream->uniform());
    loading = std::copysign(std::sqrt(total * logistic(logOdds)), stream->uniform() - 0.5);
    variance = total * logistic(-logOdds);
  }
  const double standard = (std::log(square(loading) / variance) - kTypicalLogOdds) / kLogOddsScale;
  // |λ|/2 is the Jacobian from the log total and the log odds to λ and log σ.
  count(factor, j,
        std::log(std::abs(loading)) + softplus(standard) + softplus(-standard) +
            logWeightOfVariance(j, variance, squares_[j]));
}

// Given the earlier species, a site's residual is N(λ · its mean score, λ²/precision + σ).
void AnchoredProposal::placeFollower(AnchoredFactor& factor, Index j, Stream* stream) const {
  const double scoreSquares = factor.evidence.squaredNorm() / square(factor.precision);
  const double estimate = factor.evidence.dot(residuals_.values.col(j)) / factor.precision / scoreSquares;
  const double leastSquares = squares_[j] - square(estimate) * scoreSquares;
  const LoadingMixture mixture(estimate / scale_, leastSquares / (sites_ * scoreSquares * square(scale_)),
                               standardPrior_);
  double& loading = factor.loadings[j];
  double& variance = factor.variances[j];
  if (stream != nullptr) loading = scale_ * mixture.draw(*stream);
  const double unexplained = leastSquares + square(loading - estimate) * scoreSquares;
  const double shared = square(loading) / factor.precision;
  const double logProposal = std::log(mixture.density(loading / scale_));
  if (!residuals_.isEstimated(j))
    return count(
        factor, j,
        -(sites_ * std::log(shared + variance) + unexplained / (shared + variance)) / 2 - logProposal);
  if (stream != nullptr) variance = drawVariance(unexplained, *stream) - shared;
  count(factor, j,
        std::log1p(shared / variance) - logProposal + logWeightOfVariance(j, variance, unexplained));
}

double AnchoredProposal::logWeightOfVariance(Index j, double variance, double unexplained) const {
  return residuals_.logPriorOfLogVariance(j, variance) - sites_ / 2 * std::log(unexplained);
}

void AnchoredProposal::count(AnchoredFactor& factor, Index j, double logWeight) const {
  const double loading = factor.loadings[j];
  const double variance = factor.variances[j];
  factor.logWeight += logWeight + standardPrior_.logDensity(loading / scale_);
  factor.precision += square(loading) / variance;
  factor.evidence += loading / variance * residuals_.values.col(j);
}

}  // namespace sympatry
