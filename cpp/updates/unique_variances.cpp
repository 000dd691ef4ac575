// With factors by site, a normal species' own variance σ trades against its loadings, and as σ nears 0 the
// factors become pinned to that species. These steps therefore integrate η out, so that a site's residuals
// are N(0, ΛΛᵀ + diag σ), and draw η from its Gaussian conditional afterwards.
#include "updates/unique_variances.hpp"

#include "priors/exchangeable_loadings.hpp"
#include "updates/species_steps.hpp"

namespace sympatry {
namespace {

constexpr double kLargestSignalToSubtract = 1e8;  // beyond which rounding would swamp the other species

constexpr int kMostTests = 8;  // each costs a pass over the cells
// Among more species than this for each exchangeable factor, none has one to itself.
constexpr Index kMostSpeciesPerFactor = 3;

class UniqueVariances : NormalResiduals {
 public:
  UniqueVariances(State& state, LevelTerm& level, Sweep& sweep)
      : NormalResiduals(state, sweep),
        level_(level),
        exchangeable_(level.priors().exchangeable),
        sweep_(sweep),
        scores_(level.scores().get()),
        loadings_(level.loadings().get()(columns, Eigen::all)) {
    for (Index j = 0; j < values.cols(); ++j)
      values.col(j).noalias() += scores_ * loadings_.row(j).transpose();
    if (exchangeable_ != nullptr) precisions_ = level.loadings().precisions();
    for (Index factor = 0; factor < loadings_.cols(); ++factor)
      entryDensities_.push_back(level.loadings().entryDensity(factor));
  }

  void run() {
    if (leavesOthers()) {
      testSomeSpecies();
    } else {
      level_.priors().cholesky != nullptr ? tradeDiagonal() : stepEachSpecies();
      FloatMatrix noise(scores_.rows(), scores_.cols());
      sweep_.stream.fillNormal(noise.data(), noise.size());
      scores_ = scoresFrom(noise.cast<double>());
    }
    if (!scores_.allFinite()) return;
    level_.scores().set(scores_);
    if (exchangeable_ != nullptr) exchangeable_->stretch(stretchedBy_);
    Matrix all = level_.loadings().get();
    all(columns, Eigen::all) = loadings_;
    level_.loadings().set(all);
    storeVariances();
  }

 private:
  void stepEachSpecies() {
    // The steps need only the residuals' cross products, so a root of those can stand in for many sites.
    const Index factors = loadings_.cols();
    const bool isRootCheaper =
        values.rows() >= 2 * values.cols() && values.cols() < 4 * factors * (factors + 2);
    const Matrix root = isRootCheaper ? lowerRoot(crossProducts(values)).transpose() : Matrix();
    const Matrix& rows = isRootCheaper && root.allFinite() ? root : values;
    gather(rows);
    for (Index j = 0; j < variances.size(); ++j) {
      if (!isEstimated(j)) continue;
      sweep_.job.checkCancelled();
      const bool isDominant = loadings_.row(j).squaredNorm() > kLargestSignalToSubtract * variances[j];
      isDominant ? gather(rows, j) : count(rows, j, -1);
      SpeciesSteps steps = stepsOf(rows, j);
      steps.sliceVariance(sweep_.stream);
      for (Index factor = 0; factor < factorsOf(j); ++factor)
        exchangeable_ != nullptr ? steps.sliceLoading(factor, sweep_.stream)
                                 : steps.trade(factor, sweep_.stream);
      loadings_.row(j) = steps.loadings;
      variances[j] = steps.variance;
      count(rows, j, 1);
    }
    if (exchangeable_ != nullptr) stretch(rows);
  }

  // A slice step that multiplies the level's scale and all its loadings, with each σ making up the change in
  // its species' variance.
  void stretch(const Matrix& rows) {
    const Matrix loadings = loadings_;
    const Vector before = variances;
    const Vector squares = rows.colwise().squaredNorm();
    const auto logDensity = [&](double logBy) {
      loadings_ = std::exp(logBy) * loadings;
      double total = exchangeable_->logRatioOfStretch(std::exp(logBy));
      for (Index j = 0; j < variances.size(); ++j) {
        if (!isEstimated(j)) continue;
        variances[j] = before[j] - std::expm1(2 * logBy) * loadings.row(j).squaredNorm();
        total +=
            variances[j] > 0 ? logPriorOfLogVariance(j, variances[j]) - std::log(variances[j]) : -kInfinity;
      }
      if (!(total > -kInfinity)) return total;
      gather(rows);
      const Matrix root = lowerRoot(precision_);
      const double logDeterminant = variances.array().log().sum() + 2 * root.diagonal().array().log().sum();
      const double explained = evidence_.lazyProduct(lowerInverse(root).transpose()).squaredNorm();
      return total - (static_cast<double>(values.rows()) * logDeterminant +
                      squares.cwiseQuotient(variances).sum() - explained) /
                         2;
    };
    const double logBy = sliceStep(0, 1.5, logDensity, sweep_.stream);
    logDensity(logBy);
    stretchedBy_ = std::exp(logBy);
  }

