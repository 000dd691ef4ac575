// With normal responses and factors by site, a species' own variance σ trades against its loadings, and as σ
// nears 0 the factors become pinned to that species. These steps therefore integrate η out, so that a site's
// residuals are N(0, ΛΛᵀ + diag σ), and draw η from its Gaussian conditional afterwards.
#include "random/multivariate.hpp"
#include "random/steps.hpp"
#include "updates/normal_residuals.hpp"

namespace sympatry {
namespace {

constexpr double kLongestTrade = 14;              // in log odds
constexpr double kLargestSignalToSubtract = 1e8;  // beyond which rounding would swamp the other species

class UniqueVariances : NormalResiduals {
 public:
  UniqueVariances(State& state, LevelTerm& level, Sweep& sweep)
      : NormalResiduals(state, sweep), level_(level), sweep_(sweep), loadings_(level.loadings().get()) {
    const Matrix scores = level.scores().get();
    for (Index j = 0; j < values.cols(); ++j)
      values.col(j).noalias() += scores * loadings_.row(j).transpose();
  }

  // For each species, given the others: a slice step in σ, then for each factor a trade between σ and the
  // loading that keeps the species' conditional variance. It can cross between the modes at both ends.
  void stepEachSpecies() {
    gather();
    std::vector<std::function<double(double)>> entryDensities(loadings_.cols());
    for (Index factor = 0; factor < loadings_.cols(); ++factor)
      entryDensities[factor] = level_.loadings().entryDensity(factor);
    for (Index j = 0; j < variances.size(); ++j) {
      if (!isEstimated(j)) continue;
      sweep_.job.checkCancelled();
      const bool isDominant = loadings_.row(j).squaredNorm() > kLargestSignalToSubtract * variances[j];
      isDominant ? gather(j) : count(j, -1);
      stepSpecies(j, entryDensities);
      count(j, 1);
    }
  }

  // With a factor per species, Omega[j,j] and σ[j] count only through their sum, so the priors alone decide
  // between them: p(Omega) ∝ |Omega|^(η − 1) · Π p(s) · s^(2 − 2η − S), with s² its diagonal.
  void tradeDiagonal() {
    const LevelModel& model = level_.model();
    Matrix omega = loadings_.lazyProduct(loadings_.transpose());
    const Matrix inverseRoot = lowerInverse(loadings_);
    Matrix inverse = inverseRoot.transpose().lazyProduct(inverseRoot);
    Vector traded = variances;
    const double scalePower = 1 - model.concentration - static_cast<double>(omega.rows()) / 2;
    for (Index j = 0; j < traded.size(); ++j) {
      if (!isEstimated(j)) continue;
      // What the other species leave unexplained of this one's random effect is shared out with σ.
      const double own = 1 / inverse(j, j);
      const double total = own + traded[j];
      const auto logDensity = [&](double logOdds) {
        const double share = total * logistic(logOdds);
        const double diagonal = omega(j, j) - own + share;
        return model.concentration * std::log(share) + model.scale.logDensity(std::sqrt(diagonal)) +
               scalePower * std::log(diagonal) + logPriorOfLogVariance(j, total * logistic(-logOdds));
      };
      const double logOdds = sliceStep(std::log(own / traded[j]), 4, logDensity, sweep_.stream);
      const double change = total * logistic(logOdds) - own;
      const Vector column = inverse.col(j);
      inverse -= change / (1 + change / own) * column.lazyProduct(column.transpose());
      omega(j, j) += change;
      traded[j] = total * logistic(-logOdds);
    }
    const Matrix root = lowerRoot(omega);
    if (root.allFinite() && traded.allFinite()) std::tie(loadings_, variances) = std::pair(root, traded);
  }

  void drawScores() {
    gather();
    const Matrix inverseRoot = lowerInverse(lowerRoot(precision_));
    FloatMatrix noise(evidence_.rows(), evidence_.cols());
    sweep_.stream.fillNormal(noise.data(), noise.size());
    const Matrix scores = Matrix(evidence_.lazyProduct(inverseRoot.transpose()) + noise.cast<double>())
                              .lazyProduct(inverseRoot);
    if (!scores.allFinite()) return;
    level_.scores().set(scores);
    level_.loadings().set(loadings_);
    storeVariances();
  }

