// Successes in many trials, whose probability is Beta(μφ, (1 − μ)φ). The dispersion is φ.
#pragma once

#include "families/beta.hpp"
#include "families/binomial.hpp"

namespace sympatry {

struct BetaBinomialLanes {
  static constexpr int kNeeds = kTrials;
  static constexpr int kParameters = 1;

  // ab/φ · (ψ(a + y) − ψ(a) − ψ(b + n − y) + ψ(b)). A φ far above the trials changes nothing but the
  // rounding error, so it is capped.
  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    const Lanes phi = min(cell.parameters[0], 1000 * cell.trials + 1);
    const auto [a, b] = BetaLanes::shapesOf(BetaLanes::oddsAgainst(cell.predictor), phi);
    const Lanes failures = cell.trials - cell.response;
    const Lanes moreA = a + cell.response;
    const Lanes moreB = b + failures;
    const Lanes change = logOfRatio(expDigammaOfNext(moreA) * expDigammaOfNext(b),
                                    expDigammaOfNext(a) * expDigammaOfNext(moreB));
    const Lanes both = moreA * moreB;
    return (a * b * change * both + b * cell.response * moreB - a * failures * moreA) /
           max(both * phi, splat(1e-37F));
  }

  // The binomial's, for as many independent trials as have the same variance.
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return BinomialLanes::weight(cell) * ((1 + cell.parameters[0]) / (cell.trials + cell.parameters[0]));
  }

  // At any probability p, the density is prior(p) · binomial(p) / posterior(p). The posterior's mean keeps
  // all three small.
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes phi = cell.parameters[0];
    const auto [a, b] = BetaLanes::shapesOf(BetaLanes::oddsAgainst(cell.predictor), phi);
    const BetaLanes::Shapes after{a + cell.response, b + (cell.trials - cell.response)};
    CellLanes prior = cell;
    CellLanes binomial = cell;
    binomial.predictor = prior.response = log(after.a / after.b);
    return BetaLanes::logDensity(prior) + BinomialLanes::logDensity(binomial) - gammaPeak(after.a) -
           gammaPeak(after.b) + gammaPeak(phi + cell.trials);
  }
};

struct BetaBinomial : Binomial {
  BetaBinomial() {
    name = "beta_binomial";
    parameters = {&kDispersion};
  }

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<BetaBinomialLanes>;
  }
  double logDensity(double successes, const Cell& cell) const override {
    const double phi = cell.parameters[0];
    const double a = std::max(phi * logistic(cell.predictor) + successes, 1e-300);
    const double b = std::max(phi * logistic(-cell.predictor) + (cell.trials - successes), 1e-300);
    Cell binomial = cell;
    binomial.predictor = std::log(a) - std::log(b);
    return logDensityOfBetaLogit(binomial.predictor, cell.predictor, phi) +
           Binomial::logDensity(successes, binomial) - gammaPeak(a) - gammaPeak(b) + gammaPeak(a + b);
  }
  std::optional<double> latentVariance(const Cell& /*cell*/) const override { return {}; }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.binomial(cell.trials, drawBeta(cell.predictor, cell.parameters[0], stream));
  }
  double startingValue(const Parameter& /*parameter*/, const ResponseSummary& /*responses*/) const override {
    return 4;
  }
  double information(const ByParameter<double>& values, const ResponseSummary& responses) const override {
    return responses.withPrior((1 + values[0]) * responses.trials / (responses.trials + values[0]) / 4);
  }
};

}  // namespace sympatry
