// Amounts above 0 with mean exp L. The dispersion is the gamma's shape.
#pragma once

#include "families/amounts.hpp"
#include "families/gamma_function.hpp"

namespace sympatry {

// The response is log y.
struct GammaLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 1;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return cell.parameters[0] * expm1(cell.response - cell.predictor);
  }
  SYMPATRY_INLINE static Lanes byLogDispersion(const CellLanes& cell) {
    const Lanes shape = cell.parameters[0];
    const Lanes gap = cell.response - cell.predictor;
    return shape * (logLessDigamma(shape + 1) - log1p(1 / shape) + gap - expm1(gap)) + 1;
  }
  // The mean of the expected and the observed information.
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return cell.parameters[0] * 0.5F * (1 + exp(min(cell.response - cell.predictor, splat(40))));
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes gap = cell.response - cell.predictor;
    return gammaPeak(cell.parameters[0]) + cell.parameters[0] * (gap - expm1(gap));
  }
};

struct Gamma : Amounts {
  Gamma() : Amounts({"gamma", kAboveZero, {&kDispersion}}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<GammaLanes>;
  }
  std::optional<DensityPart> partWith(int /*k*/) const override {
    return DensityPart{sumLogDensity<GammaLanes>};
  }
  double logDensity(double amount, const Cell& cell) const override {
    const double gap = std::log(amount) - cell.predictor;
    return gammaPeak(cell.parameters[0]) + cell.parameters[0] * (gap - std::expm1(gap)) - std::log(amount);
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    return aboveZero(std::exp(cell.predictor) * stream.gamma(cell.parameters[0]) / cell.parameters[0]);
  }
  double presence(const Cell& /*cell*/) const override { return 1; }
  double information(const ByParameter<double>& values, const ResponseSummary& responses) const override {
    return responses.withPrior(values[0]);
  }
};

}  // namespace sympatry
