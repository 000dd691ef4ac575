// A level with few units adds one number for each unit and species, however many factors it has. These passes
// take such tables to the cells of a batch of species and back, with the species in the vector lanes.
#pragma once

#include "model/predictor.hpp"
#include "simd/transposed.hpp"

namespace sympatry {

// The cells of some species in a tile, species after species. The first is a multiple of kPadding.
struct CellBatch {
  float* cells;
  Index firstSite;
  Index sites;
  Index firstSpecies;
  Index species;
};

// Sets the cells to the sum of the levels' effects.
void spreadUnitEffects(const std::vector<UnitEffects>& levels, const CellBatch& batch);

// Adds the cells to the sums of their units, which are shaped as the levels' values.
void sumByUnit(const std::vector<UnitEffects>& levels, const CellBatch& batch,
               std::vector<FloatMatrix>& sums);

// The same for the cells times each column of `design`, with a unit's sums side by side.
void sumProductsByUnit(const UnitEffects& level, const CellBatch& batch, const FloatMatrix& design,
                       Index columns, FloatMatrix& sums);

}  // namespace sympatry