  // Beside species that are not normal, η cannot be drawn. It keeps its standardised value in that same
  // conditional instead, and those species test each step. They hardly notice one in a σ that is near 0.
  void testSomeSpecies() {
    Stream& stream = sweep_.stream;
    std::vector<Index> members;
    for (Index j = 0; j < variances.size(); ++j) {
      if (isEstimated(j)) members.push_back(j);
    }
    gather(values);
    const Matrix root = lowerRoot(precision_);
    const Matrix noise = scores_.lazyProduct(root) - evidence_.lazyProduct(lowerInverse(root).transpose());
    double fit = fitOfOthers(level_, scores_, sweep_.job);
    for (Index test = 0; test < std::min<Index>(2 * std::ssize(members), kMostTests); ++test) {
      const Index j = members[stream.below(static_cast<int>(members.size()))];
      gather(values, j);
      SpeciesSteps steps = stepsOf(values, j);
      stream.below(2) == 0 ? steps.sliceVariance(stream)
                           : steps.trade(stream.below(static_cast<int>(factorsOf(j))), stream);
      if (steps.variance == variances[j]) continue;
      const auto exchange = [&] {
        loadings_.row(j).swap(steps.loadings.transpose());
        std::swap(variances[j], steps.variance);
      };
      exchange();
      const Matrix proposed = scoresFrom(noise);
      const double reached = fitOfOthers(level_, proposed, sweep_.job);
      if (proposed.allFinite() && stream.accepts(reached - fit)) {
        std::tie(scores_, fit) = std::pair(proposed, reached);
      } else {
        exchange();
      }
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

  Matrix scoresFrom(const Matrix& noise) {
    gather(values);
    const Matrix inverseRoot = lowerInverse(lowerRoot(precision_));
    return Matrix(evidence_.lazyProduct(inverseRoot.transpose()) + noise).lazyProduct(inverseRoot);
  }

  // Given the species counted, a site's η is N(precision⁻¹ · its evidence, precision⁻¹).
  void count(const Matrix& rows, Index j, double sign) {
    const Eigen::RowVectorXd weighted = sign / variances[j] * loadings_.row(j);
    precision_ += loadings_.row(j).transpose().lazyProduct(weighted);
    for (Index factor = 0; factor < weighted.size(); ++factor)
      evidence_.col(factor) += weighted[factor] * rows.col(j);
  }

  void gather(const Matrix& rows, Index leftOut = -1) {
    precision_.setIdentity(loadings_.cols(), loadings_.cols());
    evidence_.setZero(rows.rows(), loadings_.cols());
    for (Index j = 0; j < variances.size(); ++j) {
      if (j != leftOut) count(rows, j, 1);
    }
  }

  // All species but this one must have been counted.
  SpeciesSteps stepsOf(const Matrix& rows, Index j) const {
    const Matrix covariance = symmetricInverse(precision_);
    const auto entryDensity = [this, column = columns[j]](Index factor, double loading) {
      return exchangeable_ != nullptr ? -precisions_(column, factor) * square(loading) / 2
                                      : entryDensities_[factor](loading);
    };
    // The scores' means, unlike the evidence, keep their digits when another species pins a factor.
    return {*this,       j, rows.col(j), covariance, evidence_.lazyProduct(covariance), loadings_.row(j),
            entryDensity};
  }

  [[nodiscard]] Index factorsOf(Index j) const {
    const bool isFree = level_.loadings().shape() == Loadings::Shape::Free;
    return isFree ? loadings_.cols() : std::min<Index>(columns[j] + 1, loadings_.cols());
  }

  LevelTerm& level_;
  ExchangeableLoadings* exchangeable_;
  Sweep& sweep_;
  double stretchedBy_ = 1;
  Matrix scores_;
  Matrix loadings_;
  // The loadings' prior is the one or the other.
  Matrix precisions_;
  std::vector<std::function<double(double)>> entryDensities_;
  Matrix precision_;
  Matrix evidence_;
};

bool isStandardBySite(const LevelModel& level) {
  const Distribution& scores = level.scores;
  return level.sitesAreNodes && !level.space && !level.hasCovariates() && scores.isGaussian() &&
         scores.centre() == 0 && scores.spread() == 1;
}

bool suitsLevel(const Observations& observations, const LevelTerm& level) {
  if (!isStandardBySite(level.model()) ||
      std::ranges::none_of(observations.species, NormalResiduals::hasFreeVariance))
    return false;
  if (level.priors().exchangeable != nullptr)
    return observations.parts[0].count <= kMostSpeciesPerFactor * level.factors();
  return level.priors().cholesky == nullptr ||
         std::ranges::all_of(observations.species, NormalResiduals::suits);
}

}  // namespace

bool isIntegratedOut(const State& state, const LevelTerm& level) {
  const Observations& observations = state.model.observations;
  return suitsLevel(observations, level) && NormalResiduals::interval(state) == 1 &&
         std::ranges::all_of(observations.species, NormalResiduals::hasFreeVariance);
}

void addUniqueVariances(State& state, Updates& updates) {
  for (Index position = 0; position < state.model.namedLevels; ++position) {
    LevelTerm& level = *state.levels[position];
    if (!suitsLevel(state.model.observations, level)) continue;
    const bool isFull = level.priors().cholesky != nullptr;
    updates.push_back({isFull ? "diagonal trade" : "unique variances", [&state, &level](Sweep& sweep) {
                         if (NormalResiduals::areDue(state, sweep) && level.factors() > 0)
                           UniqueVariances(state, level, sweep).run();
                       }});
  }
}

}  // namespace sympatry
