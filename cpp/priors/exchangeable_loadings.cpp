#include "priors/exchangeable_loadings.hpp"

#include "simd/math.hpp"

namespace sympatry {
namespace {

constexpr double kBlur = 0.3;  // the sd of the noise on each log weight
constexpr double kLeastWeight = 0.25;

}  // namespace

ExchangeableLoadings::ExchangeableLoadings(const Distribution& scalePrior, double nu, double factorNu,
                                           const Parts& parts, Index factors, Stream& stream)
    : nu_(nu),
      factorNu_(factorNu),
      parts_(parts),
      species_(columnsOf(parts)),
      position_{FloatMatrix::Zero(padded(species_), factors), Eigen::ArrayXf::Zero(padded(species_)),
                std::vector(parts.size(), Scale(scalePrior, 0.3 + 0.4 * stream.uniform())),
                Eigen::ArrayXd::Zero(factors)},
      isSecond_(position_.logSpreads),
      curvature_(position_.logSpreads),
      typicalShares_(position_.logSpreads),
      saved_(position_) {
  isSecond_.segment(parts[0].count, species_ - parts[0].count).setOnes();
  const double sd = std::min(scale(0).value(), 1.0) / std::sqrt(factors);
  for (Index factor = 0; factor < factors; ++factor) {
    for (Index j = 0; j < species_; ++j)
      position_.loadings(j, factor) = static_cast<float>(sd * stream.normal());
  }
}

Vector ExchangeableLoadings::speciesPrecisions() const {
  const Eigen::ArrayXd logSpreads = position_.logSpreads.head(species_).cast<double>();
  Vector precisions = (-2 * logSpreads).exp();
  for (std::size_t at = 0; at < parts_.size(); ++at)
    precisions.segment(parts_[at].first, parts_[at].count) *=
        static_cast<double>(factors()) / square(scale(at).value());
  return precisions;
}

void ExchangeableLoadings::setPsi(const Vector& psi) {
  position_.logSpreads.head(species_) = Eigen::ArrayXd(psi.array().log() / -2).cast<float>();
}

void ExchangeableLoadings::stretch(double by, std::size_t firstPart) {
  position_.loadings.bottomRows(position_.loadings.rows() - parts_[firstPart].first) *=
      static_cast<float>(by);
  for (std::size_t at = firstPart; at < parts_.size(); ++at)
    setScale(at, scale(at).prior.toFree(scale(at).value() * by));
}

double ExchangeableLoadings::logRatioOfStretch(double by, std::size_t firstPart) const {
  double total = 0;
  for (std::size_t at = firstPart; at < parts_.size(); ++at) {
    const double value = scale(at).value();
    if (!isRepresentable(value * by)) return -kInfinity;
    total += scale(at).prior.logDensity(value * by) - scale(at).prior.logDensity(value) + std::log(by);
  }
  return total;
}

void ExchangeableLoadings::findWidths() {
  shares_.resizeLike(position_.loadings);
  sds_.resizeLike(position_.loadings);
  const double common = scale(0).value() / std::sqrt(factors());
  const float ofSecond = parts_.size() > 1 ? static_cast<float>(scale(1).value() / scale(0).value()) : 1;
  const Eigen::ArrayXf widths = (common * position_.logWidths.exp()).cast<float>();
  for (Index at = 0; at < sds_.rows(); at += kLanes) {
    const Lanes spread =
        exp(load(&position_.logSpreads[at])) * (load(&isSecond_[at]) > 0 ? splat(ofSecond) : splat(1));
    for (Index factor = 0; factor < factors(); ++factor) {
      const Lanes priorSd = widths[factor] * spread;
      const Lanes share = 1 / (1 + load(&curvature_[at]) * priorSd * priorSd);
      store(&shares_(at, factor), share);
      store(&sds_(at, factor), priorSd * sqrt(share));
    }
  }
}

Eigen::ArrayXf ExchangeableLoadings::weightedSquares() const {
  Eigen::ArrayXf squares(factors());
  for (Index factor = 0; factor < factors(); ++factor) {
    const float* column = &position_.loadings.coeffRef(0, factor);
    squares[factor] = static_cast<float>(sumOver(curvature_.size(), [&](Index at) {
      return load(&curvature_[at]) * load(column + at) * load(column + at);
    }));
  }
  return squares;
}

Eigen::ArrayXf ExchangeableLoadings::strengths() const {
  return static_cast<float>(kLeastWeight) + weightedSquares() / static_cast<float>(typicalStrength_);
}

FloatMatrix ExchangeableLoadings::throughStrengths(const Eigen::ArrayXf& gradient) const {
  const Eigen::VectorXf byFactor = static_cast<float>(2 / typicalStrength_) * gradient;
  return curvature_.matrix().asDiagonal() * position_.loadings * byFactor.asDiagonal();
}

void ExchangeableLoadings::learn(const LoadingColumns& curvature, float rate) {
  const Eigen::ArrayXf fresh = meanOfColumns(curvature);
  if (fresh.allFinite()) curvature_ += rate * (fresh - curvature_);
  findWidths();
  typicalShares_ += rate * (meanOfColumns(shares_).array() - typicalShares_);
  const double strength = weightedSquares().mean();
  const double typical = typicalStrength_ + rate * (strength - typicalStrength_);
  if (isRepresentable(typical)) typicalStrength_ = typical;
}

Eigen::ArrayXd ExchangeableLoadings::logWeights() const {
  const Eigen::ArrayXd variances = (2 * position_.logWidths).exp();
  return (kLeastWeight + variances / variances.mean()).log();
}

// A wide factor's scores are more tightly held, and need shorter steps. But a metric must not depend on what
// its trajectory moves, so it takes a blurred copy of the widths, which the trajectory then counts as data.
Eigen::ArrayXf ExchangeableLoadings::drawMetric(Stream& stream) {
  if (factorNu_ == 0) return Eigen::ArrayXf::Ones(factors());
  blurredLogWeights_ = logWeights();
  for (double& weight : blurredLogWeights_) weight += kBlur * stream.normal();
  return blurredLogWeights_.exp().cast<float>();
}

Eigen::ArrayXd ExchangeableLoadings::pullOfBlur() const {
  if (blurredLogWeights_.size() == 0) return Eigen::ArrayXd::Zero(factors());
  const Eigen::ArrayXd weights = logWeights();
  const Eigen::ArrayXd relative = weights.exp() - kLeastWeight;
  const Eigen::ArrayXd pulls =
      2 / square(kBlur) * (blurredLogWeights_ - weights) * relative / (relative + kLeastWeight);
  return pulls - relative * pulls.mean();
}

void ExchangeableLoadings::begin() {
  saved_ = position_;
  findWidths();
  standardised_ = position_.loadings.cwiseQuotient(sds_);
  // The expected curvature in a species' log √v, with ξ held still.
  const Eigen::ArrayXf bends = static_cast<float>(factors()) * (1 - typicalShares_) * (2 - typicalShares_);
  spreadSteps_ = (bends + static_cast<float>(2 * nu_)).sqrt().inverse();
  spreadSteps_.tail(spreadSteps_.size() - species_).setZero();
  for (std::size_t at = 0; at < parts_.size(); ++at) {
    const float total = bends.segment(parts_[at].first, parts_[at].count).sum();
    scaleSteps_[at] = 1 / std::sqrt(total + 4 + scale(at).prior.freePrecision());
  }
}

void ExchangeableLoadings::leap(const LoadingColumns& gradient, Leap& leap) {
  float* momenta = leap.take(standardised_.size());
  float* spreadMomenta = leap.take(sds_.rows());
  float* scaleMomenta = leap.take(kPadding);
  const Index rows = sds_.rows();
  std::vector<Lanes> factorGradients(factors());
  const auto nu = static_cast<float>(nu_);
  std::array<double, 2> scaleGradients{};
  for (Index at = 0; at < rows; at += kLanes) {
    const Lanes step = load(&spreadSteps_[at]);
    const Lanes isSpecies = step > 0 ? splat(1) : Lanes{};
    Lanes widthGradient{};
    for (Index factor = 0; factor < factors(); ++factor) {
      const Lanes share = load(&shares_(at, factor));
      const Lanes sd = load(&sds_(at, factor));
      float* momentum = momenta + factor * rows + at;
      const Lanes xi = load(&standardised_(at, factor));
      const Lanes pull = sd * load(gradient.col(factor).data() + at);
      const Lanes byLogSd = share * xi * (pull + (1 - share) * xi) - (1 - share);
      widthGradient += byLogSd;
      factorGradients[factor] += byLogSd * isSpecies;
      const Lanes kicked = load(momentum) + leap.kick * (pull - share * xi);
      store(momentum, kicked);
      store(&standardised_(at, factor), xi + leap.drift * isSpecies * kicked);
    }
    const Lanes isSecond = load(&isSecond_[at]);
    scaleGradients[0] += sum(widthGradient * (isSpecies - isSecond));
    if (parts_.size() > 1) scaleGradients[1] += sum(widthGradient * isSecond);
    const Lanes logSpread = load(&position_.logSpreads[at]);
    const Lanes kicked =
        load(spreadMomenta + at) + leap.kick * step * (widthGradient + nu * expm1(-2 * logSpread));
    store(spreadMomenta + at, kicked);
    store(&position_.logSpreads[at], logSpread + leap.drift * step * kicked);
  }
  for (std::size_t at = 0; at < parts_.size(); ++at) {
    Scale& own = position_.scales[at];
    const auto mapped = own.prior.fromFree(own.free);
    const double byFree =
        (scaleGradients[at] / mapped.value + own.prior.score(mapped.value)) * mapped.slope + mapped.bend;
    scaleMomenta[at] += static_cast<float>(leap.kick * scaleSteps_[at] * byFree);
    own.free += leap.drift * scaleSteps_[at] * scaleMomenta[at];
  }
  if (factorNu_ > 0) {
    float* widthMomenta = leap.take(padded(factors()));
    const double step = 1 / std::sqrt(static_cast<double>(species_) + 2 * factorNu_ + 20);
    const Eigen::ArrayXd ofBlur = pullOfBlur();
    for (Index factor = 0; factor < factors(); ++factor) {
      double& logWidth = position_.logWidths[factor];
      const double byLogWidth =
          sum(factorGradients[factor]) + ofBlur[factor] + factorNu_ * std::expm1(-2 * logWidth);
      widthMomenta[factor] += static_cast<float>(leap.kick * step * byLogWidth);
      logWidth += leap.drift * step * widthMomenta[factor];
    }
  }
  findWidths();
  position_.loadings = standardised_.cwiseProduct(sds_);
}

// As a density in ξ.
double ExchangeableLoadings::logPrior() const {
  const Eigen::ArrayXd bySpecies = speciesPrecisions();
  const Vector byFactor = factorPrecisions();
  const Eigen::ArrayXd logSpreads = position_.logSpreads.head(species_).cast<double>();
  Eigen::ArrayXf ratios = curvature_;
  ratios.head(species_) /= bySpecies.cast<float>();
  double total = -nu_ * (2 * logSpreads + (-2 * logSpreads).exp()).sum() -
                 factorNu_ * (2 * position_.logWidths + byFactor.array()).sum();
  for (Index factor = 0; factor < factors(); ++factor) {
    const auto squares = position_.loadings.col(factor).head(species_).cast<double>().array().square();
    total -= byFactor[factor] * (bySpecies * squares).sum() +
             sumOver(ratios.size(), [&, by = static_cast<float>(1 / byFactor[factor])](Index at) {
               return log1p(by * load(&ratios[at]));
             });
  }
  if (blurredLogWeights_.size() > 0) total -= ((blurredLogWeights_ - logWeights()) / kBlur).square().sum();
  total /= 2;
  for (const Scale& own : position_.scales) total += own.logPriorAt(own.free);
  return total;
}

void ExchangeableLoadings::exchange(Archive& archive) {
  archive.cells(position_.loadings);
  archive.cells(position_.logSpreads);
  for (Scale& own : position_.scales) own.exchange(archive);
  archive.cells(curvature_);
  archive.cells(typicalShares_);
  archive.number(typicalStrength_);
  archive.check(typicalStrength_ > 0);
  if (factorNu_ > 0) archive.cells(position_.logWidths);
}

void ExchangeableLoadings::record(Recorder& recorder, const std::string& suffix) const {
  const double width = std::sqrt((2 * position_.logWidths).exp().mean());
  for (std::size_t at = 0; at < parts_.size(); ++at)
    recorder.addPart(parts_[at], [&] { recorder.add("scale" + suffix, scale(at).value() * width); });
  recorder.addBySpecies("psi" + suffix, {species_},
                        Eigen::ArrayXf((-2 * position_.logSpreads.head(species_)).exp()));
}

}  // namespace sympatry
