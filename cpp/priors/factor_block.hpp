// Spatial factors side by side in the vector lanes, so that one pass over the graph serves them all.
#pragma once

#include "priors/spatial_basis.hpp"
#include "simd/tiling.hpp"

namespace sympatry {

// By padded node. Block b holds the columns from b · kLanes on, and 0 in any lanes left over.
using FactorBlock = Aligned<Lanes>;

inline Index blocksFor(Index columns) { return divideUp(columns, kLanes); }
inline Index columnsIn(Index columns, Index block) {
  return std::min<Index>(kLanes, columns - block * kLanes);
}

void readBlock(const Eigen::Ref<const FloatMatrix>& columns, Index block, FactorBlock& out);
void writeBlock(const FactorBlock& values, Index block, FloatMatrix& columns);

// 1 in the lanes that hold a column.
Lanes usedLanes(Index columns, Index block);

// The sum over all nodes and lanes of each deviation from its conditional mean, squared, in conditional sds.
double whitenedSquares(const ParentWeights& weights, const FactorBlock& values);

}  // namespace sympatry
