// The coefficients β under one of their priors. Here and throughout the core, species are the rows.
#pragma once

#include "simd/tiling.hpp"
#include "support/archive.hpp"
#include "support/recorder.hpp"

namespace sympatry {

class Niches {
 public:
  virtual ~Niches() = default;

  [[nodiscard]] virtual const FloatMatrix& coefficients() const = 0;  // padded
  [[nodiscard]] virtual Matrix get() const = 0;
  virtual void set(const Matrix& beta) = 0;

  // The coordinates of the trajectory, which has the shape of the coefficients.
  virtual FloatMatrix& position() = 0;
  virtual void moved() {}
  virtual void learn(float /*rate*/) {}
  // These turn the likelihood's derivatives in β into the posterior's in the position.
  virtual void completeGradient(FloatMatrix& gradient) = 0;
  virtual void completeCurvature(FloatMatrix& pairs) = 0;
  [[nodiscard]] virtual double logPrior() const = 0;

  // The log prior of β is that of N(mean, Q ⊗ precision⁻¹), plus `excess`.
  [[nodiscard]] const Matrix& mean() const { return mean_; }
  [[nodiscard]] const Matrix& precision() const { return precision_; }
  virtual void solveSpecies(Matrix& /*columns*/) const {}  // by Q
  [[nodiscard]] virtual double excess(const Matrix& /*beta*/) const { return 0; }

  virtual void exchange(Archive& archive) = 0;
  // `transform` takes a species' coefficients to the scale of the original covariates.
  virtual void record(Recorder& recorder, const Matrix& transform) const = 0;

 protected:
  Matrix mean_;
  Matrix precision_;
};

}  // namespace sympatry
