// The distribution of a spatial level's scores at new places, given those of the fit.
#pragma once

#include "posterior/new_scores.hpp"
#include "posterior/sites.hpp"
#include "support/job.hpp"

namespace sympatry::posterior {

// Sets each new unit's own conditional mean and sd; new units are not conditioned on each other. Full
// conditions on all fitted units, NNGP on the nearest and GPP on the knots. Where the range is above 0, a
// unit at a fitted unit's place has that unit's scores. It does nothing for a level, or for new units,
// without places.
void krige(const RandomEffect& effect, const SiteUnits& units, NewScores& scores, Job& job);

bool krigingFactorisesAllUnits(const RandomEffect& effect);

}  // namespace sympatry::posterior
