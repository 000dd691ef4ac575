// Normal responses, whose dispersion is a variance (hmsc) or an sd (jsdm).
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

template <bool DispersionIsSd>
struct NormalLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 1;

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return 1 / (DispersionIsSd ? cell.parameters[0] * cell.parameters[0] : cell.parameters[0]);
  }
  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return (cell.response - cell.predictor) * weight(cell);
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return -0.5F * ((cell.response - cell.predictor) * gradient(cell) - log(weight(cell)));
  }
};

template <NormalSpread Spread>
struct Normal : Family {
  explicit Normal(const char* familyName)
      : Family({.name = familyName, .support = {}, .parameters = {&kDispersion}, .normalSpread = Spread}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<NormalLanes<Spread == NormalSpread::Sd>>;
  }
  double logDensity(double response, const Cell& cell) const override {
    return -square((response - cell.predictor) / sd(cell)) / 2 - std::log(sd(cell)) - kLogRootTwoPi;
  }
  double mean(const Cell& cell) const override { return cell.predictor; }
  double simulate(const Cell& cell, Stream& stream) const override {
    return cell.predictor + sd(cell) * stream.normal();
  }
  double presence(const Cell& cell) const override { return normalCdf(cell.predictor / sd(cell)); }
  std::optional<double> latentVariance(const Cell& cell) const override { return square(sd(cell)); }
  double startingPredictor(const ResponseSummary& responses) const override { return responses.mean; }
  double startingValue(const Parameter& /*parameter*/, const ResponseSummary& responses) const override {
    return responses.variance > 0 ? fromVariance(responses.variance) : 1;
  }
  double information(const ByParameter<double>& values, const ResponseSummary& /*responses*/) const override {
    return 1 / toVariance(values[0]);
  }
  double unitOfFirst(const ByParameter<double>& /*values*/, double /*centre*/, double scale) const override {
    return fromVariance(square(scale));
  }

 private:
  static double sd(const Cell& cell) {
    return Spread == NormalSpread::Sd ? cell.parameters[0] : std::sqrt(cell.parameters[0]);
  }
};

}  // namespace sympatry
