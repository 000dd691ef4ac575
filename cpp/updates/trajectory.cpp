#include "updates/trajectory.hpp"

#include "updates/integrators.hpp"

namespace sympatry {

double Trajectory::stepSize(bool looksAhead, const Sweep& sweep) const {
  const StepSize& size = state_->step.sizes.of(looksAhead);
  return std::exp(sweep.isWarmUp() ? size.latest : size.average) / std::sqrt(state_->families.stiffness());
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

void Trajectory::follow(const Course& course, Job& job, const std::function<void()>& atMiddle) {
  const Integrator& integrator = course.looksAhead ? kLookingAhead : kLeapfrog;
  const std::span opening = integrator.opening;
  const Stride& regular = integrator.regular;
  const double step = course.size * regular.gradients();
  const Index ends = std::ssize(opening);
  Index left = course.gradients;
  for (const Stride& stride : opening) left -= Index{2} * stride.gradients();
  const Index kicks = 2 * ends + divideUp(std::max<Index>(left, 0), regular.gradients());
  // With no regular kick, the two ends each give up the half step that would have led to one.
  const auto driftBefore = [&](Index kick) {
    const Index depth = std::min(kick, kicks - kick);
    if (depth != ends) return depth < ends ? opening[depth].drift : regular.drift;
    return kicks == 2 * ends ? 2 * integrator.lastOpeningDrift - regular.drift : integrator.lastOpeningDrift;
  };
  if (course.looksAhead) lead_.assign(momenta_.size(), 0);
  for (Term* term : state_->terms) term->begin(job);
  leap(0, step * driftBefore(0), {}, job);
  for (Index at = 0; at < kicks; ++at) {
    const Index depth = std::min(at, kicks - 1 - at);
    const Stride& stride = depth < ends ? opening[depth] : regular;
    const double drift = step * driftBefore(at + 1);
    if (stride.ahead == 0) {
      leap(step * stride.kick, drift, {.isFirstKick = at == 0, .isLast = at + 1 == kicks}, job);
    } else {
      leapLookingAhead(step * step * stride.ahead, step * stride.kick, drift, job);
    }
    if (at + 1 == kicks / 2) atMiddle();
  }
}

// A leap from rest goes to that place. The true leap then takes it back, as a part of its drift.
void Trajectory::leapLookingAhead(double ahead, double kick, double drift, Job& job) {
  momenta_.swap(lead_);
  leap(ahead / drift, drift, {}, job);
  momenta_.swap(lead_);
  for (std::size_t at = 0; at < lead_.size(); at += kLanes)
    store(&momenta_[at], load(&momenta_[at]) - load(&lead_[at]));
  leap(kick, drift, {}, job);
  for (std::size_t at = 0; at < lead_.size(); at += kLanes) {
    store(&momenta_[at], load(&momenta_[at]) + load(&lead_[at]));
    store(&lead_[at], Lanes{});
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