 private:
  // Given the species counted, a site's η is N(precision⁻¹ · its evidence, precision⁻¹).
  void count(Index j, double sign) {
    const Eigen::RowVectorXd weighted = sign / variances[j] * loadings_.row(j);
    precision_ += loadings_.row(j).transpose().lazyProduct(weighted);
    for (Index factor = 0; factor < weighted.size(); ++factor)
      evidence_.col(factor) += weighted[factor] * values.col(j);
  }

  void gather(Index leftOut = -1) {
    precision_.setIdentity(loadings_.cols(), loadings_.cols());
    evidence_.setZero(values.rows(), loadings_.cols());
    for (Index j = 0; j < variances.size(); ++j) {
      if (j != leftOut) count(j, 1);
    }
  }

  void stepSpecies(Index j, const std::vector<std::function<double(double)>>& entryDensities) {
    Stream& stream = sweep_.stream;
    const Matrix covariance = symmetricInverse(precision_);
    // The scores' means, unlike the evidence, keep their digits when another species pins a factor.
    const Matrix means = evidence_.lazyProduct(covariance);
    const Matrix products = crossProducts(means);
    const Vector totals = means.transpose().lazyProduct(values.col(j));
    const double squares = values.col(j).squaredNorm();
    const auto sites = static_cast<double>(values.rows());
    // The log likelihood given the other species, as a function of σ.
    const auto fitWith = [&](const Vector& loadings) {
      const double unexplained = squares + loadings.dot(products.lazyProduct(loadings) - 2 * totals);
      return [=, shared = loadings.dot(covariance.lazyProduct(loadings))](double own) {
        return -(sites * std::log(shared + own) + unexplained / (shared + own)) / 2;
      };
    };
    Vector loadings = loadings_.row(j);
    double& variance = variances[j];
    const auto logDensity = [&, fit = fitWith(loadings)](double at) {
      return fit(std::exp(at)) + logPriorOfLogVariance(j, std::exp(at));
    };
    variance = std::exp(sliceStep(std::log(variance), 1, logDensity, stream));
    double current = logDensity(std::log(variance));
    const Index factors = level_.loadings().shape() == Loadings::Shape::Free
                              ? loadings.size()
                              : std::min(j + 1, loadings.size());
    for (Index factor = 0; factor < factors; ++factor) {
      const auto entryTerm = [&](double loading) {
        return entryDensities[factor](loading) + std::log(std::abs(loading));
      };
      const double part = covariance(factor, factor) * square(loadings[factor]);
      const double logOdds =
          std::log(part / variance) + kLongestTrade * std::pow(2 * stream.uniform() - 1, 3);
      const double proposedVariance = (part + variance) * logistic(-logOdds);
      Vector proposed = loadings;
      proposed[factor] = std::copysign(
          std::sqrt((part + variance) * logistic(logOdds) / covariance(factor, factor)), loadings[factor]);
      const double reached = fitWith(proposed)(proposedVariance) + logPriorOfLogVariance(j, proposedVariance);
      if (!stream.accepts(reached + entryTerm(proposed[factor]) - current - entryTerm(loadings[factor])))
        continue;
      std::tie(loadings, variance, current) = std::tuple(proposed, proposedVariance, reached);
    }
    loadings_.row(j) = loadings;
  }

  LevelTerm& level_;
  Sweep& sweep_;
  Matrix loadings_;
  Matrix precision_;
  Matrix evidence_;
};

bool isStandardBySite(const LevelModel& level) {
  const Distribution& scores = level.scores;
  return level.sitesAreNodes && !level.space && !level.hasCovariates() && scores.isGaussian() &&
         scores.centre() == 0 && scores.spread() == 1;
}

}  // namespace

void addUniqueVariances(State& state, Updates& updates) {
  if (!NormalResiduals::suit(state.model.observations)) return;
  for (Index position = 0; position < state.model.namedLevels; ++position) {
    LevelTerm& level = *state.levels[position];
    if (!isStandardBySite(level.model()) || level.priors().exchangeable != nullptr) continue;
    const bool isFull = level.priors().cholesky != nullptr;
    updates.push_back(
        {isFull ? "diagonal trade" : "unique variances", [&state, &level, isFull](Sweep& sweep) {
           if (!NormalResiduals::areDue(state, sweep) || level.factors() == 0) return;
           UniqueVariances steps(state, level, sweep);
           isFull ? steps.tradeDiagonal() : steps.stepEachSpecies();
           steps.drawScores();
         }});
  }
}

}  // namespace sympatry
