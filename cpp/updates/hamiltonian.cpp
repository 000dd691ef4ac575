// Hamiltonian Monte Carlo on all coefficients, loadings and factors at once, and on those
// hyperparameters that their terms move with them.
// The metric is the prior's present curvature plus the likelihood's typical one, learnt in warm-up.
#include "updates/trajectory.hpp"
#include "updates/unique_variances.hpp"

namespace sympatry {
namespace {

// The least and most gradients, for alternate sweeps. Loadings need long trajectories, while the
// hyperparameters, and the coefficients that they hold, gain more from many short ones.
constexpr std::array<std::pair<int, int>, 2> kGradients{{{4, 10}, {23, 39}}};
// With longer steps than this, a long trajectory would only swing to and fro, so it takes fewer.
constexpr double kLongestUsefulStep = 0.27;
constexpr int kEarlySweeps = 40;
// One short trajectory in this many takes far shorter steps, to get in and out of places of high curvature.
constexpr int kCautiousEvery = 5;
constexpr double kDivergentEnergy = 1000;  // as in Stan

void learnCurvature(State& state, const Sweep& sweep) {
  constexpr int kInterval = 4;
  const auto number = static_cast<double>(sweep.number);
  if (sweep.number == 1) return state.learnCurvature(1, sweep.job);
  if (!sweep.isWarmUp()) return;
  if (sweep.number <= kEarlySweeps) return state.learnCurvature(0.5, sweep.job);
  if (sweep.number % kInterval == 0) state.learnCurvature(3 * kInterval / number, sweep.job);
}

// While a chain is still falling towards the posterior, the energy's error grows with the number of values
// that move, and would shorten the steps of a large model to a crawl. So early warm-up divides it by this.
double leniency(const Trajectory& trajectory, const Sweep& sweep) {
  constexpr double kValuesPerUnit = 1000;
  constexpr double kMostSweeps = 150;
  const double progress =
      static_cast<double>(sweep.number) / std::min(0.4 * static_cast<double>(sweep.warmup), kMostSweeps);
  return progress < 1
             ? std::pow(1 + static_cast<double>(trajectory.dimension()) / kValuesPerUnit, 1 - progress)
             : 1;
}

}  // namespace

double travel(State& state, Trajectory& trajectory, const Course& course, bool tunesLength, Sweep& sweep) {
  const Vector fit = state.fit(sweep.job);
  trajectory.drawMomenta(sweep);
  const double startingRest = trajectory.logPrior() - trajectory.kineticEnergy();
  const auto probe = [&] { return tunesLength ? state.probes() : LengthTuning::Probes(); };
  const LengthTuning::Probes start = probe();
  LengthTuning::Probes middle;
  trajectory.follow(course, sweep.job, [&] { middle = probe(); });
  const Vector reached = state.likelihood.bySpecies(fit.size(), sweep.job);
  const double endingRest = trajectory.logPrior() - trajectory.kineticEnergy();
  const bool isFinite = std::isfinite(reached.sum() + endingRest);
  const double logRatio =
      isFinite ? ((reached - fit).sum() + endingRest - startingRest) / leniency(trajectory, sweep)
               : -kInfinity;
  if (tunesLength && logRatio > -kDivergentEnergy) state.step.length.learn(start, middle, probe());
  if (sweep.stream.accepts(logRatio)) {
    state.fit(sweep.job) = reached;
  } else {
    trajectory.undo();
  }
  return logRatio;
}

namespace {

// Other levels have modes between which no length of trajectory helps, or are quicker to move without one.
bool gainsFromLength(const State& state) {
  return std::ranges::any_of(state.levels, [&](const auto& level) {
    return level->priors().exchangeable != nullptr && !isIntegratedOut(state, *level);
  });
}

void step(State& state, Trajectory& trajectory, Sweep& sweep) {
  learnCurvature(state, sweep);
  Stream& stream = sweep.stream;
  // In warm-up, longer trajectories are as much rarer, so that it costs the same.
  const double multiple = state.step.length.multiple();
  const bool isLong =
      sweep.isWarmUp() && multiple > 1 ? stream.uniform() * multiple < 0.5 : sweep.number % 2 == 1;
  const bool isCautious = stream.below(kCautiousEvery) == 0 && !isLong;
  const double jitter = isCautious ? 0.7 * std::exp(-2 * stream.uniform()) : 0.9 + 0.2 * stream.uniform();
  const auto [least, most] = kGradients[isLong ? 1 : 0];
  const bool looksAhead = state.step.sizes.choose(sweep.number, sweep.warmup) && !isCautious;
  const double size = trajectory.stepSize(looksAhead, sweep);
  const double stretch = isLong ? multiple * std::clamp(kLongestUsefulStep / size, 0.4, 1.0) : 1;
  const double wanted = stretch * (least + (most - least) * stream.uniform());
  const Course course{looksAhead, jitter * size, static_cast<int>(std::ceil(wanted))};
  const bool tunesLength =
      isLong && sweep.isWarmUp() && sweep.number > kEarlySweeps && gainsFromLength(state);
  const double logRatio = travel(state, trajectory, course, tunesLength, sweep);
  const double acceptance = logRatio > -kInfinity ? std::exp(std::min(logRatio, 0.0)) : 0;
  if (!sweep.isWarmUp()) {
    state.step.acceptanceSum += acceptance;
    ++state.step.steps;
    state.step.divergences += logRatio > -kDivergentEnergy ? 0 : 1;
  } else if (!isCautious) {
    state.step.sizes.learn(looksAhead, acceptance, sweep.number);
  }
}

}  // namespace

void addHamiltonian(State& state, Updates& updates) {
  updates.push_back({"hamiltonian", [&state, trajectory = Trajectory(state)](Sweep& sweep) mutable {
                       step(state, trajectory, sweep);
                     }});
}

}  // namespace sympatry
