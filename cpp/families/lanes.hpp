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

}  // namespace sympatry
