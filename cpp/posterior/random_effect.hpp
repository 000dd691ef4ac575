// The draws of a random term, as its record in src/terms gives them for prediction.
#pragma once

#include <memory>

#include "posterior/arrays.hpp"

namespace sympatry::posterior {

struct RandomEffect {
  // How a unit's scores reach the species. Each kind of term has its own, in random_effect.cpp.
  struct Form;

  RandomEffect(const Value& input, std::size_t draws, std::size_t speciesCount);

  // Adds a unit's share of L. `covariates` is its row of xData, a single 1 without any. A new unit's scores
  // are independent a priori.
  void addFitted(std::size_t draw, std::size_t unit, std::span<const double> covariates,
                 double* predictor) const;
  void addNew(std::size_t draw, const float* unitScores, std::span<const double> covariates,
              double* predictor) const;
  // What it adds to the variance of species j at a new unit. `moments` is the mean of x xᵀ, for its xData.
  [[nodiscard]] double variance(std::span<const double> moments, std::size_t draw, std::size_t j) const;
  // Whether its share is `scores` times `loadings`, so that a caller may multiply them in its own way.
  [[nodiscard]] bool isProductOfFactors() const { return width == 0 || !loadings.empty(); }

  std::size_t species;
  std::size_t units;
  std::size_t width;                  // scores per unit
  std::size_t covariateCount;         // at least 1
  Draws loadings;                     // [factor, covariate, species]
  Draws scores;                       // [factor, unit], if there are loadings
  Columns covariates;                 // xData of the fitted units
  const Value* slope = nullptr;       // its column among the sites' slopes, if it is a random slope
  const Value* scorePrior = nullptr;  // standard normal if absent
  const Value* space = nullptr;       // a SpaceSpec
  Draws ranges;                       // α: [factor]
  Draws timeRanges;                   // τ, if the space has times
  Draws knotScores;                   // [factor, knot]

 private:
  std::shared_ptr<const Form> form_;
};

}  // namespace sympatry::posterior
