#pragma once

#include "updates/update.hpp"

namespace sympatry {

// Whether own_noise.cpp takes care of the parameters that this species has to itself.
bool hasOwnNoise(const Species& species);

// A reflected step in a parameter that is one for all species, after a walk if it `walks`.
void reflectShared(State& state, SharedValues& shared, bool walks, Sweep& sweep);

}  // namespace sympatry
