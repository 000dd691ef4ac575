// Hamiltonian dynamics over all the terms of a state.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

struct Course {
  bool looksAhead;  // see integrators.hpp
  double size;      // of the time that passes for each gradient
  int gradients;    // at least
};

class Trajectory {
 public:
  explicit Trajectory(State& state) : state_(&state) {}

  // The tuned size for a Course.
  [[nodiscard]] double stepSize(bool looksAhead, const Sweep& sweep) const;

  // Draws the momenta, and any auxiliary variables of the metric.
  void drawMomenta(Sweep& sweep);
  // Mixes fresh noise into the momenta, keeping this correlation with the old ones.
  void refreshMomenta(float persistence, Sweep& sweep);
  [[nodiscard]] Index dimension() const { return std::ssize(momenta_); }
  [[nodiscard]] double kineticEnergy() const;
  [[nodiscard]] double logPrior() const;

  // It starts from a position to which `undo` returns.
  void follow(
      const Course& course, Job& job, const std::function<void()>& atMiddle = [] {});
  void undo();

 private:
  void fillMomenta(Sweep& sweep);
  // A kick of 0 costs no pass over the cells.
  void leap(double kick, double drift, Leap::Stage stage, Job& job);
  // The same, but the kick takes its gradient where `ahead` times a first gradient leads.
  void leapLookingAhead(double ahead, double kick, double drift, Job& job);

  State* state_;
  Floats momenta_;
  Floats lead_;  // 0 between leaps
};

// One Hamiltonian step, from fresh momenta. Gives the log ratio by which the trajectory's end was tested.
double travel(State& state, Trajectory& trajectory, const Course& course, bool tunesLength, Sweep& sweep);

}  // namespace sympatry
