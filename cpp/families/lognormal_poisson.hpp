// Poisson counts with a normal residual ε on the log scale. The dispersion σ is its variance.
#pragma once

#include "families/poisson.hpp"

namespace sympatry {

// The chain holds u, not ε = c·(log y − L) + s·u, where c = yσ/(1 + yσ) and s² = σ/(1 + yσ) give ε's
// rough conditional. Then u is nearly independent of L and σ, which so move as if ε were integrated out.
struct LognormalPoissonLanes {
  static constexpr int kNeeds = kResiduals;
  static constexpr int kParameters = 1;

  struct Parts {
    Lanes kept;     // 1 − c
    Lanes gap;      // L + ε − log y
    Lanes epsilon;  // ε
  };

  SYMPATRY_INLINE static Parts partsOf(const CellLanes& cell) {
    const Lanes information = cell.response * cell.parameters[0];
    const Lanes kept = 1 / (1 + information);
    const Lanes shrunk = kept * (cell.predictor - logCount(cell.response));
    const Lanes noise = sqrt(cell.parameters[0] * kept) * cell.residual;
    return {kept, shrunk + noise, noise - information * shrunk};
  }

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    const auto [kept, gap, epsilon] = partsOf(cell);
    const Lanes excess = expm1(gap);
    return cell.response > 0 ? kept * cell.response * (epsilon - excess) : -1 - excess;
  }

  SYMPATRY_INLINE static Lanes byLogDispersion(const CellLanes& cell) {
    const auto [kept, gap, epsilon] = partsOf(cell);
    const Lanes excess = expm1(gap);
    const Lanes noise = sqrt(cell.parameters[0] * kept) * cell.residual;
    const Lanes gapChange = 0.5F * kept * noise - (1 - kept) * (gap - noise);
    const Lanes pull = epsilon * (1 / cell.parameters[0]);
    return gapChange * ((cell.response > 0 ? -cell.response * excess : -1 - excess) - pull) +
           0.5F * (epsilon * pull + kept - 1);
  }

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Parts parts = partsOf(cell);
    return cell.response > 0 ? parts.kept * cell.response : exp(parts.gap);
  }

  // All that depends on u.
  SYMPATRY_INLINE static Lanes residualDensity(const CellLanes& cell, const Parts& parts) {
    return poissonFromGap(cell.response, parts.gap) -
           parts.epsilon * parts.epsilon * (0.5F / cell.parameters[0]);
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Parts parts = partsOf(cell);
    return residualDensity(cell, parts) + 0.5F * log(parts.kept);
  }
};

struct LognormalPoisson : Family {
  using Lanewise = LognormalPoissonLanes;

  LognormalPoisson()
      : Family({.name = "lognormal_poisson",
                .support = kCounts,
                .parameters = {&kDispersion},
                .hasResiduals = true}) {}

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<Lanewise>;
  }

  // The trapezoid rule about the mode of the integrand over ε, outwards until the terms are negligible.
  double logDensity(double count, const Cell& cell) const override {
    const double predictor = cell.predictor;
    const double variance = cell.parameters[0];
    // The slope is concave, so Newton's steps fall steadily from any start above the mode.
    double mode =
        std::min(predictor + count * variance, std::log(count + 1 + std::max(predictor, 0.0) / variance));
    for (int step = 0; step < 100; ++step) {
      const double rate = std::exp(mode);
      const double change = (count - rate - (mode - predictor) / variance) / (rate + 1 / variance);
      mode += change;
      if (!(std::abs(change) > 1e-9)) break;
    }
    const double rate = std::exp(mode);
    const double residual = mode - predictor;
    const double spacing = std::min(0.8 / std::sqrt(rate + 1 / variance), 0.4);
    double total = 1;
    for (const double direction : {-spacing, spacing}) {
      for (int node = 1; node < 4000; ++node) {
        const double shift = direction * node;
        const double term =
            std::exp(count * shift - rate * std::expm1(shift) - shift * (residual + shift / 2) / variance);
        total += term;
        if (!(term > 1e-10)) break;
      }
    }
    return logPoisson(count, mode) - square(residual) / (2 * variance) - kLogRootTwoPi +
           std::log(total * spacing / std::sqrt(variance));
  }

  double mean(const Cell& cell) const override { return std::exp(cell.predictor + cell.parameters[0] / 2); }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.poisson(std::exp(cell.predictor + std::sqrt(cell.parameters[0]) * stream.normal()));
  }
  std::optional<double> latentVariance(const Cell& cell) const override {
    return cell.parameters[0] + softplus(-cell.predictor);
  }
  double startingPredictor(const ResponseSummary& responses) const override {
    return std::log(responses.smoothedMean());
  }
  double information(const ByParameter<double>& values, const ResponseSummary& responses) const override {
    return 1 / (values[0] + 1 / (responses.mean + 0.1));
  }

  // A fresh logistic proposal, which is near the conditional and heavier in the tails, then a random walk.
  void refreshResiduals(const CellRun& run, const float* predictors, float* residuals,
                        Stream& stream) const override {
    constexpr float kLogisticScale = 0.62F;
    const auto proposalDensity = [](Lanes residual) SYMPATRY_INLINED {
      const Softplus parts = softplus(residual / kLogisticScale);
      return -parts.ofValue - parts.ofNegative;
    };
    const auto refreshed = [&](CellLanes cell) SYMPATRY_INLINED {
      std::array<Lanes, 4> uniforms;
      stream.fillUniform(reinterpret_cast<float*>(uniforms.data()), uniforms.size() * kLanes);
      Lanes current = cell.residual;
      Lanes density = Lanewise::residualDensity(cell, Lanewise::partsOf(cell));
      const auto consider = [&](Lanes proposed, Lanes logHastings, Lanes uniform) SYMPATRY_INLINED {
        cell.residual = proposed;
        const Lanes proposedDensity = Lanewise::residualDensity(cell, Lanewise::partsOf(cell));
        const auto accepted =
            log(uniform) < unlessGap<Lanewise>(cell, proposedDensity - density + logHastings);
        current = accepted ? proposed : current;
        density = accepted ? proposedDensity : density;
      };
      const Lanes fresh = kLogisticScale * log(uniforms[0] / (1 - uniforms[0]));
      consider(fresh, proposalDensity(current) - proposalDensity(fresh), uniforms[1]);
      consider(current + 4 * (uniforms[2] - 0.5F), Lanes{}, uniforms[3]);
      return unlessGap<Lanewise>(cell, current);
    };
    forEachCell<Lanewise>(run, predictors, refreshed,
                          [&](int at, Lanes value) { store(residuals + at, value); });
  }

  // The u of a cell whose ε is given.
  static double standardResidual(double count, const Cell& cell, double epsilon) {
    const double kept = 1 / (1 + count * cell.parameters[0]);
    return (epsilon - (1 - kept) * (std::log(std::max(count, 1.0)) - cell.predictor)) /
           std::sqrt(cell.parameters[0] * kept);
  }
};

}  // namespace sympatry
