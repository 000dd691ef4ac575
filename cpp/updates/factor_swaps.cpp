// Two factors of like strength can hold their places under the shrinkage prior in either order. Each order is
// a mode with its own Omega, and with many species no local move crosses between them. This one exchanges
// the two factors' τ gradually while the dynamics run, relabels them, and tests the whole path at once
// (a nonequilibrium candidate move: Nilmeier, Crooks, Minh and Chodera 2011). A coin sets the order of
// the steps within a stage, so that the reverse of a path is as likely to be tried.
//
// It costs many sweeps, so it is tried after warm-up only as often as warm-up showed it to be promising.
#include "updates/factor_pair.hpp"
#include "updates/trajectory.hpp"

namespace sympatry {
namespace {

constexpr int kLeapsPerStage = 4;
constexpr int kMostStages = 150;
constexpr int kLoadingsPerStage = 3;
constexpr float kPersistence = 0.97F;
constexpr double kLeapsPerSweep = 26;
constexpr double kLargestShareOfWork = 0.5;  // beside that of the sweeps themselves
constexpr double kNearMiss = 3;
constexpr int kTrials = 10;
constexpr int kShortestTrialInterval = 40;
// A factor whose squared loadings sum to less than this share of its neighbour's is no rival to it.
constexpr double kRivalShare = 0.2;

int stagesFor(const State& state, const LevelTerm& level) {
  const Index loadings = state.model.observations.tiling.species * level.model().covariateCount();
  return static_cast<int>(std::clamp<Index>(loadings / kLoadingsPerStage, 2, kMostStages));
}

// The dynamics of one stage. Gives their change in the log prior less the kinetic energy.
double runDynamics(Trajectory& trajectory, Sweep& sweep) {
  const double before = trajectory.logPrior() - trajectory.kineticEnergy();
  trajectory.follow({false, trajectory.stepSize(false, sweep), kLeapsPerStage}, sweep.job);
  return trajectory.logPrior() - trajectory.kineticEnergy() - before;
}

// Gives the log acceptance ratio. The steps that keep each stage's own target add nothing to it.
double trySwap(State& state, LevelTerm& level, Index first, Sweep& sweep) {
  Archive saved;
  state.exchange(saved, sweep.job);
  const bool backwards = sweep.stream.below(2) == 0;
  FactorPair pair(level, first, backwards);
  Trajectory trajectory(state);
  trajectory.drawMomenta(sweep);
  double logRatio = -state.fit(sweep.job).sum();
  const int stages = stagesFor(state, level);
  for (int stage = 0; stage < stages && std::isfinite(logRatio); ++stage) {
    logRatio += pair.moveTo((stage + 0.5) / stages);
    if (backwards) logRatio += runDynamics(trajectory, sweep);
    pair.relax(sweep.stream);
    trajectory.refreshMomenta(kPersistence, sweep);
    if (!backwards) logRatio += runDynamics(trajectory, sweep);
  }
  logRatio += pair.moveTo(1);
  state.forgetFit();
  logRatio += state.fit(sweep.job).sum();
  if (!std::isfinite(logRatio)) logRatio = -kInfinity;
  if (sweep.stream.accepts(logRatio)) {
    pair.relabel(sweep.stream);
    state.forgetFit();
  } else {
    const auto bytes = saved.takeBytes();
    Archive restored(bytes);
    state.exchange(restored, sweep.job);
  }
  return logRatio;
}

void trySwaps(State& state, LevelTerm& level, Sweep& sweep) {
  const std::int64_t interval = std::max<std::int64_t>(sweep.warmup / kTrials, kShortestTrialInterval);
  if (sweep.isWarmUp() && (sweep.number % interval != 0 || sweep.number == interval)) return;
  for (Index first = 0; first < std::min(level.factors() - 1, level.swapAcceptance.size()); ++first) {
    if (!sweep.isWarmUp()) {
      if (level.swapAcceptance[first] == 0) continue;
      const double sweepsOfWork = 1 + stagesFor(state, level) * (kLeapsPerStage + 2) / kLeapsPerSweep;
      if (sweep.stream.uniform() * sweepsOfWork < std::min(level.swapAcceptance[first], kLargestShareOfWork))
        trySwap(state, level, first, sweep);
      continue;
    }
    const Vector strengths = level.loadings().get().colwise().squaredNorm();
    const double logRatio = strengths[first + 1] > kRivalShare * strengths[first]
                                ? trySwap(state, level, first, sweep)
                                : -kInfinity;
    // A near miss counts in full, since a few trials must do.
    level.swapAcceptance[first] +=
        (std::exp(std::min(logRatio + kNearMiss, 0.0)) - level.swapAcceptance[first]) / 4;
  }
}

}  // namespace

void addFactorSwaps(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    if (level->priors().shrinkage == nullptr || level->model().maxFactors < 2) continue;
    updates.push_back({"factor swaps", [&state, &level](Sweep& sweep) { trySwaps(state, *level, sweep); }});
  }
}

}  // namespace sympatry
