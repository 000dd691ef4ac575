#include "posterior/sites.hpp"

#include <algorithm>

namespace sympatry::posterior {

SiteUnits::SiteUnits(const Value& input, const RandomEffect& effect, std::size_t sites)
    : keys(input["keys"].array<double>()),
      unitOfSite(viewIndices(input["unitOfSite"], sites, effect.units + keys.size())) {
  const auto isKey = [](double key) { return key >= 0 && key <= 0x1p53; };
  input["keys"].expect(std::all_of(keys.begin(), keys.end(), isKey), "whole numbers up to 2^53");
  if (keys.empty()) return;
  if (!effect.covariates.empty())
    covariates = Columns(input["covariates"], keys.size(), effect.covariateCount);
  if (input.has("distances")) distances = Columns(input["distances"], keys.size(), effect.units);
  if (input.has("anchors")) anchors = &input["anchors"];
  if (input.has("coordinates")) {
    coordinates = &input["coordinates"];
    coordinates->expect(Columns(*coordinates).rows == keys.size(), "a row for each new unit");
  }
}

SiteVisits::SiteVisits(const Value& input, const Parameters& parameters, std::size_t sites)
    : design(input["design"], readSize(input["design"]["rows"]), parameters.visitColumns),
      detections(input["responses"], design.rows, parameters.species.size()),
      ofSite(sites) {
  input.expect(parameters.visitColumns > 0, "absent without the draws of detection");
  for (std::size_t visit = 0; const std::int32_t site : viewIndices(input["siteOfVisit"], design.rows, sites))
    ofSite[site].push_back(visit++);
}

Sites::Sites(const Value& input, const Parameters& parameters)
    : count(readSize(input["count"])),
      firstRow(static_cast<std::uint64_t>(input["firstRow"].whole(0, std::int64_t{1} << 53))),
      trials(input.has("trials") ? input["trials"].array<double>() : std::span<const double>{}) {
  const std::size_t species = parameters.species.size();
  if (input.has("trials")) {
    input["trials"].expect(trials.size() == count || trials.size() == cellCount({count, species}),
                           "one for each site, or one for each site and species");
  }
  for (const Value& design : input["designs"].list()) designs.emplace_back(design, count, parameters.columns);
  input["designs"].expect(designs.size() == 1 || designs.size() == species, "one matrix, or one per species");
  const auto readNeeded = [&](const std::string& key, std::size_t columns) {
    return columns > 0 ? Columns(input[key], count, columns) : Columns();
  };
  offset = readNeeded("offset", input.has("offset") ? species : 0);
  observed = readNeeded("observed", input.has("observed") ? species : 0);
  reducedRank = readNeeded("reducedRank", parameters.reducedColumns);
  for (const FamilyParameterDraws& each : parameters.familyParameters)
    familyDesigns.push_back(readNeeded(each.parameter->name + std::string("Design"), each.columns));
  if (input.has("visits")) visits.emplace(input["visits"], parameters, count);
  isTypical = input.has("isTypical") && input["isTypical"].flag();
  const auto& given = input["units"].list();
  input["units"].expect(given.size() == parameters.effects.size(), "an entry for each random effect");
  for (std::size_t r = 0; r < given.size(); ++r) {
    SiteUnits& added = units.emplace_back(given[r], parameters.effects[r], count);
    const Value* column = parameters.effects[r].slope;
    if (column == nullptr) continue;
    const Columns slopes(input["slopes"], count, readSize(input["slopes"]["columns"], 1));
    added.slope =
        slopes.values.subspan(column->whole(0, static_cast<std::int64_t>(slopes.columns) - 1) * count, count);
  }
}

void covariatesAt(const RandomEffect& effect, const SiteUnits& units, std::size_t site,
                  std::vector<double>& result) {
  result.assign(effect.covariateCount, units.weightOf(site));
  if (effect.covariates.empty()) return;
  const std::size_t unit = units.unitOf(site);
  for (std::size_t k = 0; k < effect.covariateCount; ++k) {
    result[k] = unit < effect.units ? effect.covariates(unit, k) : units.covariates(unit - effect.units, k);
  }
}

}  // namespace sympatry::posterior
