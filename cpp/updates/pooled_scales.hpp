#pragma once

#include "updates/update.hpp"

namespace sympatry {

// Appends the updates of the scales that `values` shares between species, if it has any.
void addPooledScales(State& state, ParameterValues& values, Updates& updates);

}  // namespace sympatry
