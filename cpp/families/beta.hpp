// Proportions between 0 and 1: Beta(μφ, (1 − μ)φ) with μ the logistic of L. The dispersion is φ.
#pragma once

#include "families/gamma_function.hpp"
#include "families/lanes.hpp"

namespace sympatry {

// The response is logit y.
struct BetaLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = 1;

  struct Shapes {
    Lanes a;
    Lanes b;
  };

  // This keeps both shapes well above 0.
  SYMPATRY_INLINE static Lanes limited(Lanes predictor) { return clamp(predictor, -32, 32); }
  SYMPATRY_INLINE static Lanes oddsAgainst(Lanes predictor) { return exp(-limited(predictor)); }
  SYMPATRY_INLINE static Shapes shapesOf(Lanes against, Lanes phi) {
    const Lanes a = phi / (1 + against);
    return {a, a * against};
  }

  // φ times the gradient: ab · (logit y − ψ(a) + ψ(b)), with ψ(x) = ψ(x + 1) − 1/x.
  SYMPATRY_INLINE static Lanes scaledGradient(Lanes against, const CellLanes& cell) {
    const auto [a, b] = shapesOf(against, cell.parameters[0]);
    const Lanes gap = cell.response - logOfRatio(expDigammaOfNext(a), expDigammaOfNext(b));
    return a * b * gap + (b - a);
  }
  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return scaledGradient(oddsAgainst(cell.predictor), cell) * (1 / cell.parameters[0]);
  }

  // The expected information, with ψ′(x) taken as 1/x² + 1/(x + ½).
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes phi = cell.parameters[0];
    const auto [a, b] = shapesOf(oddsAgainst(cell.predictor), phi);
    const auto part = [&](Lanes own, Lanes other) {
      return (other / phi) * (other / phi) * (1 + own * own / (own + 0.5F));
    };
    return part(a, b) + part(b, a);
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return varyingPart(cell) - gammaPeak(cell.parameters[0]);
  }
  // Of the log density of logit y, which is measured from its peak at L.
  SYMPATRY_INLINE static Lanes varyingPart(const CellLanes& cell) {
    const Shapes shapes = shapesOf(oddsAgainst(cell.predictor), cell.parameters[0]);
    const Lanes gap = cell.response - limited(cell.predictor);
    return gammaPeak(shapes.a) + gammaPeak(shapes.b) -
           lossFromBest(min(shapes.a, shapes.b), cell.parameters[0], shapes.a < shapes.b ? gap : -gap);
  }
};

// The log density of logit y, measured from its peak as in the lanes.
inline double logDensityOfBetaLogit(double logOdds, double predictor, double phi) {
  const double smaller = logistic(-std::abs(predictor));
  const double gap = predictor < 0 ? logOdds - predictor : predictor - logOdds;
  const double loss = (gap < 30 ? std::log1p(smaller * std::expm1(gap))
                                : softplus(gap - std::abs(predictor)) + std::log1p(-smaller)) -
                      smaller * gap;
  const double least = std::max(smaller * phi, std::numeric_limits<double>::min());
  return gammaPeak(least) + gammaPeak((1 - smaller) * phi) - gammaPeak(phi) - phi * loss;
}

// Worked out in logarithms, since gamma variates of a small shape underflow.
inline double drawBeta(double predictor, double phi, Stream& stream) {
  const auto logGammaVariate = [&](double shape) {
    const double boost = std::log(stream.uniform()) / std::max(shape, 1e-300);
    return std::log(stream.gamma(shape + 1)) + boost;
  };
  const double first = logGammaVariate(phi * logistic(predictor));
  return std::clamp(logistic(first - logGammaVariate(phi * logistic(-predictor))),
                    std::numeric_limits<double>::min(), 1 - 0x1p-53);
}

struct Beta : Family {
  Beta()
      : Family({"beta",
                {.lower = 0, .upper = 1, .excludesLower = true, .excludesUpper = true},
                {&kDispersion}}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<BetaLanes>;
  }
  std::optional<DensityPart> partWith(int /*k*/) const override {
    return DensityPart{sumLogDensity<BetaLanes>};
  }
  double encode(double share) const override { return logit(share); }
  double logDensity(double share, const Cell& cell) const override {
    return logDensityOfBetaLogit(logit(share), cell.predictor, cell.parameters[0]) - std::log(share) -
           std::log1p(-share);
  }
  double mean(const Cell& cell) const override { return logistic(cell.predictor); }
  double simulate(const Cell& cell, Stream& stream) const override {
    return drawBeta(cell.predictor, cell.parameters[0], stream);
  }
  double presence(const Cell& /*cell*/) const override { return 1; }
  double startingPredictor(const ResponseSummary& responses) const override {
    return std::clamp(responses.inner.mean, -12.0, 12.0);
  }
  // Such that logit y has a variance of about 1.
  double startingValue(const Parameter& /*parameter*/, const ResponseSummary& responses) const override {
    return 1 / spread(responses);
  }
  double information(const ByParameter<double>& values, const ResponseSummary& responses) const override {
    return responses.withPrior(1 + values[0] * spread(responses));
  }

 private:
  // μ(1 − μ) at a typical response.
  [[nodiscard]] double spread(const ResponseSummary& responses) const {
    const double typical = logistic(Beta::startingPredictor(responses));
    return typical * (1 - typical);
  }
};

}  // namespace sympatry
