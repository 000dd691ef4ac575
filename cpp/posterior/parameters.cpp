#include "posterior/parameters.hpp"

#include <cmath>
#include <numeric>

namespace sympatry::posterior {

RandomEffect::RandomEffect(const Value& input, std::size_t draws, std::size_t speciesCount)
    : species(speciesCount),
      units(readSize(input["units"])),
      width(input.has("communityVariance") ? speciesCount : readSize(input["factors"])),
      covariateCount(input.has("covariates") ? readSize(input["covariates"]["columns"], 1) : 1),
      scores(drawsIfPresent(input, "scores", draws, {width, units})) {
  if (input.has("communityVariance")) {
    communityVariance = Draws(input["communityVariance"], draws, {1});
    communityShare = Draws(input["communityShare"], draws, {1});
    return;
  }
  loadings = Draws(input["loadings"], draws, {width, covariateCount, species});
  if (input.has("covariates")) covariates = Columns(input["covariates"], units, covariateCount);
  if (input.has("slope")) slope = &input["slope"];
  if (input.has("scorePrior")) scorePrior = &input["scorePrior"];
  if (!input.has("space")) return;
  space = &input["space"];
  ranges = Draws(input["ranges"], draws, {width});
  if (space->has("time")) timeRanges = Draws(input["timeRanges"], draws, {1});
  if (space->has("knots")) {
    knotScores = drawsIfPresent(input, "knotScores", draws, {width, readSize((*space)["knots"]["rows"])});
  }
}

void RandomEffect::addFactors(std::size_t draw, const float* unitScores, std::size_t stride,
                              std::span<const double> unitCovariates, double* predictor) const {
  const float* loading = loadings[draw];
  for (std::size_t factor = 0; factor < width; ++factor) {
    for (const double covariate : unitCovariates) {
      const double weight = covariate * unitScores[factor * stride];
      if (weight != 0) {
        for (std::size_t j = 0; j < species; ++j) predictor[j] += weight * loading[j];
      }
      loading += species;
    }
  }
}

void RandomEffect::addFitted(std::size_t draw, std::size_t unit, std::span<const double> unitCovariates,
                             double* predictor) const {
  if (!isCommunity()) {
    if (width > 0) addFactors(draw, scores[draw] + unit, units, unitCovariates, predictor);
    return;
  }
  for (std::size_t j = 0; j < species; ++j) predictor[j] += scores[draw][unit * species + j];
}

void RandomEffect::addNew(std::size_t draw, const float* unitScores, std::span<const double> unitCovariates,
                          double* predictor) const {
  if (!isCommunity()) {
    addFactors(draw, unitScores, 1, unitCovariates, predictor);
    return;
  }
  const double variance = *communityVariance[draw];
  const double share = *communityShare[draw];
  const auto count = static_cast<double>(species);
  const double own = std::sqrt(variance * (1 - share));
  const double common = (std::sqrt(variance * (1 - share + count * share)) - own) *
                        std::accumulate(unitScores, unitScores + species, 0.0) / count;
  for (std::size_t j = 0; j < species; ++j) predictor[j] += own * unitScores[j] + common;
}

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
    loadings.expect(!effect.isCommunity(), "those of levels");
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
