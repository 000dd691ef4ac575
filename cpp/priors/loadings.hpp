// A level's loadings Λ under one of their priors.
#pragma once

#include <memory>
#include <string>

#include "priors/field.hpp"
#include "priors/scale.hpp"
#include "support/recorder.hpp"

namespace sympatry {

// The predictor's layout: padded species × (covariates · factors), with a covariate's factors side by side.
using LoadingColumns = Eigen::Ref<const FloatMatrix>;

class Loadings {
 public:
  enum class Shape : std::uint8_t { Free, LowerTriangular, Constant };

  virtual ~Loadings() = default;

  [[nodiscard]] virtual Shape shape() const = 0;
  [[nodiscard]] virtual Index factors() const = 0;
  virtual void write(Eigen::Ref<FloatMatrix> columns) const = 0;

  // The layout of the joint moves: (species · covariates) × factors.
  [[nodiscard]] virtual Matrix get() const = 0;
  virtual void set(const Matrix& loadings) = 0;
  // The log prior is that of independent normals with these precisions and this mean, plus `excess`.
  [[nodiscard]] virtual Matrix precisions() const = 0;
  [[nodiscard]] virtual double mean() const { return 0; }
  [[nodiscard]] virtual double excess(const Matrix& /*loadings*/) const { return 0; }

  // The prior of a species' loading on a factor, with any ψ integrated out. Only where they are independent.
  [[nodiscard]] virtual std::function<double(double)> entryDensity(Index /*factor*/) const { return {}; }

  // The sd that multiplies all the loadings, if there is one.
  virtual Scale* commonScale() { return nullptr; }

  [[nodiscard]] virtual Index dimension() const = 0;
  virtual void learn(const LoadingColumns& curvature, float rate) = 0;
  virtual void begin() = 0;
  virtual void leap(const LoadingColumns& gradient, Leap& leap) = 0;
  virtual void undo() = 0;
  [[nodiscard]] virtual double logPrior() const = 0;

  virtual void exchange(Archive& archive) = 0;
  virtual void record(Recorder& /*recorder*/, const std::string& /*suffix*/) const {}
};

}  // namespace sympatry
