#include "posterior/parameters.hpp"

#include <algorithm>

namespace sympatry::posterior {

FamilyParameterDraws::FamilyParameterDraws(const Value& input, const Parameter& described, std::size_t draws,
                                           std::size_t species)
    : parameter(&described),
      columns(readSize(input[described.name + std::string("Columns")])),
      length(described.extent == Extent::Vector ? readSize(input[described.name + std::string("Length")])
             : described.isShared()             ? 1
                                                : species),
      constants(described.isShared() && length > 0 ? Draws(input[described.name], draws, {length})
                                                   : drawsIfPresent(input, described.name, draws, {length})),
      coefficients(input[described.name + std::string("Betas")], draws, {columns, species}) {}

namespace {

std::optional<PresenceDraws> readPresence(const Value& input, const Parameters& first) {
  PresenceDraws presence{{}, {}, first.effects};
  for (std::size_t j = 0; j < first.species.size(); ++j) {
    if (first.species[j].family->presenceFamily != nullptr) presence.species.push_back(j);
  }
  if (presence.species.empty()) return std::nullopt;
  const std::size_t count = presence.species.size();
  presence.beta = Draws(input["presence"]["beta"], first.draws, {first.columns + first.rank, count});
  const Value& loadings = input["presence"]["loadings"];
  loadings.expect(loadings.list().size() == first.effects.size(), "an entry for each random effect");
  for (std::size_t r = 0; RandomEffect & effect : presence.effects) {
    loadings.expect(effect.isProductOfFactors(), "those of levels");
    effect.species = count;
    effect.loadings = Draws(loadings.list()[r++], first.draws, {effect.width, effect.covariateCount, count});
  }
  return presence;
}

}  // namespace

Parameters::Parameters(const Value& input)
    : draws(readSize(input["draws"], 1)),
      columns(readSize(input["columns"])),
      rank(readSize(input["rank"])),
      reducedColumns(readSize(input["reducedColumns"])) {
  const std::size_t count = input["species"].list().size();
  for (const Value& each : input["species"].list()) {
    SpeciesModel added{&familyNamed(each["family"].text()), each["usesTrials"].flag(),
                       each["centre"].number(), each["scale"].positive()};
    for (int k = 0; const Parameter* parameter : added.family->parameters) {
      const auto found = std::ranges::find(familyParameters, parameter, &FamilyParameterDraws::parameter);
      added.slots[k] = found - familyParameters.begin();
      if (found == familyParameters.end()) familyParameters.emplace_back(input, *parameter, draws, count);
      added.followsCovariates[k++] = each[parameter->name + std::string("FollowsCovariates")].flag();
    }
    species.push_back(added);
  }
  input["species"].expect(count > 0, "at least one species");
  beta = Draws(input["beta"], draws, {columns + rank, count});
  reducedWeights = Draws(input["reducedWeights"], draws, {rank, reducedColumns});
  shift = drawsIfPresent(input, "shift", draws, {1});
  for (const Value& each : input["effects"].list()) effects.emplace_back(each, draws, count);
  presence = readPresence(input, *this);
  if (!input.has("detection")) return;
  visitColumns = readSize(input["detection"]["columns"], 1);
  detection = Draws(input["detection"]["beta"], draws, {visitColumns, count});
}

void Parameters::coefficients(std::size_t draw, std::size_t j, std::vector<double>& result) const {
  const auto row = [&](std::size_t k) -> double { return beta[draw][k * species.size() + j]; };
  result.assign(columns + reducedColumns, 0.0);
  for (std::size_t k = 0; k < columns; ++k) result[k] = row(k);
  for (std::size_t axis = 0; axis < rank; ++axis) {
    for (std::size_t k = 0; k < reducedColumns; ++k) {
      result[columns + k] += reducedWeights[draw][axis * reducedColumns + k] * row(columns + axis);
    }
  }
}

}  // namespace sympatry::posterior
