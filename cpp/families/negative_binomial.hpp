// Counts with mean μ and variance μ + μ²/kappa. The dispersion is kappa.
#pragma once

#include "families/gamma_function.hpp"
#include "families/poisson.hpp"

namespace sympatry {

struct NegBinomialLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 1;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    const Lanes mean = exp(cell.predictor);
    return (cell.response - mean) / (mean + cell.parameters[0]) * cell.parameters[0];
  }

  SYMPATRY_INLINE static Lanes byLogDispersion(const CellLanes& cell) {
    const Lanes kappa = cell.parameters[0];
    const Lanes mean = exp(cell.predictor);
    const Lanes excess = (cell.response - mean) / (mean + kappa);
    const Lanes ofKappa = logLessDigamma(kappa + 1) + 1 / kappa - log1p(1 / kappa);
    const Lanes ofGammas = cell.response > 0 ? ofKappa - logLessDigamma(cell.response + kappa) : Lanes{};
    return kappa * (log1p(max(excess, splat(-0.9999999F))) - excess + ofGammas);
  }

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes mean = PoissonLanes::weight(cell);
    return mean / (mean + cell.parameters[0]) * cell.parameters[0];
  }

  // Minus the log probability of a zero.
  SYMPATRY_INLINE static Lanes zeroCost(const CellLanes& cell) {
    return cell.parameters[0] * log1p(exp(cell.predictor) * (1 / cell.parameters[0]));
  }

  // The gamma functions are written by Stirling's formula, so that their large parts cancel on paper.
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes kappa = cell.parameters[0];
    const Lanes count = max(cell.response, splat(1));
    const Lanes logKappa = log(kappa);
    const Lanes kappaError = stirlingError(kappa + 1) + (kappa + 0.5F) * log1p(1 / kappa) - 1;
    const Lanes atBestMean = stirlingError(count + kappa) - kappaError - 0.5F * log1p(count / kappa);
    // Measured from the mean that equals the count, as in the binomial, so that the terms stay small.
    const Lanes above = cell.predictor - log(count);
    const Lanes loss = lossFromBest(min(count, kappa), count + kappa, count < kappa ? above : -above);
    return cell.response > 0 ? atBestMean - loss : -kappa * softplus(cell.predictor - logKappa).ofValue;
  }
};

struct NegBinomial : Family {
  using Lanewise = NegBinomialLanes;

  NegBinomial() : Family({"neg_binomial", kCounts, {&kDispersion}}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<Lanewise>;
  }
  double logDensity(double count, const Cell& cell) const override {
    const double kappa = cell.parameters[0];
    const double logOdds = cell.predictor - std::log(kappa);
    if (count == 0) return -kappa * softplus(logOdds);
    return logGamma(count + kappa) - logGamma(kappa) - logFactorial(count) - count * softplus(-logOdds) -
           kappa * softplus(logOdds);
  }
  double mean(const Cell& cell) const override { return std::exp(cell.predictor); }
  double simulate(const Cell& cell, Stream& stream) const override {
    const double kappa = cell.parameters[0];
    return stream.poisson(std::exp(cell.predictor) * stream.gamma(kappa) / kappa);
  }
  std::optional<double> latentVariance(const Cell& cell) const override {
    return std::log1p(std::exp(-cell.predictor) + 1 / cell.parameters[0]);
  }
  double startingPredictor(const ResponseSummary& responses) const override {
    return std::log(responses.smoothedMean());
  }
};

}  // namespace sympatry
