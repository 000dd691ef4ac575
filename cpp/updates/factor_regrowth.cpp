// With a site to each unit, a factor can attach itself to one normal species or another, and
// each choice is a mode. This Metropolis step replaces a factor's loadings, all the species' own variances
// and the factor's range by an independent proposal. The scores move with them, by keeping their values in
// coordinates that are standard under the approximate conditional of each state.
#include "priors/spatial_scores.hpp"
#include "updates/anchored_factor.hpp"

namespace sympatry {
namespace {

constexpr int kTries = 8;
// The shares of sweeps in which a factor is tried.
constexpr double kWarmUpRate = 0.2;
constexpr double kLeastRate = 0.01;
constexpr double kAmpleAcceptance = 0.002;
constexpr double kLeastSignal = 0.25;      // below this, it matters little which species is the anchor
constexpr double kIndependentShare = 0.3;  // of the ranges proposed

struct Candidate {
  AnchoredFactor factor;
  SpatialScores::Range range;
  Eigen::ArrayXf scores;  // by node
  double logWeight = -kInfinity;
};

// The first range of the grid, or else one whose index is log-uniform.
int drawRange(const Grid& grid, Stream& stream) {
  if (grid.size() == 1 || stream.uniform() < kIndependentShare) return 0;
  return std::min(static_cast<int>(std::pow(grid.size(), stream.uniform())), grid.size() - 1);
}

double logWeightOfRange(const Grid& grid, int index) {
  const double proposed = index == 0
                              ? kIndependentShare
                              : (1 - kIndependentShare) * std::log1p(1.0 / index) / std::log(grid.size());
  return std::log(grid.masses[index] / proposed);
}

bool areFarApart(const AnchoredFactor& one, const AnchoredFactor& other) {
  return one.anchor != other.anchor &&
         std::max(one.signals()[one.anchor], other.signals()[other.anchor]) > kLeastSignal;
}

class Regrowth {
 public:
  Regrowth(LevelTerm& level, NormalResiduals& residuals, Index factor, Sweep& sweep)
      : level_(level),
        space_(level.priors().ownRanges),
        nodeOfSite_(level.model().nodeOfSite),
        residuals_(residuals),
        factor_(factor),
        sweep_(sweep) {}

  // Gives the mean probability of accepting another anchor.
  double run() {
    auto& part = level_.priors().shrinkage->parts[0];
    Matrix loadings = level_.loadings().get();
    const Vector own = loadings.col(factor_)(residuals_.columns);
    Candidate current;
    current.scores = level_.scores().values().col(factor_).head(level_.model().nodes);
    addToResiduals(current.scores, own);
    const AnchoredProposal proposal(residuals_, part.standardised.prior(), part.scales()[factor_]);
    current.factor = proposal.weigh(own, sweep_.stream);
    if (space_ != nullptr) current.range = space_->ranges[factor_];
    if (std::isfinite(current.factor.logWeight)) place(current);

    double acceptance = 0;
    bool hasMoved = false;
    for (int attempt = 0; attempt < kTries && std::isfinite(current.logWeight); ++attempt) {
      sweep_.job.checkCancelled();
      Candidate proposed = propose(proposal);
      if (!std::isfinite(proposed.logWeight)) continue;
      const double logRatio = proposed.logWeight - current.logWeight;
      if (areFarApart(proposed.factor, current.factor))
        acceptance += std::exp(std::min(logRatio, 0.0)) / kTries;
      if (!sweep_.stream.accepts(logRatio) || !othersAccept(current, proposed)) continue;
      current = std::move(proposed);
      hasMoved = true;
    }
    addToResiduals(current.scores, -current.factor.loadings);
    if (!hasMoved) return acceptance;
    level_.scores().set(scoresWith(current));
    if (space_ != nullptr) space_->ranges[factor_] = current.range;
    loadings.col(factor_)(residuals_.columns) = current.factor.loadings;
    level_.loadings().set(loadings);
    residuals_.variances = current.factor.variances;
    residuals_.storeVariances();
    return acceptance;
  }

 private:
  [[nodiscard]] Matrix scoresWith(const Candidate& candidate) const {
    Matrix scores = level_.scores().get();
    scores.col(factor_) = candidate.scores.cast<double>();
    return scores;
  }

  // Species that are not normal keep their loadings, and have a test of their own.
  bool othersAccept(const Candidate& current, const Candidate& proposed) {
    const auto fitOf = [&](const Candidate& candidate) {
      return residuals_.fitOfOthers(level_, scoresWith(candidate), sweep_.job);
    };
    return !residuals_.leavesOthers() || sweep_.stream.accepts(fitOf(proposed) - fitOf(current));
  }

