// The visits of an occupancy model, laid out so that a vector of sites finds its visits in whole vectors.
//
// A site's visits that have the same covariates share a row, which counts their finds and misses. Each block
// of kPadding sites has as many layers as any of its sites has rows. A layer holds one row of each, or a gap.
#pragma once

#include "families/family.hpp"
#include "model/predictor.hpp"
#include "simd/products.hpp"

namespace sympatry {

class Visits {
 public:
  // `spec` is a DetectionSpec.
  Visits(const Value& spec, const Tiling& tiling);

  // Takes visits × species, with NaN in the gaps. Gives sites × species: whether any visit found the species.
  Matrix setDetections(const Eigen::Map<const Matrix>& given);

  [[nodiscard]] Index columns() const { return design_.cols(); }
  // Of species j's visits to the sites where it was found.
  [[nodiscard]] double detectionRate(Index j) const { return rates_[j]; }

  // L′ at a tile's visits, for the group of species from `firstSpecies`, one species after another.
  [[nodiscard]] Floats predict(Index tile, Index firstSpecies, const FloatMatrix& coefficients) const;
  // Species j's part of such values.
  [[nodiscard]] VisitRun runOf(Index tile, Index j, Floats& values) const;

  // These fold a group's derivatives by visit into those in its coefficients, the second by pairIndex.
  void addGradients(Index tile, const Floats& values, Columns<float> sums) const;
  void addCurvatures(Index tile, const Floats& weights, Columns<float> sums) const;

 private:
  [[nodiscard]] Index startOf(Index tile) const { return starts_[tile * tiling_.tileSites / kPadding]; }
  [[nodiscard]] Index rowsOf(Index tile) const { return startOf(tile + 1) - startOf(tile); }

  Tiling tiling_;
  std::vector<int> siteOfVisit_;
  std::vector<int> rowOfVisit_;
  std::vector<int> starts_;     // each block's first row, and last the number of rows
  FloatMatrix design_;          // rows × columns
  Aligned<std::int8_t> finds_;  // rows × species
  Aligned<std::int8_t> misses_;
  int mostAlike_ = 1;
  Vector rates_;
};

}  // namespace sympatry
