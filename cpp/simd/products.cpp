#include "simd/products.hpp"

namespace sympatry {
namespace {

// With four outputs each, as many sums as the registers hold.
constexpr int kMostVectors = kLanes == 16 ? 5 : 3;
constexpr int kMostOutputs = 4;

// Calls step(first, count as a constant) over runs of `Most`, and then over what is left.
template <int Most, class Step>
SYMPATRY_INLINE void forEachRun(Index total, const Step& step) {
  Index first = 0;
  for (; first + Most <= total; first += Most) step(first, std::integral_constant<int, Most>{});
  [&]<int... Less>(std::integer_sequence<int, Less...>) SYMPATRY_INLINED {
    (void)((total - first == Less + 1 && (step(first, std::integral_constant<int, Less + 1>{}), true)) ||
           ...);
  }
  (std::make_integer_sequence<int, Most - 1>{});
}

template <int Vectors, int Outputs>
SYMPATRY_INLINE void multiplyPanel(Columns<const float> tall, const Weights& weights, const float* weight,
                                   Columns<float> out, bool adds) {
  std::array<std::array<Lanes, Vectors>, Outputs> totals;
  const auto forEachTotal = [&](const auto& visit) SYMPATRY_INLINED {
    unrolled<Outputs>([&](int o) SYMPATRY_INLINED {
      unrolled<Vectors>([&](int v)
                            SYMPATRY_INLINED { visit(totals[o][v], out.column(o) + Index{v} * kLanes); });
    });
  };
  if (adds) {
    forEachTotal([](Lanes& total, const float* cell) SYMPATRY_INLINED { total = load(cell); });
  } else {
    forEachTotal([](Lanes& total, const float* /*cell*/) SYMPATRY_INLINED { total = Lanes{}; });
  }
  const float* column = tall.data;
  for (Index k = weights.inputs; k > 0; --k, column += tall.stride, weight += weights.inputStride) {
    std::array<Lanes, Vectors> x;
    unrolled<Vectors>([&](int v) SYMPATRY_INLINED { x[v] = inRegister(load(column + Index{v} * kLanes)); });
    unrolled<Outputs>([&](int o) SYMPATRY_INLINED {
      const Lanes by = splat(weight[o * weights.outputStride]);
      unrolled<Vectors>([&](int v) SYMPATRY_INLINED { totals[o][v] += x[v] * by; });
    });
  }
  forEachTotal([](const Lanes& total, float* cell) SYMPATRY_INLINED { store(cell, total); });
}

}  // namespace

void multiply(Columns<const float> tall, Index rows, const Weights& given, Columns<float> out, bool adds) {
  const Weights weights = given;  // a copy, which no store can alias
  forEachRun<kMostVectors>(rows / kLanes, [&](Index vector, auto vectors) SYMPATRY_INLINED {
    forEachRun<kMostOutputs>(weights.outputs, [&](Index output, auto outputs) SYMPATRY_INLINED {
      multiplyPanel<vectors, outputs>({tall.data + vector * kLanes, tall.stride}, weights,
                                      weights.data + output * weights.outputStride,
                                      {out.column(output) + vector * kLanes, out.stride}, adds);
    });
  });
}

void addGroupProducts(Columns<const float> group, Columns<const float> tall, Index rows, Index columns,
                      Columns<float> totals) {
  forEachRun<kMostVectors>(columns, [&](Index first, auto count) SYMPATRY_INLINED {
    std::array<std::array<Lanes, kGroupSpecies>, count> total{};
    for (Index at = 0; at < rows; at += kLanes) {
      std::array<Lanes, count> x;
      unrolled<count>([&](int k) SYMPATRY_INLINED { x[k] = inRegister(load(tall.column(first + k) + at)); });
      unrolled<kGroupSpecies>([&](int j) SYMPATRY_INLINED {
        const Lanes cell = inRegister(load(group.column(j) + at));
        unrolled<count>([&](int k) SYMPATRY_INLINED { total[k][j] += x[k] * cell; });
      });
    }
    unrolled<count>([&](int k) SYMPATRY_INLINED {
      float* out = totals.column(first + k);
      store(out, load<FourFloats>(out) + sums(total[k][0], total[k][1], total[k][2], total[k][3]));
    });
  });
}

FloatMatrix tallProduct(const FloatMatrix& tall, const Matrix& weights) {
  const FloatMatrix single = weights.cast<float>();
  FloatMatrix out(tall.rows(), weights.cols());
  multiply(fromRow(tall, 0), tall.rows(), Weights::of(fromRow(single, 0), single.rows(), single.cols()),
           intoRow(out, 0), false);
  return out;
}

Matrix tallCrossProducts(const FloatMatrix& tall) {
  const Index columns = tall.cols();
  Matrix products = Matrix::Zero(columns, columns);
  FloatMatrix sums(kGroupSpecies, columns);
  for (Index row = 0; row < tall.rows(); row += kMostTileSites) {
    const Columns<const float> tile = fromRow(tall, row);
    const Index rows = std::min(kMostTileSites, tall.rows() - row);
    for (Index first = 0; first < columns;) {
      // A last few columns go singly, each as a group of four copies.
      const bool isGroup = first + kGroupSpecies <= columns;
      const Index end = first + (isGroup ? kGroupSpecies : 1);
      sums.setZero();
      addGroupProducts({tile.column(first), isGroup ? tile.stride : 0}, tile, rows, end, intoRow(sums, 0));
      for (Index a = first; a < end; ++a) {
        for (Index b = 0; b <= a; ++b) products(b, a) = products(a, b) += sums(a - first, b);
      }
      first = end;
    }
  }
  return products;
}

}  // namespace sympatry
