// Amounts of 0 or above, with mean μ = exp L and variance φ·μ^power. The dispersion is φ, and all species
// share one power between 1 and 2.
#pragma once

#include "families/amounts.hpp"
#include "families/tweedie_series.hpp"

namespace sympatry {

inline constexpr Parameter kPower{"power", Constraint::OneToTwo, Extent::OneForAll, "power", "", 1.4, 0.3};

// The response is log y. These leave out the series, which does not involve L.
struct TweedieLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 2;

  // μ^(2 − power)/φ, and y/μ.
  SYMPATRY_INLINE static Lanes information(const CellLanes& cell) {
    return exp((2 - cell.parameters[1]) * cell.predictor) * (1 / cell.parameters[0]);
  }
  SYMPATRY_INLINE static Lanes logRatio(const CellLanes& cell) {
    return max(cell.response - cell.predictor, splat(-40));
  }

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return information(cell) * expm1(logRatio(cell));
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes power = cell.parameters[1];
    return information(cell) * (2 - power + (power - 1) * exp(min(logRatio(cell), splat(40))));
  }

  // Minus the deviance over 2φ.
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes over = cell.parameters[1] - 1;
    const Lanes under = 2 - cell.parameters[1];
    const auto isPresent = cell.response > static_cast<float>(Amounts::kLogOfZero);
    const Lanes gap = isPresent ? cell.predictor - cell.response : Lanes{};
    const Lanes loss = expm1(-over * gap) * (1 / over) + expm1(under * gap) * (1 / under);
    return -exp(under * (isPresent ? cell.response : cell.predictor)) * (1 / cell.parameters[0]) *
           (isPresent ? loss : 1 / under);
  }
};

struct Tweedie : Amounts {
  Tweedie() : Amounts({"tweedie", {.lower = 0}, {&kDispersion, &kPower}}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    static constexpr Kernel kWithSeries{kKernel<TweedieLanes>.gradient, kKernel<TweedieLanes>.weight,
                                        sumWithSeries, false, false};
    return kWithSeries;
  }
  std::optional<DensityPart> partWith(int /*k*/) const override { return DensityPart{sumWithSeries}; }
  double logDensity(double amount, const Cell& cell) const override {
    if (amount == 0) return -std::exp(logRate(cell.predictor, cell));
    const double power = cell.parameters[1];
    const double gap = cell.predictor - std::log(amount);
    const double atAmount = logRate(std::log(amount), cell);
    const double loss = alphaOf(power) * std::expm1((1 - power) * gap) + std::expm1((2 - power) * gap);
    return tweediePeak(atAmount, alphaOf(power)) - std::exp(atAmount) * loss - std::log(amount);
  }
  double simulate(const Cell& cell, Stream& stream) const override {
    const double rate = std::exp(logRate(cell.predictor, cell));
    const double count = stream.poisson(rate);
    const double alpha = alphaOf(cell.parameters[1]);
    return count > 0 ? aboveZero(stream.gamma(count * alpha) / (rate * alpha) * std::exp(cell.predictor)) : 0;
  }

  // A Poisson mean of 2 at the species' mean amount.
  double startingValue(const Parameter& /*parameter*/, const ResponseSummary& responses) const override {
    return std::exp(startingPredictor(responses) / 2);
  }
  double information(const ByParameter<double>& values, const ResponseSummary& responses) const override {
    return responses.withPrior(std::exp((2 - values[1]) * responses.inner.mean) / values[0]);
  }
  double unitOfFirst(const ByParameter<double>& values, double centre, double /*scale*/) const override {
    return std::exp((2 - values[1]) * centre);
  }
  // This keeps the variance of a typical amount.
  double logFirstPerShared(const ResponseSummary& responses) const override { return -responses.inner.mean; }

 private:
  static double alphaOf(double power) { return (2 - power) / (power - 1); }

  // The log of the mean number of gamma variates.
  static double logRate(double logMean, const Cell& cell) {
    const double under = 2 - cell.parameters[1];
    return under * logMean - std::log(cell.parameters[0] * under);
  }

  // Neither parameter can follow covariates.
  static double sumWithSeries(const CellRun& run, const float* predictors) {
    const float under = 2 - run.constants[1];
    if (!(under > 0 && under < 1)) return -kInfinity;
    const float shift = std::log(run.constants[0] * under);
    double total = sumLogDensity<TweedieLanes>(run, predictors);
    std::array<float, 256> logRates;
    for (int at = 0; at < run.count;) {
      std::size_t present = 0;
      for (const int end = std::min<int>(run.count, at + logRates.size()); at < end; ++at) {
        logRates[present] = under * run.responses[at] - shift;
        present += static_cast<std::size_t>(run.responses[at] > static_cast<float>(kLogOfZero));
      }
      total += sumOfTweediePeaks({logRates.data(), present}, alphaOf(run.constants[1]));
    }
    return total;
  }
};

}  // namespace sympatry