  void addToResiduals(const Eigen::ArrayXf& scores, const Vector& loadings) {
    const Vector bySite = scores(nodeOfSite_).cast<double>();
    for (Index j = 0; j < loadings.size(); ++j) residuals_.values.col(j) += loadings[j] * bySite;
  }

  Candidate propose(const AnchoredProposal& proposal) {
    Candidate candidate;
    candidate.factor = proposal.draw(sweep_.stream);
    if (!std::isfinite(candidate.factor.logWeight)) return candidate;
    if (space_ != nullptr) {
      const Grid& grid = space_->process().grid();
      const int index = drawRange(grid, sweep_.stream);
      if (grid.masses[index] == 0) return candidate;
      candidate.range = space_->rangeAt(index, sweep_.job);
    }
    place(candidate);
    return candidate;
  }

  // Reads the standard coordinates off the first candidate's scores, and gives each later one its scores.
  void place(Candidate& candidate) {
    const AnchoredFactor& factor = candidate.factor;
    const Index nodes = level_.model().nodes;
    const bool isFirst = standard_.size() == 0;
    Eigen::ArrayXf linear = Eigen::ArrayXf::Zero(nodes);
    Eigen::ArrayXf precisions = linear;
    linear(nodeOfSite_) = factor.evidence.cast<float>();
    precisions(nodeOfSite_).setConstant(static_cast<float>(factor.precision - 1));
    candidate.logWeight = factor.logWeight;
    if (space_ == nullptr) {
      const Eigen::ArrayXf sds = (1 + precisions).sqrt().inverse();
      if (isFirst) standard_ = candidate.scores / sds - sds * linear;
      if (!isFirst) candidate.scores = sds * (standard_ + sds * linear);
      return;
    }
    const ParentWeights prior = space_->weights(candidate.range);
    SpatialBasis basis(prior, precisions.data());
    if (isFirst) {
      basis.enter(candidate.scores.data());
      standard_ = basis.position - basis.centre(linear);
    } else {
      basis.position = standard_ + basis.centre(linear);
      candidate.scores.resize(nodes);
      basis.leave(candidate.scores.data());
    }
    // The factor's weight integrated independent scores out. Their conditional over their prior undoes that.
    const Vector bySite = candidate.scores(nodeOfSite_).cast<double>();
    const double undone = static_cast<double>(bySite.size()) * std::log(factor.precision) +
                          bySite.squaredNorm() -
                          factor.precision * (bySite - factor.evidence / factor.precision).squaredNorm();
    candidate.logWeight += undone / 2 + prior.logDensity(candidate.scores.data()) + basis.logJacobian() +
                           logWeightOfRange(space_->process().grid(), candidate.range.index);
  }

  LevelTerm& level_;
  SpatialScores* space_;
  const std::vector<int>& nodeOfSite_;
  NormalResiduals& residuals_;
  Index factor_;
  Sweep& sweep_;
  Eigen::ArrayXf standard_;
};

// After warm-up, a factor is tried only as often as warm-up showed it to be promising.
void regrowFactors(State& state, LevelTerm& level, Sweep& sweep) {
  if (!NormalResiduals::areDue(state, sweep)) return;
  std::optional<NormalResiduals> residuals;
  for (Index factor = 0; factor < std::min(level.factors(), level.regrowthAcceptance.size()); ++factor) {
    double& acceptance = level.regrowthAcceptance[factor];
    const double rate = sweep.isWarmUp() ? kWarmUpRate : std::max(acceptance / kAmpleAcceptance, kLeastRate);
    if (sweep.stream.uniform() > rate) continue;
    if (!residuals) residuals.emplace(state, sweep);
    const double found = Regrowth(level, *residuals, factor, sweep).run();
    if (sweep.isWarmUp())
      acceptance += (found - acceptance) * std::min(8.0 / static_cast<double>(sweep.number), 0.5);
  }
}

bool hasOneSitePerNode(const LevelModel& level) {
  std::vector<int> nodes = level.nodeOfSite;
  std::ranges::sort(nodes);
  return std::ranges::adjacent_find(nodes) == nodes.end();
}

}  // namespace

void addFactorRegrowth(State& state, Updates& updates) {
  if (std::ranges::none_of(state.model.observations.species, NormalResiduals::hasFreeVariance)) return;
  for (const auto& level : state.levels) {
    const LevelModel& model = level->model();
    if (level->priors().shrinkage == nullptr || model.hasCovariates() || !hasOneSitePerNode(model)) continue;
    if (model.space && !model.space->keepsAllRanges()) continue;
    updates.push_back(
        {"factor regrowth", [&state, &level](Sweep& sweep) { regrowFactors(state, *level, sweep); }});
  }
}

}  // namespace sympatry
