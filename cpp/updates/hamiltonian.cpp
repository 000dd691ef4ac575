// Hamiltonian Monte Carlo on all coefficients, loadings and factors at once, given the hyperparameters.
// The metric is the prior's present curvature plus the likelihood's typical one, learnt in warm-up.
#include "updates/update.hpp"

namespace sympatry {
namespace {

double knob(const char* name, double fallback) { const char* text = getenv(name); return text ? atof(text) : fallback; }
const int kLeastLeaps = knob("K_LEAST", 16);
const int kMostLeaps = knob("K_MOST", 32);
const double kTargetAcceptance = knob("K_ACC", 0.8);
// One trajectory in this many takes far shorter steps, to get in and out of places of high curvature.
const int kCautiousEvery = knob("K_CAUT", 10);
constexpr Index kMomentumBlock = 32768;

void learnCurvature(State& state, const Sweep& sweep) {
  constexpr int kEarlySweeps = 40;
  constexpr int kInterval = 4;
  const auto number = static_cast<double>(sweep.number);
  if (sweep.number == 1) return state.learnCurvature(1, sweep.job);
  if (!sweep.isWarmUp()) return;
  if (sweep.number <= kEarlySweeps) return state.learnCurvature(0.5, sweep.job);
  if (sweep.number % kInterval == 0) state.learnCurvature(3 * kInterval / number, sweep.job);
}

void tuneStep(StepTuning& step, double acceptance, const Sweep& sweep) {
  const auto number = static_cast<double>(sweep.number);
  const double gain = std::max(1.5 / std::pow(number, 0.5), 0.03);
  step.logSize = std::clamp(step.logSize + gain * (acceptance - kTargetAcceptance), -20.0, 0.0);
  step.averageLogSize += (step.logSize - step.averageLogSize) * std::min(4 / number, 1.0);
}

double kineticEnergy(const Floats& momenta) {
  return sumOver(std::ssize(momenta), [&](Index at) { return load(&momenta[at]) * load(&momenta[at]); }) / 2;
}

double logPrior(const State& state) {
  double total = 0;
  for (const Term* term : state.terms) total += term->logPrior();
  return total;
}

void drawMomenta(const State& state, Floats& momenta, Sweep& sweep) {
  Index dimension = 0;
  for (const Term* term : state.terms) dimension += term->dimension();
  momenta.resize(dimension);
  if (dimension <= kMomentumBlock) return sweep.stream.fillNormal(momenta.data(), dimension);
  sweep.job.forEach(divideUp(dimension, kMomentumBlock), [&](std::size_t block) {
    const Index first = static_cast<Index>(block) * kMomentumBlock;
    sweep.stream.branch(block).fillNormal(&momenta[first], std::min(kMomentumBlock, dimension - first));
  });
}

// Gives the probability with which the trajectory's end was accepted.
double runTrajectory(State& state, Floats& momenta, float size, int leaps, Sweep& sweep) {
  const Vector fit = state.fit(sweep.job);
  const double startingRest = logPrior(state) - kineticEnergy(momenta);
  for (Term* term : state.terms) term->begin(sweep.job);
  for (int at = 0; at <= leaps; ++at) {
    sweep.job.checkCancelled();
    const Derivatives& forces = state.forces(sweep.job);
    Leap leap{at == 0 || at == leaps ? size / 2 : size, at == leaps ? 0 : size, momenta.data(), sweep.job};
    for (Term* term : state.terms) term->leap(forces, leap);
    state.publish();
  }
  const Vector reached = state.likelihood.bySpecies(fit.size(), sweep.job);
  const double endingRest = logPrior(state) - kineticEnergy(momenta);
  const bool isFinite = std::isfinite(reached.sum() + endingRest);
  const double logRatio = isFinite ? (reached - fit).sum() + endingRest - startingRest : -kInfinity;
  if (sweep.stream.accepts(logRatio)) {
    state.fit(sweep.job) = reached;
  } else {
    for (Term* term : state.terms) term->undo();
    state.publish();
  }
  return logRatio > -kInfinity ? std::exp(std::min(logRatio, 0.0)) : 0;
}

}  // namespace

void addHamiltonian(State& state, Updates& updates) {
  updates.push_back({"hamiltonian", [&state, momenta = Floats()](Sweep& sweep) mutable {
    learnCurvature(state, sweep);
    drawMomenta(state, momenta, sweep);
    Stream& stream = sweep.stream;
    const bool isCautious = stream.below(kCautiousEvery) == 0;
    const double jitter = isCautious ? 0.7 * std::exp(-2 * stream.uniform()) : 0.8 + 0.4 * stream.uniform();
    const double size = std::exp(sweep.isWarmUp() ? state.step.logSize : state.step.averageLogSize) * jitter / std::sqrt(state.families.stiffness());
    const int leaps = kLeastLeaps + stream.below(kMostLeaps - kLeastLeaps + 1);
    const double acceptance = runTrajectory(state, momenta, static_cast<float>(size), leaps, sweep);
    if (!sweep.isWarmUp()) {
      state.step.acceptanceSum += acceptance;
      ++state.step.steps;
    } else if (!isCautious) {
      tuneStep(state.step, acceptance, sweep);
    }
  }});
}

}  // namespace sympatry
