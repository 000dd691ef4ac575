// Hamiltonian dynamics over all the terms of a state.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class Trajectory {
 public:
  explicit Trajectory(State& state) : state_(&state) {}

  // The tuned size of a leapfrog step.
  [[nodiscard]] double stepSize(const Sweep& sweep) const;

  void drawMomenta(Sweep& sweep);
  // Mixes fresh noise into the momenta, keeping this correlation with the old ones.
  void refreshMomenta(float persistence, Sweep& sweep);
  [[nodiscard]] double kineticEnergy() const;
  [[nodiscard]] double logPrior() const;

  // Fixes the metric, and the position to which `undo` returns.
  void begin(Job& job);
  // A kick of 0 costs no pass over the cells.
  void leap(double kick, double drift, Job& job);
  void undo();

 private:
  State* state_;
  Floats momenta_;
};

}  // namespace sympatry
