#pragma once

#include "updates/update.hpp"

namespace sympatry {

// Whether each sweep moves all of this level's loadings with its scores integrated out.
bool isIntegratedOut(const State& state, const LevelTerm& level);

}  // namespace sympatry
