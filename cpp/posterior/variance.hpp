// The variance that a random effect adds to a species' linear predictor at a new unit.
#pragma once

#include "posterior/sites.hpp"

namespace sympatry::posterior {

// The mean over sites of x xᵀ, for a level's xData.
std::vector<double> secondMoments(const RandomEffect& effect, const SiteUnits& units);

// Omega[j,j], averaged over the sites where it depends on xData.
double varianceOf(const RandomEffect& effect, const std::vector<double>& moments, std::size_t draw,
                  std::size_t j);

}  // namespace sympatry::posterior
