// Counts with mean μ and variance μ + μ²/kappa.
#pragma once

#include "families/poisson.hpp"
#include "simd/curve.hpp"
#include "support/special.hpp"

namespace sympatry {

struct NegBinomialLanes {
  static constexpr int kNeeds = kParameters;

  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) {
    const Lanes mean = exp(cell.predictor);
    return (cell.response - mean) / (mean + cell.dispersion) * cell.dispersion;
  }

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes mean = PoissonLanes::weight(cell);
    return mean / (mean + cell.dispersion) * cell.dispersion;
  }

  // The gamma functions are written by Stirling's formula, so that their large parts cancel on paper.
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes kappa = cell.dispersion;
    const Lanes count = max(cell.response, splat(1));
    const Lanes logKappa = log(kappa);
    const Lanes kappaError = stirlingError(kappa + 1) + (kappa + 0.5F) * log1p(1 / kappa) - 1;
    const Lanes atBestMean = stirlingError(count + kappa) - kappaError - 0.5F * log1p(count / kappa);
    // Measured from the mean that equals the count, as in the binomial, so that the terms stay small.
    const Lanes above = cell.predictor - log(count);
    const Lanes loss = lossFromBest(min(count, kappa), count + kappa, count < kappa ? above : -above);
    return cell.response > 0 ? atBestMean - loss : -kappa * softplus(cell.predictor - logKappa).ofValue;
  }

 private:
  // log Γ(x) less Stirling's formula, for x ≥ 1.
  SYMPATRY_INLINE static Lanes stirlingError(Lanes x) {
    const Lanes inverse = 1 / x;
    return inverse * polynomial(kStirling, inverse);
  }

  static inline const auto kStirling = interpolate<8>(
      [](double inverse) {
        const double x = 1 / inverse;
        return (logGamma(x) - (x - 0.5) * std::log(x) + x - kLogRootTwoPi) * x;
      },
      0, 1);
};

}  // namespace sympatry
