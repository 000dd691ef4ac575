#include "updates/trajectory.hpp"

namespace sympatry {

double Trajectory::stepSize(const Sweep& sweep) const {
  return std::exp(sweep.isWarmUp() ? state_->step.logSize : state_->step.averageLogSize) /
         std::sqrt(state_->families.stiffness());
}

void Trajectory::drawMomenta(Sweep& sweep) {
  for (Term* term : state_->terms) term->drawMetric(sweep.stream);
  fillMomenta(sweep);
}

void Trajectory::fillMomenta(Sweep& sweep) {
  constexpr Index kLeastOuterlock = 32768;
  Index dimension = 0;
  for (const Term* term : state_->terms) dimension += term->dimension();
  momenta_.resize(dimension);
  if (dimension <= kLeastOuterlock) return sweep.stream.fillNormal(momenta_.data(), dimension);
  const Stream streams(sweep.stream.bits());
  sweep.job.forEach(divideUp(dimension, kLeastOuterlock), [&](std::size_t block) {
    const Index first = static_cast<Index>(block) * kLeastOuterlock;
    streams.branch(block).fillNormal(&momenta_[first], std::min(kLeastOuterlock, dimension - first));
  });
}

void Trajectory::refreshMomenta(float persistence, Sweep& sweep) {
  const Floats old = momenta_;
  fillMomenta(sweep);
  const float novelty = std::sqrt(1 - persistence * persistence);
  for (std::size_t at = 0; at < old.size(); at += kLanes)
    store(&momenta_[at], persistence * load(&old[at]) + novelty * load(&momenta_[at]));
}

double Trajectory::kineticEnergy() const {
  return sumOver(std::ssize(momenta_), [&](Index at) { return load(&momenta_[at]) * load(&momenta_[at]); }) /
         2;
}

double Trajectory::logPrior() const {
  double total = 0;
  for (const Term* term : state_->terms) total += term->logPrior();
  return total;
}

// Steps come in pairs whose middle drift is the longest. That all but cancels the energy error of a Gaussian
// (Blanes, Casas and Sanz-Serna 2014), which is what limits the step in many dimensions. Long steps are
// limited by stability instead, and there the plain leapfrog's even drifts are best.
void Trajectory::follow(double size, int leaps, Job& job, const std::function<void()>& atMiddle) {
  constexpr double kLeastOuter = 0.4;
  const double outer = leaps % 2 == 1 ? 0.5 : std::clamp(kLeastOuter + 0.4 * (size - 0.25), kLeastOuter, 0.5);
  for (Term* term : state_->terms) term->begin(job);
  leap(0, outer * size, {}, job);
  for (int at = 1; at <= leaps; ++at) {
    const double drift = at == leaps ? outer : 2 * (at % 2 == 1 ? 1 - outer : outer);
    leap(size, drift * size, {.isFirstKick = at == 1, .isLast = at == leaps}, job);
    if (at == leaps / 2) atMiddle();
  }
}

void Trajectory::leap(double kick, double drift, Leap::Stage stage, Job& job) {
  job.checkCancelled();
  Derivatives& gradients = kick == 0 ? state_->noGradients() : state_->gradients(job);
  Leap leap{static_cast<float>(kick), static_cast<float>(drift), momenta_.data(), job, stage};
  for (Term* term : state_->terms) term->leap(gradients, leap);
  for (auto term = state_->terms.rbegin(); term != state_->terms.rend(); ++term)
    (*term)->arrive(state_->predictor);
}

void Trajectory::undo() {
  for (Term* term : state_->terms) term->undo();
  state_->publish();
}

}  // namespace sympatry
