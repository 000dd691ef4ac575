// The distribution of every species' response at a site, in one draw.
#pragma once

#include <vector>

#include "posterior/new_scores.hpp"
#include "posterior/sites.hpp"

namespace sympatry::posterior {

// All from which the linear predictor follows, at a batch of sites.
struct PredictionInputs {
  const Parameters& parameters;
  const Sites& sites;
  std::vector<NewScores> newScores;  // per random effect
};

// A row of a design times one species' column of coefficients.
double rowTimes(const Columns& design, std::size_t site, const float* coefficients, std::size_t stride);

// Holds scratch space, so each task makes its own.
class CellReader {
 public:
  explicit CellReader(const PredictionInputs& inputs);

  // On the scale of the original responses. The result lasts until the next call.
  std::span<const Cell> at(std::size_t site, std::size_t draw) { return read(site, draw, true); }
  std::span<const Cell> withoutNewUnits(std::size_t site, std::size_t draw) {
    return read(site, draw, false);
  }
  // All of each cell but L, for a caller that works that out itself.
  std::span<const Cell> withoutPredictors(std::size_t site, std::size_t draw);

 private:
  std::span<const Cell> read(std::size_t site, std::size_t draw, bool withNewUnits);
  // These add to `predictor_`. `members` are the species that it is for, or empty for all.
  void addFixed(const Draws& coefficients, std::span<const std::size_t> members, std::size_t site,
                std::size_t draw);
  void addRandom(std::span<const RandomEffect> effects, std::size_t site, std::size_t draw,
                 bool withNewUnits);
  void readPresences(std::size_t site, std::size_t draw, bool withNewUnits);
  void readVisits(std::size_t site, std::size_t draw);

  const PredictionInputs& inputs_;
  std::vector<double> predictor_;
  std::vector<double> covariates_;
  std::vector<Cell> cells_;
};

}  // namespace sympatry::posterior
