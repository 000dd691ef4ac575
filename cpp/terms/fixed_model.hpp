// What is given about the fixed effects: X, its prior, selection and reduced-rank regression.
#pragma once

#include <optional>

#include "priors/hierarchical_niches.hpp"
#include "priors/shrinkage_loadings.hpp"
#include "priors/standardised_niches.hpp"

namespace sympatry {

struct Selection {
  std::vector<int> columns;
  std::vector<std::vector<int>> members;  // the species of each group
  Vector probabilities;
};

struct ReducedRank {
  FloatMatrix design;  // padded
  Vector centres;
  Vector scales;
  Index rank;
  ShrinkagePrior shrinkage;
};

struct FixedModel {
  FixedModel(const Value& spec, const Tiling& tiling, const Job& job);

  [[nodiscard]] Index coefficients() const { return design.cols() + (reducedRank ? reducedRank->rank : 0); }
  // Whether column k of X is the same for all species and always switched on.
  [[nodiscard]] bool isPlainColumn(Index k) const { return isPlain[k] != 0; }

  FloatMatrix design;  // padded; the first species', where X differs
  std::vector<Floats> ownColumns;
  std::vector<std::uint8_t> isPlain;
  Matrix transform;
  Index intercept;
  std::vector<Selection> selections;
  std::optional<ReducedRank> reducedRank;
  std::optional<HierarchicalPrior> hierarchical;
  std::optional<StandardisedPrior> standardised;
};

// Sites × species, in the tiles' layout.
Floats tiledCells(const Matrix& cells, const Tiling& tiling);

}  // namespace sympatry
