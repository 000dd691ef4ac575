// Hamiltonian dynamics over all the terms of a state.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class Trajectory {
 public:
  explicit Trajectory(State& state) : state_(&state) {}

  // The tuned size of a leapfrog step.
  [[nodiscard]] double stepSize(const Sweep& sweep) const;

  // Draws the momenta, and any auxiliary variables of the metric.
  void drawMomenta(Sweep& sweep);
  // Mixes fresh noise into the momenta, keeping this correlation with the old ones.
  void refreshMomenta(float persistence, Sweep& sweep);
  [[nodiscard]] Index dimension() const { return std::ssize(momenta_); }
  [[nodiscard]] double kineticEnergy() const;
  [[nodiscard]] double logPrior() const;

  // Takes this many steps, each with one gradient, from a position to which `undo` returns.
  void follow(
      double size, int leaps, Job& job, const std::function<void()>& atMiddle = [] {});
  void undo();

 private:
  void fillMomenta(Sweep& sweep);
  // A kick of 0 costs no pass over the cells.
  void leap(double kick, double drift, Leap::Stage stage, Job& job);

  State* state_;
  Floats momenta_;
};

// One Hamiltonian step, from fresh momenta. Gives the log ratio by which the trajectory's end was tested.
double travel(State& state, Trajectory& trajectory, double size, int leaps, bool tunesLength, Sweep& sweep);

}  // namespace sympatry
