// Normal responses, whose dispersion is a variance (hmsc) or an sd (jsdm).
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

template <bool DispersionIsSd>
struct NormalLanes {
  static constexpr int kNeeds = kParameters;

  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return 1 / (DispersionIsSd ? cell.dispersion * cell.dispersion : cell.dispersion);
  }
  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) {
    return (cell.response - cell.predictor) * weight(cell);
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return -0.5F * ((cell.response - cell.predictor) * force(cell) - log(weight(cell)));
  }
};

}  // namespace sympatry
