// The scores of the new units of one random effect, for the sites in hand.
#pragma once

#include <vector>

#include "posterior/arrays.hpp"

namespace sympatry::posterior {

// `values` starts as the prior means and ends as the draws. `spreads`, the prior sds, is empty if all are 1.
struct NewScores {
  [[nodiscard]] std::size_t at(std::size_t slot, std::size_t draw) const {
    return (slot * draws + draw) * width;
  }
  [[nodiscard]] float spread(std::size_t index) const { return spreads.empty() ? 1.0F : spreads[index]; }

  std::size_t draws = 0;
  std::size_t width = 0;
  std::vector<std::size_t> units;   // by slot: an index into the new units
  std::vector<std::size_t> slotOf;  // by new unit; only those in `units` mean anything
  std::vector<float> values;
  std::vector<float> spreads;
};

}  // namespace sympatry::posterior
