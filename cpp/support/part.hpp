// A model with a hurdle has two linear predictors side by side: a column for each species' amount, and after
// those one for each hurdle's presence. Each such part has its own hyperparameters.
#pragma once

#include <string>
#include <vector>

#include "support/matrix.hpp"

namespace sympatry {

struct Part {
  std::string suffix;  // of the names of its draws
  Index first = 0;
  Index count = 0;
};

using Parts = std::vector<Part>;

inline Index columnsOf(const Parts& parts) { return parts.back().first + parts.back().count; }

}  // namespace sympatry
