// Ordered classes 0 to K by the probit link: P(Y ≥ k) = Φ(L − cut k). The first cut point is 0, and the
// others are the family's vector, which all its species share.
#pragma once

#include "families/probit.hpp"

namespace sympatry {

inline constexpr Parameter kCutSteps{"cutSteps", Constraint::Positive, Extent::Vector, "cuts", "", 0.4, 0.4};

struct OrdinalLanes {
  static constexpr int kNeeds = kVector;
  static constexpr int kParameters = 0;

  // The class has the probability Φ(upper) − Φ(lower). It is mirrored if need be, so that the sum of the two
  // is negative and the difference keeps its digits.
  struct Interval {
    Lanes upper;
    Lanes lower;
    Lanes sign;
  };

  SYMPATRY_INLINE static Interval intervalOf(const CellLanes& cell) {
    constexpr float kFar = 1e8;
    Lanes below = cell.response > 0 ? Lanes{} : splat(-kFar);
    Lanes above = cell.response > 0 ? splat(kFar) : Lanes{};
    Lanes k = splat(1);
    for (const float cut : cell.vector) {
      above = cell.response == k ? splat(cut) : above;
      below = cell.response > k ? splat(cut) : below;
      k += 1;
    }
    const Lanes a = cell.predictor - below;
    const Lanes b = cell.predictor - above;
    return {min(a, -b), min(b, -a), a < -b ? splat(1) : splat(-1)};
  }

  // Minus the mean of a standard normal within the interval, which bounds the error where that is narrow.
  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    const auto [upper, lower, sign] = intervalOf(cell);
    const Lanes densityRatio = exp(max(0.5F * (upper - lower) * (upper + lower), splat(-40)));
    const Lanes atUpper = ProbitLanes::hazard(upper);
    const Lanes atLower = ProbitLanes::hazard(lower);
    const Lanes slope = atUpper * atLower * (1 - densityRatio) / (atLower - densityRatio * atUpper);
    return sign * min(max(slope, -upper), -lower);
  }

  // A class tells as much as a normal response if it is narrow, and as a presence if it is wide.
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const auto [upper, lower, sign] = intervalOf(cell);
    CellLanes presence = cell;
    presence.predictor = upper;
    presence.response = splat(1);
    const Lanes squared = (upper - lower) * (upper - lower);
    return max(ProbitLanes::weight(presence), 1 / (1 + squared * (1.F / 12 + squared / 200)));
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const auto [upper, lower, sign] = intervalOf(cell);
    const Lanes whole = ProbitLanes::logCdf(upper);
    return whole + log(max(-expm1(ProbitLanes::logCdf(lower) - whole), splat(1e-30F)));
  }
};

struct Ordinal : Family {
  Ordinal() : Family({"ordinal", kCounts, {&kCutSteps}}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<OrdinalLanes>;
  }
  double logDensity(double response, const Cell& cell) const override {
    const double a = cell.predictor - cut(response, cell);
    const double b = cell.predictor - cut(response + 1, cell);
    if (!(a > b)) return -kInfinity;
    const double whole = logNormalCdf(std::min(a, -b));
    const double part = logNormalCdf(std::min(b, -a)) - whole;
    return whole + (part < -1 ? std::log1p(-std::exp(part)) : std::log(-std::expm1(part)));
  }
  // The mean number of the class.
  double mean(const Cell& cell) const override {
    double total = normalCdf(cell.predictor);
    for (const float each : cell.vector) total += normalCdf(cell.predictor - each);
    return total;
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    const double latent = cell.predictor + stream.normal();
    const auto passed = std::ranges::count_if(cell.vector, [&](float each) { return latent > each; });
    return latent > 0 ? static_cast<double>(1 + passed) : 0;
  }
  double presence(const Cell& cell) const override { return normalCdf(cell.predictor); }
  std::optional<double> latentVariance(const Cell& /*cell*/) const override { return 1; }
  double startingPredictor(const ResponseSummary& responses) const override {
    return logit((responses.inner.count + 0.5) / (responses.observed + 1)) * 0.5;
  }

 private:
  // The cut point below class k.
  static double cut(double k, const Cell& cell) {
    if (!(k >= 2)) return k < 1 ? -kInfinity : 0;
    return k - 2 < static_cast<double>(cell.vector.size()) ? cell.vector[static_cast<std::size_t>(k - 2)]
                                                           : kInfinity;
  }
};

}  // namespace sympatry
