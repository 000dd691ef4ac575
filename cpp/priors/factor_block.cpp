#include "priors/factor_block.hpp"

#include "simd/transposed.hpp"

namespace sympatry {

void readBlock(const Eigen::Ref<const FloatMatrix>& columns, Index block, FactorBlock& out) {
  out.resize(columns.rows());
  readRows({columns.col(block * kLanes).data(), columns.outerStride()}, columns.rows(),
           columnsIn(columns.cols(), block),
           [rows = out.data()](Index node, Index /*first*/, Lanes row)
               SYMPATRY_INLINED { rows[node] = row; });
}

void writeBlock(const FactorBlock& values, Index block, FloatMatrix& columns) {
  writeRows(intoRow(columns, 0).from(block * kLanes), columns.rows(), columnsIn(columns.cols(), block),
            [rows = values.data()](Index node, Index /*first*/) SYMPATRY_INLINED { return rows[node]; });
}

Lanes usedLanes(Index columns, Index block) {
  Lanes used{};
  for (int lane = 0; lane < kLanes; ++lane) used[lane] = block * kLanes + lane < columns ? 1 : 0;
  return used;
}

double whitenedSquares(const ParentWeights& weights, const FactorBlock& values) {
  constexpr Index kRun = 16;  // nodes added up in single precision
  const float* variances = weights.variances().data();
  double total = 0;
  Lanes partial{};
  weights.forwards(values.data(), [&](Index node, Lanes mean) SYMPATRY_INLINED {
    partial += (values[node] - mean) * (values[node] - mean) * (1 / variances[node]);
    if (node % kRun == 0) total += sum(std::exchange(partial, Lanes{}));
  });
  return total + sum(partial);
}

}  // namespace sympatry
