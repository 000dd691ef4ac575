// The scores of the new units of one random effect, for the sites in hand.
#pragma once

#include <vector>

#include "posterior/arrays.hpp"

namespace sympatry::posterior {

// Fills a batch's array. glibc keeps a freed block of up to 32 MiB for the thread that made it, so each
// thread that served a map would hold its own. A larger block goes back to the system, and its spare pages
// cost nothing.
inline void fillScores(std::vector<float>& scores, std::size_t count, float value) {
  constexpr std::size_t kWorthReturning = std::size_t{1} << 18;
  constexpr std::size_t kAlwaysReturned = (std::size_t{33} << 20) / sizeof(float);
  if (count >= kWorthReturning) scores.reserve(kAlwaysReturned);
  scores.assign(count, value);
}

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
