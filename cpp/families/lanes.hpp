// What a family sees of a vector of cells, and how it says which parts it needs.
#pragma once

#include "simd/math.hpp"

namespace sympatry {

struct CellLanes {
  Lanes predictor;
  Lanes response;  // the sign, in a binary family
  Lanes dispersion;
  Lanes zeroLogit;
  Lanes trials;
  Lanes residual;
};

// A family is a struct with kNeeds, and with force, weight and logDensity as Kernel describes them.
enum Needs : std::uint8_t { kResponses = 0, kSigns = 1, kParameters = 2, kTrials = 4, kResiduals = 8 };

// The log likelihood that `fewer` successes in `total` trials lose, when the log odds are `gap` above the
// best.
SYMPATRY_INLINE Lanes lossFromBest(Lanes fewer, Lanes total, Lanes gap) {
  const Lanes capped = min(gap, splat(60));
  return total * (log1p(fewer / total * expm1(capped)) + (gap - capped)) - fewer * gap;
}

}  // namespace sympatry
