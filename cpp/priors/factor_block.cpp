#include "priors/factor_block.hpp"

#include "simd/products.hpp"

namespace sympatry {
namespace {

// Calls visit(first node, first lane, its columns, how many of those are real) for each square of 4 × 4.
template <class Visit>
SYMPATRY_INLINE void forEachSquare(Index nodes, Index columns, Index block, const Visit& visit) {
  for (Index node = 0; node < nodes; node += 4) {
    for (Index lane = 0; lane < kLanes; lane += 4) {
      const Index column = block * kLanes + lane;
      visit(node, lane, column, columns - column);
    }
  }
}

}  // namespace

void readBlock(const Eigen::Ref<const FloatMatrix>& columns, Index block, FactorBlock& out) {
  out.resize(columns.rows());
  const Columns<const float> from{columns.data(), columns.outerStride()};
  auto* cells = reinterpret_cast<float*>(out.data());
  forEachSquare(
      columns.rows(), columns.cols(), block,
      [&](Index node, Index lane, Index column, Index real) SYMPATRY_INLINED {
        std::array<FourFloats, 4> square;
        unrolled<4>([&](int at) SYMPATRY_INLINED {
          square[at] = at < real ? load<FourFloats>(from.column(column + at) + node) : FourFloats{};
        });
        transpose(square);
        unrolled<4>([&](int at) SYMPATRY_INLINED { store(cells + (node + at) * kLanes + lane, square[at]); });
      });
}

void writeBlock(const FactorBlock& values, Index block, FloatMatrix& columns) {
  const Columns<float> to = intoRow(columns, 0);
  const auto* cells = reinterpret_cast<const float*>(values.data());
  forEachSquare(columns.rows(), columns.cols(), block,
                [&](Index node, Index lane, Index column, Index real) SYMPATRY_INLINED {
                  std::array<FourFloats, 4> square;
                  unrolled<4>([&](int at) SYMPATRY_INLINED {
                    square[at] = load<FourFloats>(cells + (node + at) * kLanes + lane);
                  });
                  transpose(square);
                  unrolled<4>([&](int at) SYMPATRY_INLINED {
                    if (at < real) store(to.column(column + at) + node, square[at]);
                  });
                });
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
