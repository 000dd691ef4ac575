// Two factors of like strength can hold their places under the shrinkage prior in either order. Each order is
// a mode with its own Omega, and with many species no local move crosses between them. This one exchanges
// the two factors' τ gradually while the dynamics run, relabels them, and tests the whole path at once
// (a nonequilibrium candidate move: Nilmeier, Crooks, Minh and Chodera 2011). The path is its own reverse.
//
// It costs many sweeps, so it is tried after warm-up only as often as warm-up showed it to be promising.
#include <numeric>

#include "updates/trajectory.hpp"

namespace sympatry {
namespace {

double knob(const char* name, double fallback) { const char* text = getenv(name); return text ? atof(text) : fallback; }
const int kLeapsPerStage = knob("K_LPS", 4);
const int kMostStages = 150;
const double kStagesPerLength = knob("K_SPL", 0.15);
const float kPersistence = knob("K_PERS", 0.95);
const double kStepShare = knob("K_SS", 0.7);
const double kTransport = knob("K_TR", 1);
constexpr double kLeapsPerSweep = 30;
constexpr int kTrials = 10;
constexpr int kShortestTrialInterval = 40;
// A factor whose squared loadings sum to less than this share of its neighbour's is no rival to it.
constexpr double kRivalShare = 0.2;

class Swap {
 public:
  Swap(State& state, LevelTerm& level, Index first)
      : state_(state), level_(level), loadings_(dynamic_cast<ShrinkageLoadings&>(level.loadings())), first_(first) {
    double length = 0;  // of the path, squared and in rough standard deviations
    for (const auto& part : loadings_.parts) {
      deltas_.push_back(part.delta);
      length += static_cast<double>(part.psi.rows()) * square(std::log(part.delta[first + 1]));
    }
    stages_ = 1 + static_cast<int>(std::fmin(kStagesPerLength * length, kMostStages));
  }

  [[nodiscard]] double sweepsOfWork() const { return 1 + stages_ * (kLeapsPerStage + 1) / kLeapsPerSweep; }

  // Gives the log acceptance ratio.
  double run(Sweep& sweep) {
    Archive saved;
    state_.exchange(saved, sweep.job);
    Trajectory trajectory(state_);
    trajectory.drawMomenta(sweep);
    const auto logDensity = [&] { return state_.fit(sweep.job).sum() + trajectory.logPrior() - trajectory.kineticEnergy(); };
    double logRatio = -logDensity();
    const double size = kStepShare * trajectory.stepSize(sweep);
    for (int stage = 0; stage < stages_; ++stage) {
      if (stage > 0) {
        // The refreshment keeps the target, so its change of energy does not count.
        logRatio -= trajectory.kineticEnergy();
        trajectory.refreshMomenta(kPersistence, sweep);
        logRatio += trajectory.kineticEnergy();
      }
      logRatio += moveAlong((stage + 0.5) / stages_);
      trajectory.begin(sweep.job);
      trajectory.leap(0, size / 2, sweep.job);
      for (int at = 1; at <= kLeapsPerStage; ++at) trajectory.leap(size, at == kLeapsPerStage ? size / 2 : size, sweep.job);
    }
    logRatio += moveAlong(1);
    state_.forgetFit();
    logRatio += logDensity();
    if (getenv("K_LOG")) fprintf(stderr, "swap %d stages %d ratio %.1f\n", (int)level_.firstColumn, stages_, logRatio);
    if (std::isfinite(logRatio) && sweep.stream.accepts(logRatio)) {
      relabel(sweep.stream);
    } else {
      const auto bytes = saved.takeBytes();
      Archive restored(bytes);
      state_.exchange(restored, sweep.job);
    }
    return std::isfinite(logRatio) ? logRatio : -kInfinity;
  }

 private:
  // Sets the two τ this share of the way to each other's place. A loading that the data hold stays where it
  // is, and one that the prior holds follows it. Gives the log Jacobian.
  double moveAlong(double share) {
    double logJacobian = 0;
    for (std::size_t k = 0; k < deltas_.size(); ++k) {
      auto& part = loadings_.parts[k];
      const auto stepsNow = [&] { return FloatMatrix(part.standardised.stepsAt(part.scales().cast<float>()).block(0, first_, part.psi.rows(), 2)); };
      const FloatMatrix before = stepsNow();
      const double shift = std::pow(deltas_[k][first_ + 1], share);
      part.delta = deltas_[k];
      part.delta[first_] *= shift;
      part.delta[first_ + 1] /= square(shift);
      if (first_ + 2 < part.delta.size()) part.delta[first_ + 2] *= shift;
      const Eigen::ArrayXXf ratios = stepsNow().array() / before.array();
      part.standardised.position().block(0, first_, ratios.rows(), 2).array() *= ratios;
      logJacobian += Eigen::ArrayXXd(ratios.cast<double>()).log().sum();
    }
    return logJacobian;
  }

  // Each factor takes along its scores, its range and what has been learnt of its curvature.
  void relabel(Stream& stream) {
    ColumnSources sources(level_.factors());
    std::iota(sources.begin(), sources.end(), 0);
    std::swap(sources[first_], sources[first_ + 1]);
    level_.scores().rearrange(sources, stream);
    for (std::size_t k = 0; k < deltas_.size(); ++k) {
      loadings_.parts[k].standardised.rearrange(sources);
      loadings_.parts[k].delta = deltas_[k];
    }
    state_.forgetFit();
  }

  State& state_;
  LevelTerm& level_;
  ShrinkageLoadings& loadings_;
  Index first_;
  std::vector<Eigen::RowVectorXd> deltas_;
  int stages_;
};

void trySwaps(State& state, LevelTerm& level, Sweep& sweep) {
  const std::int64_t interval = std::max<std::int64_t>(sweep.warmup / kTrials, kShortestTrialInterval);
  if (sweep.isWarmUp() && (sweep.number % interval != 0 || sweep.number == interval)) return;
  for (Index first = 0; first < std::min(level.factors() - 1, level.swapPromise.size()); ++first) {
    if (!sweep.isWarmUp()) {
      if (level.swapPromise[first] == 0) continue;
      Swap swap(state, level, first);
      if (sweep.stream.uniform() * swap.sweepsOfWork() < std::min(2 * level.swapPromise[first], 1.0)) swap.run(sweep);
      continue;
    }
    const Vector strengths = level.loadings().get().colwise().squaredNorm();
    const double logRatio = strengths[first + 1] > kRivalShare * strengths[first] ? Swap(state, level, first).run(sweep) : -kInfinity;
    level.swapPromise[first] += (std::exp(std::min(logRatio + 3, 0.0)) - level.swapPromise[first]) / 4;
  }
}

}  // namespace

void addFactorSwaps(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    if (level->model().kind != LevelModel::Kind::Shrinkage || level->model().maxFactors < 2) continue;
    updates.push_back({"factor swaps", [&state, &level](Sweep& sweep) { trySwaps(state, *level, sweep); }});
  }
}

}  // namespace sympatry
