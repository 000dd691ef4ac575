// Draws the scores of new units given the species observed at their sites, once for each posterior draw.
#pragma once

#include "posterior/cell_reader.hpp"
#include "posterior/score_prior.hpp"
#include "support/job.hpp"

namespace sympatry::posterior {

struct NewUnit {
  std::size_t effect;
  std::size_t slot;
};

// Sites that share new units, and all the new units that they have.
struct LinkedGroup {
  std::span<const std::size_t> sites;
  std::vector<NewUnit> units;
};

struct ConditionalRun {
  std::size_t firstDraw;
  std::size_t endDraw;
  int steps;
  Stream stream;
};

// Replaces the units' prior means in `inputs` with draws from p(scores | Yc, the draw's parameters).
void drawConditional(PredictionInputs& inputs, const LinkedGroup& group, std::span<const ScorePrior> priors,
                     const ConditionalRun& run, const Job& job);

}  // namespace sympatry::posterior
