// Cover from 0 to 1 (Kubinec 2023). With F the logistic function, P(0) = F(cutZero − L) and
// P(1) = F(L − cutZero − cutSpan), and the rest is a beta.
#pragma once

#include "families/beta.hpp"

namespace sympatry {

inline constexpr Parameter kCutZero{"cutZero", Constraint::Real, Extent::OnePerSpecies, "cutZero", "", -0.5,
                                    1};
inline constexpr Parameter kCutSpan{
    "cutSpan", Constraint::Positive, Extent::OnePerSpecies, "cutSpan", "", 0.8, 0.4};

// The response is logit y, and ∓kEnd for 0 and 1.
struct OrderedBetaLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 3;
  static constexpr float kEnd = 1e4;

  // In a survey most species are absent from whole stretches of sites. What depends on the parameters alone
  // must come before this test, or it is worked out again for each vector.
  SYMPATRY_INLINE static bool isAllAbsent(const CellLanes& cell) {
    return sum(cell.response > -kEnd ? splat(1) : Lanes{}) == 0;
  }

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    const Lanes highCut = exp(cell.parameters[1] + cell.parameters[2]);
    const Lanes inversePhi = 1 / cell.parameters[0];
    const Lanes against = BetaLanes::oddsAgainst(cell.predictor);
    // The odds of being below each cut point.
    const Lanes low = min(against * exp(cell.parameters[1]), splat(1e15F));
    if (isAllAbsent(cell)) return -1 / (1 + low);
    const Lanes high = min(against * highCut, splat(1e15F));
    const Lanes fromLow = cell.response < kEnd ? 1 + high : Lanes{};
    const Lanes fromHigh = cell.response > -kEnd ? high * (1 + low) : Lanes{};
    return (fromHigh - fromLow) / ((1 + low) * (1 + high)) +
           (abs(cell.response) < kEnd ? BetaLanes::scaledGradient(against, cell) * inversePhi : Lanes{});
  }

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const auto atCut = [&](Lanes cut) {
      const Lanes rarer = logistic(-abs(cell.predictor - cut));
      return rarer * (1 - rarer);
    };
    return (cell.response < kEnd ? atCut(cell.parameters[1]) : Lanes{}) +
           (cell.response > -kEnd ? atCut(cell.parameters[1] + cell.parameters[2]) : Lanes{}) +
           (abs(cell.response) < kEnd ? BetaLanes::weight(cell) : Lanes{});
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) { return density<true>(cell); }

  template <bool HasBeta>
  SYMPATRY_INLINE static Lanes density(const CellLanes& cell) {
    const Lanes constant =
        log(-expm1(-cell.parameters[2])) - (HasBeta ? gammaPeak(cell.parameters[0]) : Lanes{});
    const Lanes bothOdds = exp(-cell.parameters[2]);
    const Lanes overZero = cell.predictor - cell.parameters[1];
    if (HasBeta && isAllAbsent(cell)) return -softplus(overZero).ofValue;
    // Each of the three probabilities is 1/(1 + odds), so one logarithm serves them all.
    const Lanes overOne = overZero - cell.parameters[2];
    const auto isBetween = abs(cell.response) < kEnd;
    const Lanes logOdds = isBetween ? -overZero : cell.response < 0 ? overZero : -overOne;
    const Lanes capped = min(logOdds, splat(60));
    const Lanes odds = exp(capped) + (isBetween ? exp(clamp(overOne, -60, 80)) + bothOdds : Lanes{});
    const Lanes between = HasBeta ? constant + BetaLanes::varyingPart(cell) : constant;
    return capped - logOdds - log1p(odds) + (isBetween ? between : Lanes{});
  }
};

// The probability of 0, of 1 or of neither.
struct CutLanes : OrderedBetaLanes {
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) { return density<false>(cell); }
};

struct OrderedBeta : Beta {
  OrderedBeta() {
    name = "ordered_beta";
    support = {.lower = 0, .upper = 1};
    parameters = {&kDispersion, &kCutZero, &kCutSpan};
  }

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<OrderedBetaLanes>;
  }
  std::optional<DensityPart> partWith(int k) const override {
    return k == 0 ? DensityPart{sumLogDensity<BetaLanes>, OrderedBetaLanes::kEnd}
                  : DensityPart{sumLogDensity<CutLanes>};
  }
  double encode(double cover) const override {
    return std::clamp<double>(logit(cover), -OrderedBetaLanes::kEnd, OrderedBetaLanes::kEnd);
  }
  double logDensity(double cover, const Cell& cell) const override {
    if (cover == 0) return -softplus(overZero(cell));
    if (cover == 1) return -softplus(-overOne(cell));
    return std::log(-std::expm1(-cell.parameters[2])) - softplus(-overZero(cell)) - softplus(overOne(cell)) +
           Beta::logDensity(cover, cell);
  }
  double mean(const Cell& cell) const override {
    const double full = logistic(overOne(cell));
    return full + (logistic(overZero(cell)) - full) * logistic(cell.predictor);
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    const double threshold = logit(stream.uniform());
    if (overZero(cell) < threshold) return 0;
    return overOne(cell) > threshold ? 1 : Beta::simulate(cell, stream);
  }
  double presence(const Cell& cell) const override { return logistic(overZero(cell)); }

  double startingValue(const Parameter& parameter, const ResponseSummary& responses) const override {
    if (&parameter == &kCutSpan) return 8;
    if (&parameter == &kDispersion) return Beta::startingValue(parameter, responses);
    return startingPredictor(responses) - logit((responses.inner.count + 0.5) / (responses.observed + 1));
  }

 private:
  static double overZero(const Cell& cell) { return cell.predictor - cell.parameters[1]; }
  static double overOne(const Cell& cell) { return overZero(cell) - cell.parameters[2]; }
};

}  // namespace sympatry
