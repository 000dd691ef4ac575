#include "terms/niche_transport.hpp"

#include "random/multivariate.hpp"
#include "simd/products.hpp"
#include "simd/small_products.hpp"
#include "support/spectrum.hpp"

namespace sympatry {
namespace {

Matrix sumLanes(const Aligned<Lanes>& sums, Index rows) {
  Matrix totals(rows, std::ssize(sums) / rows);
  for (Index at = 0; at < totals.size(); ++at) totals(at) = sum(sums[at]);
  return totals;
}

}  // namespace

// A leap costs the cube of the number of coefficients for each species.
bool NicheTransport::suits(const HierarchicalPrior& prior) {
  constexpr Index kMostCoefficients = 48;
  constexpr Index kMostGammaEntries = 400;
  // Curves mix so badly without it that they are worth more.
  const Index multiple = prior.curves.count() > 0 ? 3 : 1;
  return prior.gammaPrecision.size() > 0 && prior.gammaMean.rows() <= multiple * kMostCoefficients &&
         prior.gammaMean.size() <= multiple * kMostGammaEntries;
}

NicheTransport::NicheTransport(HierarchicalNiches& niches, const FloatMatrix& curvature, const Part& part)
    : niches_(&niches),
      curvature_(&curvature),
      traits_(paddedCopy(niches.prior().traits, curvature.rows())),
      confounding_(part, niches.gamma().rows()),
      typicalBeta_(FloatMatrix::Zero(curvature.rows(), niches.gamma().rows())),
      typicalPull_(typicalBeta_),
      typicalCovariance_(Matrix::Identity(size(), size())),
      frame_(typicalCovariance_),
      inverseFrame_(frame_),
      triangleSteps_(Matrix::Zero(size(), size())),
      gammaSteps_(Matrix::Zero(niches.gamma().size(), niches.gamma().size())),
      gammaCurvature_(curves().count() > 0 ? gammaSteps_ : Matrix()),
      byCentrePull_(typicalBeta_),
      scratch_(pairIndex(size(), 0) + 3 * size()) {}

Matrix NicheTransport::gammaStepsFor(const Matrix& curvature) const {
  const Positions& free = curves().freeGamma;
  return embedded(lowerInverse(lowerRoot(among(niches_->gammaPrecision() + curvature, free))), free,
                  curvature.rows());
}

Matrix NicheTransport::triangleOfPrecision() const {
  return lowerRoot(sandwich(inverseFrame_.transpose(), niches_->precision()));
}

void NicheTransport::factorise(SpeciesMetric& metric, const FloatMatrix& curvature,
                               const Eigen::VectorXf& weights, const Matrix& precision) const {
  metric.pairs = curvature;
  addPriorCurvature(metric.pairs, weights, precision);
  metric.factorise(size(), niches_->mean().rows());
}

void NicheTransport::followLevels(const Predictor& predictor) {
  predictor_ = &predictor;
  confounding_.layOut(predictor);
}

void NicheTransport::learn(Derivatives& curvatures, const FloatMatrix& fresh, float rate) {
  const HierarchicalPrior& prior = niches_->prior();
  const Index species = prior.traits.rows();
  typicalBeta_ += rate * (niches_->coefficients() - typicalBeta_);
  weights_ = niches_->speciesWeights();
  FloatMatrix pull = contrastsOf(times(niches_->get() - niches_->mean(), niches_->precision()));
  // A curve's sds can be tiny for a while. The pull is then all noise, and would keep them from growing
  // again.
  for (const Positions& rows : curves().rowsOf) {
    for (const int row : rows) {
      const auto ofData = curvature_->col(pairIndex(row, row)).array();
      pull.col(row).array() *= ofData / (ofData + static_cast<float>(niches_->precision()(row, row)));
    }
  }
  typicalPull_ += rate * (pull - typicalPull_);
  typicalCovariance_ += rate * (symmetricInverse(niches_->precision()) - typicalCovariance_);
  stiffness_ += rate * (latestStiffness_ - stiffness_);

  // The frame's axes are those of the share that the data have, on average, in a species' precision.
  const Matrix root = lowerRoot(typicalCovariance_);
  const Matrix whitening = lowerInverse(root).transpose();
  const Matrix typicalPrecision = times(whitening, whitening.transpose());
  if (!confounding_.isEmpty()) {
    factorise(metric_, fresh, weights_, typicalPrecision);
    confounding_.learn(curvatures, *predictor_, metric_, rate);
  }
  factorise(metric_, *curvature_, weights_, typicalPrecision);
  Aligned<Lanes> sums(size() * size());
  for (Index at = 0; at < weights_.size(); at += kLanes) {
    Lanes* inverse = scratch_.data();
    metric_.invert(at, size(), inverse);
    for (Index row = 0; row < size(); ++row) {
      for (Index a = 0; a <= row; ++a) {
        const Lanes weighted = load(&weights_[at]) * inverse[pairIndex(row, a)];
        for (Index b = 0; b <= row; ++b) sums[a * size() + b] += weighted * inverse[pairIndex(row, b)];
      }
    }
  }
  const Matrix priorShares = sandwich(whitening, sumLanes(sums, size())) / static_cast<double>(species);
  Spectrum axes = spectrumOf(priorShares, Job());
  Eigen::ArrayXd shares = (1 - axes.values.array()).max(0).min(1);
  largestPriorShare_ = 1 - shares.minCoeff();
  Matrix frame = times(whitening, axes.vectors);

  const Matrix bySpecies = sandwich(frame.transpose(), Matrix(shares.matrix().asDiagonal()));
  const Matrix traitProducts = crossProducts(prior.traits);
  Matrix gammaCurvature(gammaSteps_.rows(), gammaSteps_.cols());
  for (Index a = 0; a < traitProducts.rows(); ++a) {
    for (Index b = 0; b < traitProducts.rows(); ++b)
      gammaCurvature.block(a * size(), b * size(), size(), size()) = traitProducts(a, b) * bySpecies;
  }
  const Matrix gammaSteps = gammaStepsFor(gammaCurvature);

  const Positions& plain = curves().plainRows;
  if (curves().count() > 0) {
    // A curve's rows keep their own axes, so that its part of V stays diagonal.
    const Spectrum ofPlain = spectrumOf(among(priorShares, plain), Job());
    axes = {priorShares.diagonal(), Matrix::Identity(size(), size())};
    axes.values(plain) = ofPlain.values;
    axes.vectors(plain, plain) = ofPlain.vectors;
    shares = (1 - axes.values.array()).max(0).min(1);
    frame = times(whitening, axes.vectors);
  }
  const Vector ofPrior = sandwich(frame, prior.scale).diagonal();
  const auto ofData = [&](Index a, Index b) {
    return static_cast<double>(species) * std::pow(shares[a] * shares[b], 0.75);
  };
  Matrix steps = Matrix::Zero(size(), size());
  for (const int a : plain) {
    for (const int b : plain)
      steps(a, b) = b > a ? 0 : 1 / std::sqrt((a == b ? 2 : 1) * (1 + ofPrior[a] + ofData(a, b)));
  }
  for (const Positions& rows : curves().rowsOf) {
    double information = 1 + curves().deviation.freePrecision();
    for (const int row : rows) information += ofData(row, row);
    // The first row's coordinate moves all the rows, and each other row has one of its own.
    steps(rows[0], rows[0]) = 1 / std::sqrt(2 * information);
    for (const int row : std::span(rows).subspan(1))
      steps(std::max(row, rows[0]), std::min(row, rows[0])) =
          1 / std::sqrt(2 * (ofData(row, row) + 1 / square(Curves::kScatter)));
  }
  if (!std::isfinite(frame.sum() + steps.sum() + gammaSteps.sum())) return;
  frame_ = frame;
  inverseFrame_ = times(root, axes.vectors).transpose();
  triangleSteps_ = steps;
  gammaSteps_ = gammaSteps;
  if (curves().count() > 0) gammaCurvature_ = gammaCurvature;
}

bool NicheTransport::isWorthItsCost() const {
  constexpr double kLeastPriorShare = 0.2;
  return !confounding_.isEmpty() || curves().count() > 0 || !(largestPriorShare_ < kLeastPriorShare);
}

FloatMatrix NicheTransport::contrastsOf(Matrix columns) const {
  niches_->solveSpecies(columns);
  FloatMatrix contrasts = FloatMatrix::Zero(weights_.size(), columns.cols());
  contrasts.topRows(columns.rows()) = columns.cast<float>();
  return weights_.cwiseInverse().asDiagonal() * contrasts;
}

void NicheTransport::findConditionals() {
  factorise(metric_, *curvature_, weights_, niches_->precision());
  const FloatMatrix precision = niches_->precision().cast<float>();
  const FloatMatrix gamma = niches_->gamma().cast<float>();
  priorMeans_ = offsets_;
  multiply(fromRow(traitContrasts_, 0), priorMeans_.rows(),
           Weights::transposeOf(fromRow(gamma, 0), gamma.cols(), size()), intoRow(priorMeans_, 0), true);
  centres_.resizeLike(typicalBeta_);
  if (!confounding_.isEmpty()) confounding_.measure(*predictor_);
  Lanes* gaps = scratch_.data();
  Lanes* x = gaps + size();
  for (Index at = 0; at < centres_.rows(); at += kLanes) {
    for (Index a = 0; a < size(); ++a) gaps[a] = load(&priorMeans_(at, a)) - load(&typicalBeta_(at, a));
    for (Index a = 0; a < size(); ++a) {
      Lanes total = load(&typicalPull_(at, a));
      for (Index b = 0; b < size(); ++b) total += precision(b, a) * gaps[b];
      x[a] = load(&weights_[at]) * total - load(&confounding_.excess()(at, a));
    }
    metric_.solve(at, size(), x);
    metric_.solveTransposed(at, size(), x);
    for (Index a = 0; a < size(); ++a) store(&centres_(at, a), load(&typicalBeta_(at, a)) + x[a]);
  }
}

void NicheTransport::begin() {
  savedBeta_ = niches_->coefficients();
  savedGamma_ = niches_->gamma();
  savedPrecision_ = niches_->precision();
  triangle_ = triangleOfPrecision();
  if (curves().count() > 0) gammaSteps_ = gammaStepsFor(gammaCurvature_);
  weights_ = niches_->speciesWeights();
  const Matrix& traits = niches_->prior().traits;
  offsets_ = typicalBeta_ - contrastsOf(typicalBeta_.topRows(traits.rows()).cast<double>());
  traitContrasts_ = contrastsOf(traits);
  findConditionals();
  standardised_ = savedBeta_ - centres_;
  metric_.multiplyTransposed(standardised_);
}

// With a = L⁻¹·gradient, the gradient in a species' precision L·Lᵀ is −L⁻ᵀ(Φ(ξaᵀ) + I/2)L⁻¹, where Φ keeps
// the lower triangle and halves the diagonal. The rest comes through m, and through the prior itself.
void NicheTransport::addToSums(Index at, const FloatMatrix& whitenedGradient) {
  const Index count = size();
  Lanes* inverse = scratch_.data();
  Lanes* solved = inverse + pairIndex(count, 0);
  Lanes* running = solved + count;
  Lanes* row = running + count;
  const Lanes weight = load(&weights_[at]);
  metric_.invert(at, count, inverse);
  std::fill_n(solved, 2 * count, Lanes{});
  for (Index i = 0; i < count; ++i) {
    const Lanes* inverseRow = inverse + pairIndex(i, 0);
    const Lanes pull = load(&whitenedGradient(at, i));
    const Lanes xi = weight * load(&standardised_(at, i));
    const Lanes own = (xi * pull + weight) / 2;
    for (Index b = 0; b <= i; ++b) {
      row[b] = xi * running[b] + own * inverseRow[b];
      running[b] += pull * inverseRow[b];
    }
    for (Index a = 0; a <= i; ++a) {
      const Lanes by = inverseRow[a];
      Lanes* totals = &byPrecision_[a * count];
      for (Index b = 0; b <= i; ++b) totals[b] -= by * row[b];
    }
  }
  const FloatMatrix& mean = niches_->paddedMean();
  const FloatMatrix& deviations = niches_->solvedDeviations();
  for (Index b = 0; b < count; ++b) {
    solved[b] = load(&priorMeans_(at, b)) - load(&centres_(at, b));
    row[b] = (load(&mean(at, b)) - load(&niches_->coefficients()(at, b))) / 2;
  }
  for (Index a = 0; a < count; ++a) {
    store(&byCentrePull_(at, a), running[a]);
    const Lanes throughCentre = weight * running[a];
    const Lanes direct = load(&deviations(at, a));
    for (Index b = 0; b < count; ++b)
      byPrecision_[a * count + b] += throughCentre * solved[b] + direct * row[b];
    for (Index trait = 0; trait < traits_.cols(); ++trait)
      byGamma_[trait * count + a] +=
          throughCentre * load(&traitContrasts_(at, trait)) + direct * load(&traits_(at, trait));
  }
}

void NicheTransport::leapHyperparameters(float* momenta, const Leap& leap) {
  const HierarchicalPrior& prior = niches_->prior();
  const Eigen::Array2d slowing = stiffness_.max(1).sqrt().inverse();
  Matrix gamma = niches_->gamma();
  const Matrix byGamma = times(niches_->precision(), sumLanes(byGamma_, size())).reshaped() -
                         times(niches_->gammaPrecision(), Matrix(gamma - prior.gammaMean).reshaped());
  const Vector gammaPull = times(gammaSteps_, byGamma);
  Eigen::Map<Eigen::VectorXf> gammaMomenta(momenta, gamma.size());
  gammaMomenta += (leap.kick * slowing[0] * gammaPull).cast<float>();
  const Vector velocity = leap.drift * slowing[0] * gammaMomenta.cast<double>();
  for (Index at = 0; at < gamma.size(); ++at) gamma(at) += gammaSteps_.col(at).dot(velocity);

  const Matrix byPrecision = sumLanes(byPrecision_, size());
  const Matrix byTriangle =
      times(sandwich(frame_, byPrecision + byPrecision.transpose() - prior.scale), triangle_);
  const double degrees = prior.degrees + static_cast<double>(prior.traits.rows());
  double squares = 0;
  // Gives the change in G[a,b], or on the diagonal in its logarithm.
  const auto advance = [&](Index a, Index b, double gradient) {
    const double pull = triangleSteps_(a, b) * gradient;
    float& momentum = momenta[gamma.size() + pairIndex(a, b)];
    momentum += static_cast<float>(leap.kick * slowing[1] * pull);
    squares += square(pull);
    return leap.drift * slowing[1] * triangleSteps_(a, b) * momentum;
  };
  const Positions& plain = curves().plainRows;
  for (Index rank = 0; rank < std::ssize(plain); ++rank) {
    const Index a = plain[rank];
    for (const int b : std::span(plain).first(rank)) triangle_(a, b) += advance(a, b, byTriangle(a, b));
    triangle_(a, a) *=
        std::exp(advance(a, a, byTriangle(a, a) * triangle_(a, a) + degrees - static_cast<double>(rank)));
  }
  for (Index curve = 0; curve < curves().count(); ++curve) {
    const Positions& rows = curves().rowsOf[curve];
    Eigen::ArrayXd gradients = -curves().priorGradient(niches_->logDeviations(curve));
    for (Index k = 0; const int row : rows)
      gradients[k++] += byTriangle(row, row) * triangle_(row, row) + static_cast<double>(prior.traits.rows());
    const double together = advance(rows[0], rows[0], gradients.sum());
    for (Index k = 0; k < gradients.size(); ++k) {
      const auto [low, high] = std::minmax(rows[0], rows[k]);
      triangle_(rows[k], rows[k]) *= std::exp(together + (k > 0 ? advance(high, low, gradients[k]) : 0));
    }
  }
  niches_->setGamma(gamma);
  const Matrix root = times(frame_, triangle_);
  niches_->setPrecision(times(root, root.transpose()));
  // Only the first kick is sure to be at a typical point.
  if (leap.stage.isFirstKick && std::isfinite(squares + gammaPull.sum()))
    latestStiffness_ =
        Eigen::Array2d(
            gammaPull.squaredNorm() / static_cast<double>(curves().freeGamma.size()),
            squares / static_cast<double>(pairIndex(std::ssize(plain), 0) + size() - std::ssize(plain)))
            .min(1e4);
}

void NicheTransport::leap(FloatMatrix& gradient, Derivatives& passedOn, Leap& leap) {
  float* momenta = leap.take(gradient.size());
  niches_->completeGradient(gradient);
  byPrecision_.assign(size() * size(), Lanes{});
  byGamma_.assign(niches_->gamma().size(), Lanes{});
  const Index rows = gradient.rows();
  Lanes* x = scratch_.data();
  for (Index at = 0; at < rows; at += kLanes) {
    for (Index a = 0; a < size(); ++a) x[a] = load(&gradient(at, a));
    metric_.solve(at, size(), x);
    for (Index a = 0; a < size(); ++a) store(&gradient(at, a), x[a]);
    if (leap.kick != 0) addToSums(at, gradient);
  }
  Eigen::Map<FloatMatrix> betaMomenta(momenta, rows, size());
  betaMomenta += leap.kick * gradient;
  standardised_ += leap.drift * betaMomenta;
  leapHyperparameters(leap.take(padded(hyperCount())), leap);
  if (leap.kick != 0) confounding_.passOn(byCentrePull_, passedOn);
}

void NicheTransport::arrive() {
  findConditionals();
  Lanes* x = scratch_.data();
  for (Index at = 0; at < centres_.rows(); at += kLanes) {
    for (Index a = 0; a < size(); ++a) x[a] = load(&standardised_(at, a));
    metric_.solveTransposed(at, size(), x);
    for (Index a = 0; a < size(); ++a) store(&niches_->position()(at, a), load(&centres_(at, a)) + x[a]);
  }
}

void NicheTransport::undo() {
  niches_->position() = savedBeta_;
  niches_->setGamma(savedGamma_);
  niches_->setPrecision(savedPrecision_);
}

double NicheTransport::logPrior() const {
  SpeciesMetric metric;
  factorise(metric, *curvature_, niches_->speciesWeights(), niches_->precision());
  const Index species = niches_->mean().rows();
  const Matrix triangle = triangleOfPrecision();
  double total = niches_->logPrior() + niches_->logHyperprior(niches_->gamma(), niches_->precision());
  const Positions& plain = curves().plainRows;
  for (Index a = 0; a < size(); ++a) {
    // The normalising constant of β's prior, and the Jacobians from V to V⁻¹ and from that to G.
    const Index rank = std::ranges::find(plain, a) - plain.begin();
    const Index ofJacobians = rank < std::ssize(plain) ? std::ssize(plain) + 1 + rank : 2;
    total += static_cast<double>(species - ofJacobians) * std::log(triangle(a, a));
    total += Eigen::ArrayXd(metric.pairs.col(pairIndex(a, a)).head(species).cast<double>()).log().sum();
  }
  return total;
}

void NicheTransport::exchange(Archive& archive) {
  archive.cells(typicalBeta_);
  archive.cells(typicalPull_);
  for (Matrix* learnt :
       {&typicalCovariance_, &frame_, &inverseFrame_, &triangleSteps_, &gammaSteps_, &gammaCurvature_})
    archive.cells(*learnt);
  confounding_.exchange(archive);
  archive.cells(stiffness_);
  archive.cells(latestStiffness_);
}

}  // namespace sympatry
