// What the variance of a random effect at a new unit needs to know of the sites.
#pragma once

#include "posterior/sites.hpp"

namespace sympatry::posterior {

// The mean over sites of x xᵀ, for a level's xData.
std::vector<double> secondMoments(const RandomEffect& effect, const SiteUnits& units);

}  // namespace sympatry::posterior
