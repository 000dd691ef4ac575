// Products between a tile of the design and a group of four species, with one side held in registers.
#pragma once

#include "model/tiling.hpp"

namespace sympatry {

// Columns of a column-major matrix, from some row on.
template <class Float>
struct Columns {
  Float* data;
  Index stride;

  [[nodiscard]] Float* column(Index k) const { return data + k * stride; }
  [[nodiscard]] Columns from(Index k) const { return {column(k), stride}; }
};

// Calls step(first column, number of columns as a constant) over as many columns as the registers hold.
template <class Step>
SYMPATRY_INLINE void forEachChunk(Index begin, Index end, const Step& step) {
  constexpr int kMost = kLanes == 16 ? 6 : 3;
  for (Index first = begin; first < end; first += kMost) {
    [&]<int... Less>(std::integer_sequence<int, Less...>) {
      const Index count = std::min<Index>(kMost, end - first);
      (void)((count == Less + 1 && (step(first, std::integral_constant<int, Less + 1>{}), true)) || ...);
    }
    (std::make_integer_sequence<int, kMost>{});
  }
}

// Calls body(0) … body(Count − 1), unrolled so that arrays indexed by it stay in registers.
template <int Count, class Body>
SYMPATRY_INLINE void unrolled(const Body& body) {
  [&]<int... At>(std::integer_sequence<int, At...>) { (body(At), ...); }
  (std::make_integer_sequence<int, Count>{});
}

template <int Count>
using GroupLanes = std::array<std::array<Lanes, kGroupSpecies>, Count>;

template <int Count>
SYMPATRY_INLINE GroupLanes<Count> splatGroup(Columns<const float> coefficients) {
  GroupLanes<Count> lanes;
  unrolled<Count>([&](int k) {
    unrolled<kGroupSpecies>([&](int j) { lanes[k][j] = splat(coefficients.column(k)[j]); });
  });
  return lanes;
}

// cells[i,j] = (Adds ? cells[i,j] : 0) + Σ_k design[i,k] · coefficients[j,k]
template <int Count, bool Adds>
__attribute__((flatten)) void multiplyOut(Columns<const float> design, Columns<const float> coefficients,
                                          Index sites, float* cells) {
  const auto weights = splatGroup<Count>(coefficients);
  for (Index at = 0; at < sites; at += kLanes) {
    std::array<Lanes, kGroupSpecies> total{};
    if constexpr (Adds) unrolled<kGroupSpecies>([&](int j) { total[j] = load(cells + j * sites + at); });
    unrolled<Count>([&](int k) {
      const Lanes x = load(design.column(k) + at);
      unrolled<kGroupSpecies>([&](int j) { total[j] += x * weights[k][j]; });
    });
    unrolled<kGroupSpecies>([&](int j) { store(cells + j * sites + at, total[j]); });
  }
}

// totals[j,k] += Σ_i cells[i,j] · design[i,k]
template <int Count>
__attribute__((flatten)) void sumOverSites(const float* cells, Index sites, Columns<const float> design,
                                           Columns<float> totals) {
  GroupLanes<Count> total{};
  for (Index at = 0; at < sites; at += kLanes) {
    std::array<Lanes, kGroupSpecies> cell;
    unrolled<kGroupSpecies>([&](int j) { cell[j] = load(cells + j * sites + at); });
    unrolled<Count>([&](int k) {
      const Lanes x = load(design.column(k) + at);
      unrolled<kGroupSpecies>([&](int j) { total[k][j] += x * cell[j]; });
    });
  }
  unrolled<Count>([&](int k) {
    store(totals.column(k),
          load<FourFloats>(totals.column(k)) + sums(total[k][0], total[k][1], total[k][2], total[k][3]));
  });
}

// totals[i,k] += Σ_j cells[i,j] · coefficients[j,k]
template <int Count>
__attribute__((flatten)) void sumOverSpecies(const float* cells, Index sites,
                                             Columns<const float> coefficients, Columns<float> totals) {
  const auto weights = splatGroup<Count>(coefficients);
  for (Index at = 0; at < sites; at += kLanes) {
    std::array<Lanes, kGroupSpecies> cell;
    unrolled<kGroupSpecies>([&](int j) { cell[j] = load(cells + j * sites + at); });
    unrolled<Count>([&](int k) {
      Lanes total = load(totals.column(k) + at);
      unrolled<kGroupSpecies>([&](int j) { total += cell[j] * weights[k][j]; });
      store(totals.column(k) + at, total);
    });
  }
}

}  // namespace sympatry
