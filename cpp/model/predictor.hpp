// The linear predictor as one thin product, into which every term writes its share.
#pragma once

#include <vector>

#include "simd/tiling.hpp"

namespace sympatry {

struct UnitEffects {
  const int* unitOfSite;  // by padded site
  FloatMatrix values;     // padded species × padded units
};

// L[i,j] = offset[i,j] + Σ_k design[i,k] · coefficients[j,k] + Σ byUnit's values[j, unit(i)]. The columns of
// X come first.
struct Predictor {
  FloatMatrix design;        // padded sites × columns
  FloatMatrix coefficients;  // padded species × columns
  Index fixedColumns = 0;
  // Where X differs by species: each of its columns by cell, in place of those of `design`.
  const std::vector<Floats>* ownColumns = nullptr;
  const float* offset = nullptr;  // by cell
  std::vector<UnitEffects> byUnit;
  // Not added to L: some levels' shares of it, averaged over patches of sites (terms/confounding.hpp).
  std::vector<UnitEffects> byPatch;
  bool wantsPatches = false;
  FloatMatrix ofVisits;  // the coefficients of detection: padded species × the visits' columns
};

// The log likelihood's first derivatives (gradients) or rough negative second ones (curvatures), with respect
// to each entry of a Predictor. Those for X itself are left at 0.
struct Derivatives {
  FloatMatrix design;
  FloatMatrix coefficients;
  FloatMatrix pairs;  // curvatures only: padded species × the pairs of columns of X, by pairIndex
  std::vector<FloatMatrix> byUnit;
  std::vector<FloatMatrix> byPatch;  // gradients only, and filled by the terms of X
  // Curvatures only, for each of the predictor's `byPatch`: padded species × (patches · columns of X), the
  // mixed derivatives in a patch's value and a coefficient.
  std::vector<FloatMatrix> overlaps;
  FloatMatrix ofVisits;        // as `coefficients` for gradients, and as `pairs` for curvatures
  Eigen::ArrayXf dispersions;  // gradients only: by species, in the log of one that moves
  Floats cells;                // for the offset, if it has been given a size
};

}  // namespace sympatry
