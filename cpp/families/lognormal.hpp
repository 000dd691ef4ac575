// Amounts whose logarithm is normal with mean L. The dispersion is its sd.
#pragma once

#include "families/amounts.hpp"
#include "families/normal.hpp"

namespace sympatry {

// The sampler sees only log y, and so takes it for a normal family.
struct Lognormal : Amounts {
  Lognormal()
      : Amounts({.name = "lognormal",
                 .support = kAboveZero,
                 .parameters = {&kDispersion},
                 .normalSpread = NormalSpread::Sd}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<NormalLanes<true>>;
  }
  double logDensity(double amount, const Cell& cell) const override {
    const double sd = cell.parameters[0];
    return -square((std::log(amount) - cell.predictor) / sd) / 2 - std::log(sd) - std::log(amount) -
           kLogRootTwoPi;
  }
  double mean(const Cell& cell) const override {
    return std::exp(cell.predictor + square(cell.parameters[0]) / 2);
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    return aboveZero(std::exp(cell.predictor + cell.parameters[0] * stream.normal()));
  }
  double presence(const Cell& /*cell*/) const override { return 1; }
  std::optional<double> latentVariance(const Cell& cell) const override { return square(cell.parameters[0]); }
  double startingPredictor(const ResponseSummary& responses) const override { return responses.inner.mean; }
  double startingValue(const Parameter& /*parameter*/, const ResponseSummary& responses) const override {
    return responses.inner.variance > 1e-6 ? std::sqrt(responses.inner.variance) : 1;
  }
  double information(const ByParameter<double>& values, const ResponseSummary& responses) const override {
    return responses.withPrior(1 / square(values[0]));
  }
};

}  // namespace sympatry
