#include "priors/exchangeable_loadings.hpp"

#include "simd/math.hpp"

namespace sympatry {

ExchangeableLoadings::ExchangeableLoadings(const Distribution& scalePrior, double nu, Index species,
                                           Index factors, Stream& stream)
    : nu_(nu),
      species_(species),
      position_{FloatMatrix::Zero(padded(species), factors), Eigen::ArrayXf::Zero(padded(species)),
                Scale(scalePrior, 0.3 + 0.4 * stream.uniform())},
      curvature_(position_.logSpreads),
      typicalShares_(position_.logSpreads),
      saved_(position_) {
  const double sd = std::min(scale().value(), 1.0) / std::sqrt(factors);
  for (Index factor = 0; factor < factors; ++factor) {
    for (Index j = 0; j < species; ++j)
      position_.loadings(j, factor) = static_cast<float>(sd * stream.normal());
  }
}

Vector ExchangeableLoadings::speciesPrecisions() const {
  const Eigen::ArrayXd logSpreads = position_.logSpreads.head(species_).cast<double>();
  return (-2 * logSpreads).exp() * (static_cast<double>(factors()) / square(scale().value()));
}

void ExchangeableLoadings::setHyperparameters(double freeScale, const Vector& psi) {
  position_.scale.free = freeScale;
  position_.logSpreads.head(species_) = Eigen::ArrayXd(psi.array().log() / -2).cast<float>();
}

void ExchangeableLoadings::stretch(double by) {
  position_.loadings *= static_cast<float>(by);
  position_.scale.free = scale().prior.toFree(scale().value() * by);
}

double ExchangeableLoadings::logRatioOfStretch(double by) const {
  const double value = scale().value();
  if (!isRepresentable(value * by)) return -kInfinity;
  return scale().prior.logDensity(value * by) - scale().prior.logDensity(value) + std::log(by);
}

void ExchangeableLoadings::findWidths() {
  shares_.resizeLike(curvature_);
  sds_.resizeLike(curvature_);
  const auto common = static_cast<float>(scale().value() / std::sqrt(factors()));
  for (Index at = 0; at < sds_.size(); at += kLanes) {
    const Lanes priorSd = common * exp(load(&position_.logSpreads[at]));
    const Lanes share = 1 / (1 + load(&curvature_[at]) * priorSd * priorSd);
    store(&shares_[at], share);
    store(&sds_[at], priorSd * sqrt(share));
  }
}

void ExchangeableLoadings::learn(const LoadingColumns& curvature, float rate) {
  const Eigen::ArrayXf fresh = meanOfColumns(curvature);
  if (fresh.allFinite()) curvature_ += rate * (fresh - curvature_);
  findWidths();
  typicalShares_ += rate * (shares_ - typicalShares_);
}

void ExchangeableLoadings::begin() {
  saved_ = position_;
  findWidths();
  standardised_ = position_.loadings.array().colwise() / sds_;
  // The expected curvature in a species' log √v, with ξ held still.
  const Eigen::ArrayXf bends = static_cast<float>(factors()) * (1 - typicalShares_) * (2 - typicalShares_);
  spreadSteps_ = (bends + static_cast<float>(2 * nu_)).sqrt().inverse();
  spreadSteps_.tail(spreadSteps_.size() - species_).setZero();
  scaleStep_ = 1 / std::sqrt(2 * bends.head(species_).sum() + 4 + scale().prior.freePrecision());
}

void ExchangeableLoadings::leap(const LoadingColumns& force, Leap& leap) {
  float* momenta = leap.take(standardised_.size());
  float* spreadMomenta = leap.take(sds_.size());
  float& scaleMomentum = *leap.take(kPadding);
  const Index rows = sds_.size();
  const auto count = static_cast<float>(factors());
  const auto nu = static_cast<float>(nu_);
  double scaleGradient = 0;
  for (Index at = 0; at < rows; at += kLanes) {
    const Lanes share = load(&shares_[at]);
    const Lanes sd = load(&sds_[at]);
    const Lanes step = load(&spreadSteps_[at]);
    const Lanes isSpecies = step > 0 ? splat(1) : Lanes{};
    Lanes widthGradient = -count * (1 - share);
    for (Index factor = 0; factor < factors(); ++factor) {
      float* momentum = momenta + factor * rows + at;
      const Lanes xi = load(&standardised_(at, factor));
      const Lanes pull = sd * load(force.col(factor).data() + at);
      widthGradient += share * xi * (pull + (1 - share) * xi);
      const Lanes kicked = load(momentum) + leap.kick * (pull - share * xi);
      store(momentum, kicked);
      store(&standardised_(at, factor), xi + leap.drift * isSpecies * kicked);
    }
    scaleGradient += sum(widthGradient * isSpecies);
    const Lanes logSpread = load(&position_.logSpreads[at]);
    const Lanes kicked =
        load(spreadMomenta + at) + leap.kick * step * (widthGradient + nu * expm1(-2 * logSpread));
    store(spreadMomenta + at, kicked);
    store(&position_.logSpreads[at], logSpread + leap.drift * step * kicked);
  }
  const auto mapped = scale().prior.fromFree(scale().free);
  scaleGradient =
      (scaleGradient / mapped.value + scale().prior.score(mapped.value)) * mapped.slope + mapped.bend;
  scaleMomentum += static_cast<float>(leap.kick * scaleStep_ * scaleGradient);
  position_.scale.free += leap.drift * scaleStep_ * scaleMomentum;
  findWidths();
  position_.loadings = standardised_.array().colwise() * sds_;
}

// As a density in ξ.
double ExchangeableLoadings::logPrior() const {
  const Eigen::ArrayXd precisions = speciesPrecisions();
  Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(species_);
  for (Index factor = 0; factor < factors(); ++factor)
    squares += position_.loadings.col(factor).head(species_).cast<double>().array().square();
  const Eigen::ArrayXd logSpreads = position_.logSpreads.head(species_).cast<double>();
  const Eigen::ArrayXd logShares = -(1 + curvature_.head(species_).cast<double>() / precisions).log();
  return scale().logPriorAt(scale().free) +
         (static_cast<double>(factors()) * logShares - precisions * squares -
          nu_ * (2 * logSpreads + (-2 * logSpreads).exp()))
                 .sum() /
             2;
}

void ExchangeableLoadings::exchange(Archive& archive) {
  archive.cells(position_.loadings);
  archive.cells(position_.logSpreads);
  position_.scale.exchange(archive);
  archive.cells(curvature_);
  archive.cells(typicalShares_);
}

void ExchangeableLoadings::record(Recorder& recorder, const std::string& suffix) const {
  recorder.add("scale" + suffix, scale().value());
  recorder.add("psi" + suffix, {species_}, Eigen::ArrayXf((-2 * position_.logSpreads.head(species_)).exp()));
}

}  // namespace sympatry
