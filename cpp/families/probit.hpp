// Presence by the probit link, with the latent normal integrated out.
#pragma once

#include "families/lanes.hpp"
#include "simd/curve.hpp"

namespace sympatry {

struct ProbitLanes {
  static constexpr int kNeeds = kSigns;
  static constexpr int kParameters = 0;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return cell.response * hazard(cell.response * cell.predictor);
  }

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes x = max(cell.response * cell.predictor, splat(kHazardFrom));
    const Lanes rate = hazard(x);
    return abs(cell.response) * clamp(rate * (rate + x), 0, 1);
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes x = cell.response * cell.predictor;
    return abs(cell.response) * (isAllAbove(x, -kLogCdfReach) ? kLogCdf(x) : logCdfWithTail(x));
  }

  SYMPATRY_INLINE static Lanes logCdf(Lanes x) {
    const Lanes scaledTail = scaledTailAt(x);
    const Lanes exponent = -0.5F * x * x;
    const auto isLow = x < 0;
    return log(isLow ? scaledTail : 1 - scaledTail * exp(exponent)) + (isLow ? exponent : Lanes{});
  }

  SYMPATRY_INLINE static Lanes cdf(Lanes x) {
    // Far enough out the tail would be a subnormal number, and those are slow.
    const Lanes tail = scaledTailAt(x) * exp(max(-0.5F * x * x, splat(-70)));
    return x < 0 ? tail : 1 - tail;
  }

  // φ(x)/Φ(x), which is all but straight below the table.
  SYMPATRY_INLINE static Lanes hazard(Lanes x) { return kHazard(x) + 0.985F * max(kHazardFrom - x, Lanes{}); }

 private:
  static constexpr float kHazardFrom = -5.5F;
  // Most cells of a large survey lie beyond this, and what is left of the hazard there adds up over them.
  static constexpr float kHazardTo = 5.75F;
  static constexpr float kLogCdfReach = 6;
  static constexpr float kTailRate = 0.25F;

  // A cell's value must not depend on its neighbours in the lanes.
  __attribute__((noinline, cold)) static Lanes logCdfWithTail(Lanes x) {
    return x > -kLogCdfReach ? kLogCdf(x) : logCdf(x);
  }

  // Φ(−|x|)·exp(x²/2)
  SYMPATRY_INLINE static Lanes scaledTailAt(Lanes x) {
    const Lanes t = 1 / (1 + kTailRate * abs(x));
    return t * polynomial(kScaledTail, 2 * t - 1);
  }

  static inline const Curve<true> kLogCdf{logNormalCdf, -kLogCdfReach, kLogCdfReach};
  static inline const Curve<false> kHazard{
      [](double x) { return std::exp(-x * x / 2 - kLogRootTwoPi - logNormalCdf(x)); }, kHazardFrom,
      kHazardTo};

  // Φ(−a)·exp(a²/2)/t is smooth in t = 1/(1 + a/4) all the way to a = ∞.
  static inline const auto kScaledTail = interpolate<11>(
      [](double centred) {
        const double t = (centred + 1) / 2;
        const double a = (1 / t - 1) / kTailRate;
        return std::exp(logNormalCdf(-a) + a * a / 2) / t;
      },
      -1, 1);
};

// The same with a latent variance other than 1.
struct ScaledProbitLanes {
  static constexpr int kNeeds = kSigns;
  static constexpr int kParameters = 1;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return ProbitLanes::gradient(scaled(cell)) * (1 / sqrt(cell.parameters[0]));
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return ProbitLanes::weight(scaled(cell)) / cell.parameters[0];
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return ProbitLanes::logDensity(scaled(cell));
  }

 private:
  SYMPATRY_INLINE static CellLanes scaled(CellLanes cell) {
    cell.predictor *= 1 / sqrt(cell.parameters[0]);
    return cell;
  }
};

// Its dispersion is the latent variance.
struct Probit : Family {
  Probit()
      : Family({.name = "probit",
                .support = {.lower = 0, .upper = 1, .isWhole = true},
                .parameters = {&kDispersion},
                .isSignOfNormal = true}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& fixed) const override {
    return fixed[0] == 1 ? kKernel<ProbitLanes> : kKernel<ScaledProbitLanes>;
  }
  double logDensity(double response, const Cell& cell) const override {
    return logNormalCdf((response > 0 ? cell.predictor : -cell.predictor) / std::sqrt(cell.parameters[0]));
  }
  double mean(const Cell& cell) const override {
    return normalCdf(cell.predictor / std::sqrt(cell.parameters[0]));
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    return cell.predictor + std::sqrt(cell.parameters[0]) * stream.normal() > 0 ? 1 : 0;
  }
  double presence(const Cell& cell) const override { return mean(cell); }
  std::optional<double> latentVariance(const Cell& cell) const override { return cell.parameters[0]; }
  double startingPredictor(const ResponseSummary& responses) const override {
    return logit(std::min(responses.smoothedMean(), 0.999)) * 0.5;
  }
  double information(const ByParameter<double>& values, const ResponseSummary& /*responses*/) const override {
    return 1 / values[0];
  }
};

}  // namespace sympatry
