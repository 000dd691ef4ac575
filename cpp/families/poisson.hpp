// Poisson counts with mean exp L.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

SYMPATRY_INLINE Lanes logCount(Lanes count) { return log(max(count, splat(1))); }

// The log density from gap = log mean − logCount, in which counts of millions lose no precision.
SYMPATRY_INLINE Lanes poissonFromGap(Lanes count, Lanes gap) {
  const Lanes excess = expm1(gap);
  return count > 0 ? count * (gap - excess) : -1 - excess;
}

struct PoissonLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 0;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) { return cell.response - exp(cell.predictor); }
  // Half the count keeps steps short while the mean is still far below it.
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return 0.5F * (cell.response + exp(cell.predictor));
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return poissonFromGap(cell.response, cell.predictor - logCount(cell.response));
  }
  // Minus the log probability of a zero.
  SYMPATRY_INLINE static Lanes zeroCost(const CellLanes& cell) { return exp(cell.predictor); }
};

inline double logPoisson(double count, double logMean) {
  return (count == 0 ? 0 : count * logMean) - std::exp(logMean) - logFactorial(count);
}

struct Poisson : Family {
  using Lanewise = PoissonLanes;

  Poisson() : Family({"poisson", kCounts}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<Lanewise>;
  }
  double logDensity(double count, const Cell& cell) const override {
    return logPoisson(count, cell.predictor);
  }
  double mean(const Cell& cell) const override { return std::exp(cell.predictor); }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.poisson(std::exp(cell.predictor));
  }
  std::optional<double> latentVariance(const Cell& cell) const override { return softplus(-cell.predictor); }
  double startingPredictor(const ResponseSummary& responses) const override {
    return std::log(responses.smoothedMean());
  }
};

}  // namespace sympatry
