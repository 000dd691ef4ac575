// Successes by the logit link, in one trial or many.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

struct BernoulliLanes {
  static constexpr int kNeeds = kSigns;
  static constexpr int kParameters = 0;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return cell.response / (1 + exp(cell.response * cell.predictor));
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes rarer = logistic(-abs(cell.predictor));
    return abs(cell.response) * rarer * (1 - rarer);
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return -abs(cell.response) * softplus(cell.response * cell.predictor).ofNegative;
  }
};

struct BinomialLanes {
  static constexpr int kNeeds = kTrials;
  static constexpr int kParameters = 0;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return cell.response - cell.trials * logistic(cell.predictor);
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes rarer = logistic(-abs(cell.predictor));
    return cell.trials * rarer * (1 - rarer);
  }

  // Measured from the observed share, so that the terms stay small when the trials are many.
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes failures = cell.trials - cell.response;
    const auto mostFail = cell.response < failures;
    const Lanes fewer = mostFail ? cell.response : failures;
    const Lanes more = mostFail ? failures : cell.response;
    const Lanes logOdds = mostFail ? cell.predictor : -cell.predictor;
    const Lanes gap = logOdds - log(max(fewer, splat(1)) / max(more, splat(1)));
    return fewer > 0 ? -lossFromBest(fewer, cell.trials, gap) : -cell.trials * softplus(logOdds).ofValue;
  }
};

struct Binomial : Family {
  Binomial() : Family({"binomial", {.lower = 0, .isWhole = true, .isBoundedByTrials = true}}) {}

  const Kernel& kernel(bool usesTrials, const ByParameter<double>& /*fixed*/) const override {
    return usesTrials ? kKernel<BinomialLanes> : kKernel<BernoulliLanes>;
  }
  double logDensity(double response, const Cell& cell) const override {
    return logFactorial(cell.trials) - logFactorial(response) - logFactorial(cell.trials - response) -
           response * softplus(-cell.predictor) - (cell.trials - response) * softplus(cell.predictor);
  }
  double mean(const Cell& cell) const override { return cell.trials * logistic(cell.predictor); }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.binomial(cell.trials, logistic(cell.predictor));
  }
  std::optional<double> latentVariance(const Cell& cell) const override {
    return square(std::numbers::pi) / (3 * cell.trials);
  }
  double startingPredictor(const ResponseSummary& responses) const override {
    return logit(std::min(responses.smoothedMean() / responses.trials, 0.999));
  }
};

}  // namespace sympatry
