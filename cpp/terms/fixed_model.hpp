// What is given about the fixed effects: X, its prior, selection and reduced-rank regression.
#pragma once

#include <optional>

#include "model/observations.hpp"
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
  // What the coefficients act on.
  enum class Role : std::uint8_t { Responses, Presences, Visits };

  // From the whole spec.
  FixedModel(const Value& whole, const Observations& observations, Role given, const Job& job);

  [[nodiscard]] Index coefficients() const { return design.cols() + (reducedRank ? reducedRank->rank : 0); }
  // Whether column k of X is the same for all species and always switched on.
  [[nodiscard]] bool isPlainColumn(Index k) const { return isPlain[k] != 0; }

  Role role;
  Part part;
  FloatMatrix design;              // padded; the first species', where X differs
  std::vector<Floats> ownColumns;  // of every part, and kept by the first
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
