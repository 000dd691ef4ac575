// One summand of the linear predictor: a chain's values of its parameters, and their part in a trajectory.
#pragma once

#include "model/predictor.hpp"
#include "priors/field.hpp"
#include "support/recorder.hpp"

namespace sympatry {

class Term {
 public:
  Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  // It owns this many of the predictor's columns, from firstColumn on.
  [[nodiscard]] virtual Index columns() const = 0;
  // Makes any other room that it needs there.
  virtual void layOut(Predictor& /*predictor*/) {}
  virtual void publish(Predictor& predictor) = 0;

  // During warm-up, moves its estimate of the likelihood's curvature a share of the way to the present one.
  virtual void learn(Derivatives& curvatures, float rate) = 0;

  // The Hamiltonian step. `begin` fixes the metric from what is held constant, and remembers the position.
  [[nodiscard]] virtual Index dimension() const = 0;
  virtual void drawMetric(Stream& /*stream*/) {}  // any auxiliary variables on which it depends
  virtual void begin(Job& job) = 0;
  virtual void leap(Derivatives& gradients, Leap& leap) = 0;
  // Ends a leap and publishes, after the later terms. An earlier term's values may follow theirs, and it then
  // passes its gradients and curvatures on to them.
  virtual void arrive(Predictor& predictor) { publish(predictor); }
  virtual void undo() = 0;
  [[nodiscard]] virtual double logPrior() const = 0;
  // Some quantities that the data identify, by whose progress the length of a trajectory is tuned.
  [[nodiscard]] virtual Eigen::ArrayXd probes() const { return {}; }

  virtual void exchange(Archive& archive, Job& job) = 0;
  virtual void record(Recorder& recorder) const = 0;

  Index firstColumn = 0;
};

}  // namespace sympatry
