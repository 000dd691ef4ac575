// A level with few units adds one number for each unit and species, however many factors it has. These passes
// take such tables to the cells and back, four sites and four species at a time.
#pragma once

#include "model/predictor.hpp"
#include "simd/products.hpp"

namespace sympatry {

// Writes the cells of a group of species, or adds to them.
inline void spreadUnitEffects(const std::vector<UnitEffects>& levels, Index firstSite, Index sites,
                              Index firstSpecies, float* cells, bool adds) {
  for (const UnitEffects& level : levels) {
    const Columns<const float> values = fromRow(level.values, firstSpecies);
    const int* units = level.unitOfSite + firstSite;
    for (Index at = 0; at < sites; at += 4) {
      std::array<FourFloats, 4> square;
      unrolled<4>([&](int site)
                      SYMPATRY_INLINED { square[site] = load<FourFloats>(values.column(units[at + site])); });
      transpose(square);
      unrolled<4>([&](int j) SYMPATRY_INLINED {
        float* run = cells + j * sites + at;
        store(run, adds ? load<FourFloats>(run) + square[j] : square[j]);
      });
    }
    adds = true;
  }
}

// Adds the cells of `species` species, a multiple of four, to the sums of their units.
inline void sumByUnit(const float* cells, Index sites, Index species, const int* units, Columns<float> sums) {
  for (Index at = 0; at < sites; at += 4) {
    std::array<float*, 4> totals;
    unrolled<4>([&](int site) SYMPATRY_INLINED { totals[site] = sums.column(units[at + site]); });
    for (Index first = 0; first < species; first += 4) {
      std::array<FourFloats, 4> square;
      unrolled<4>([&](int j)
                      SYMPATRY_INLINED { square[j] = load<FourFloats>(cells + (first + j) * sites + at); });
      transpose(square);
      unrolled<4>([&](int site) SYMPATRY_INLINED {
        store(totals[site] + first, load<FourFloats>(totals[site] + first) + square[site]);
      });
    }
  }
}

}  // namespace sympatry
