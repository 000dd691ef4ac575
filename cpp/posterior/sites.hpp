// The sites of an analysis: NewSites of src/model/new-sites.ts, as src/analysis/posterior.ts passes it on.
#pragma once

#include <vector>

#include "posterior/parameters.hpp"

namespace sympatry::posterior {

// The units of one random effect. Those that the fit has not seen are numbered after those that it has.
struct SiteUnits {
  SiteUnits(const Value& input, const RandomEffect& effect, std::size_t sites);

  [[nodiscard]] std::size_t unitOf(std::size_t site) const {
    return static_cast<std::size_t>(unitOfSite[site]);
  }

  // By which the effect is multiplied at a site: the variable of a random slope, and otherwise 1.
  [[nodiscard]] double weightOf(std::size_t site) const { return slope.empty() ? 1 : slope[site]; }

  std::span<const double> slope;
  std::span<const double> keys;  // of each new unit's random stream
  std::span<const std::int32_t> unitOfSite;
  const Value* coordinates = nullptr;  // without these or distances, a new unit is far from all others
  const Value* anchors = nullptr;      // see anchors.cpp
  Columns distances;
  Columns covariates;
};

// The visits of an occupancy model.
struct SiteVisits {
  SiteVisits(const Value& input, const Parameters& parameters, std::size_t sites);

  Columns design;
  Columns detections;
  std::vector<std::vector<std::size_t>> ofSite;
};

struct Sites {
  Sites(const Value& input, const Parameters& parameters);

  [[nodiscard]] const Columns& designOf(std::size_t species) const {
    return designs[designs.size() == 1 ? 0 : species];
  }

  [[nodiscard]] double trialsAt(std::size_t site, std::size_t species) const {
    return trials.empty() ? 1 : trials[trials.size() > count ? site + species * count : site];
  }

  std::size_t count;
  std::uint64_t firstRow;  // keys the random stream of each site, so that blocks do not change it
  std::vector<Columns> designs;
  Columns offset;
  Columns reducedRank;
  std::vector<Columns> familyDesigns;  // of each of Parameters::familyParameters
  std::span<const double> trials;
  std::optional<SiteVisits> visits;
  std::vector<SiteUnits> units;
  Columns observed;        // Yc, with NaN where a species was not recorded
  bool isTypical = false;  // whether new units keep the mean of their scores
};

// The row of xData of a site's unit, or else the site's one weight.
void covariatesAt(const RandomEffect& effect, const SiteUnits& units, std::size_t site,
                  std::vector<double>& result);

}  // namespace sympatry::posterior
