#include "updates/trajectory.hpp"

namespace sympatry {

double Trajectory::stepSize(const Sweep& sweep) const {
  return std::exp(sweep.isWarmUp() ? state_->step.logSize : state_->step.averageLogSize) /
         std::sqrt(state_->families.stiffness());
}

void Trajectory::drawMomenta(Sweep& sweep) {
  constexpr Index kBlock = 32768;
  Index dimension = 0;
  for (const Term* term : state_->terms) dimension += term->dimension();
  momenta_.resize(dimension);
  if (dimension <= kBlock) return sweep.stream.fillNormal(momenta_.data(), dimension);
  const Stream streams(sweep.stream.bits());
  sweep.job.forEach(divideUp(dimension, kBlock), [&](std::size_t block) {
    const Index first = static_cast<Index>(block) * kBlock;
    streams.branch(block).fillNormal(&momenta_[first], std::min(kBlock, dimension - first));
  });
}

void Trajectory::refreshMomenta(float persistence, Sweep& sweep) {
  const Floats old = momenta_;
  drawMomenta(sweep);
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

void Trajectory::begin(Job& job) {
  for (Term* term : state_->terms) term->begin(job);
}

void Trajectory::leap(double kick, double drift, Job& job) {
  job.checkCancelled();
  const Derivatives& forces = kick == 0 ? state_->noForces() : state_->forces(job);
  Leap leap{static_cast<float>(kick), static_cast<float>(drift), momenta_.data(), job};
  for (Term* term : state_->terms) term->leap(forces, leap);
  state_->publish();
}

void Trajectory::undo() {
  for (Term* term : state_->terms) term->undo();
  state_->publish();
}

}  // namespace sympatry
