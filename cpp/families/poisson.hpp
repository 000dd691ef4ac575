// Poisson counts, plain or with a normal residual ε on the log scale.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

SYMPATRY_INLINE Lanes logCount(Lanes count) { return log(max(count, splat(1))); }

// The log density from gap = log mean − logCount, in which counts of millions lose no precision.
SYMPATRY_INLINE Lanes poissonFromGap(Lanes count, Lanes gap) {
  const Lanes excess = expm1(gap);
  return count > 0 ? count * (gap - excess) : -1 - excess;
}

struct PoissonLanes {
  static constexpr int kNeeds = kResponses;

  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) { return cell.response - exp(cell.predictor); }
  // Half the count keeps steps short while the mean is still far below it.
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return 0.5F * (cell.response + exp(cell.predictor));
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return poissonFromGap(cell.response, cell.predictor - logCount(cell.response));
  }
};

// The chain holds u, not ε = c·(log y − L) + s·u, where c = yσ/(1 + yσ) and s² = σ/(1 + yσ) give ε's
// rough conditional. Then u is nearly independent of L and σ, which so move as if ε were integrated out.
struct LognormalPoissonLanes {
  static constexpr int kNeeds = kParameters | kResiduals;

  struct Parts {
    Lanes kept;     // 1 − c
    Lanes gap;      // L + ε − log y
    Lanes epsilon;  // ε
  };

  SYMPATRY_INLINE static Parts partsOf(const CellLanes& cell) {
    const Lanes information = cell.response * cell.dispersion;
    const Lanes kept = 1 / (1 + information);
    const Lanes shrunk = kept * (cell.predictor - logCount(cell.response));
    const Lanes noise = sqrt(cell.dispersion * kept) * cell.residual;
    return {kept, shrunk + noise, noise - information * shrunk};
  }

  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) {
    const auto [kept, gap, epsilon] = partsOf(cell);
    const Lanes excess = expm1(gap);
    return cell.response > 0 ? kept * cell.response * (epsilon - excess) : -1 - excess;
  }

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Parts parts = partsOf(cell);
    return cell.response > 0 ? parts.kept * cell.response : exp(parts.gap);
  }

  // All that depends on u.
  SYMPATRY_INLINE static Lanes residualDensity(const CellLanes& cell, const Parts& parts) {
    return poissonFromGap(cell.response, parts.gap) -
           parts.epsilon * parts.epsilon * (0.5F / cell.dispersion);
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Parts parts = partsOf(cell);
    return residualDensity(cell, parts) + 0.5F * log(parts.kept);
  }
};

}  // namespace sympatry
