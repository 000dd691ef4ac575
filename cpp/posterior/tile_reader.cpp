#include "posterior/tile_reader.hpp"

#include <algorithm>

#include "families/probit.hpp"

namespace sympatry::posterior {
namespace {

using Kind = Quantity::Kind;

// Of draws and species. Beyond it, their tables would take hundreds of megabytes.
constexpr std::size_t kMostTabulated = 500'000;

// Whether the predictors are sums of regressors that all species share, and are all that differs between the
// sites' cells.
bool isPlain(const Parameters& parameters, const Sites& sites) {
  const auto followsCovariates = [](const SpeciesModel& species) {
    return std::ranges::find(species.followsCovariates, true) != species.followsCovariates.end();
  };
  for (std::size_t at = 0; at < sites.trials.size(); ++at) {
    if (sites.trials[at] != sites.trials[at - at % sites.count]) return false;
  }
  return sites.count > 0 && !sites.visits && sites.designs.size() == 1 &&
         std::ranges::none_of(parameters.species, followsCovariates) &&
         std::ranges::all_of(parameters.effects, &RandomEffect::isProductOfFactors);
}

}  // namespace

TileColumns::TileColumns(const Value& input, const Parameters& parameters, const Sites& sites, Job& job)
    : species_(parameters.species.size()),
      quantity_(Quantity::read(input["kind"], input)),
      hasRichness_(input["richness"].flag()) {
  input["kind"].expect(quantity_.kind != Kind::Response, "other than a simulated response");
  if (!isPlain(parameters, sites) || (parameters.presence && quantity_.kind == Kind::Class)) return;
  values_.resize(cellCount({parameters.draws, species_}));
  presences_.resize(hasRichness_ ? values_.size() : 0);
  const PredictionInputs inputs{parameters, sites, {}};
  const bool mayTabulate = values_.size() <= kMostTabulated;
  job.forEach(parameters.draws, [&](std::size_t draw) {
    job.checkCancelled();
    CellReader reader(inputs);
    const std::span<const Cell> cells = reader.withoutPredictors(0, draw);
    for (std::size_t j = 0; j < species_; ++j) {
      const Family& family = *parameters.species[j].family;
      const bool hasHurdle = family.presenceFamily != nullptr;
      if (hasHurdle && quantity_.kind == Kind::Presence) continue;
      const Quantity own =
          hasHurdle && quantity_.kind == Kind::Expected ? Quantity{Kind::WhenPresent} : quantity_;
      values_[draw * species_ + j] = {family, own, cells[j], mayTabulate};
      if (hasRichness_ && !hasHurdle)
        presences_[draw * species_ + j] = {family, {Kind::Presence}, cells[j], mayTabulate};
    }
  });
}

template <class ValueAt>
TileValues TileReader::gathered(const ValueAt& valueAt) const {
  std::array<float, kSitesPerTile> values;
  for (std::size_t lane = 0; lane < kSitesPerTile; ++lane) values[lane] = static_cast<float>(valueAt(lane));
  return std::bit_cast<TileValues>(values);
}

TileReader::TileReader(const PredictionInputs& inputs, const TileColumns& columns,
                       std::span<const std::size_t> sites)
    : inputs_(inputs),
      columns_(columns),
      sites_(sites),
      cells_(inputs),
      pastHurdle_(inputs.parameters.presence ? columns.species_ : 0),
      values_(columns.count()) {
  if (columns.values_.empty()) return;
  const auto columnsOf = [&](const Columns& matrix, std::vector<TileValues>& result) {
    for (std::size_t k = 0; k < matrix.columns; ++k)
      result.push_back(gathered([&](std::size_t lane) { return matrix(site(lane), k); }));
  };
  columnsOf(inputs.sites.designs[0], regressors_);
  columnsOf(inputs.sites.offset, offsets_);
  for (std::size_t r = 0; r < inputs.parameters.effects.size(); ++r) {
    const RandomEffect& effect = inputs.parameters.effects[r];
    const NewScores& fresh = inputs.newScores[r];
    Scores& scores = scores_.emplace_back();
    std::array<std::vector<double>, kSitesPerTile> covariates;
    for (std::size_t lane = 0; lane < kSitesPerTile && effect.width > 0; ++lane) {
      const std::size_t unit = inputs.sites.units[r].unitOf(site(lane));
      const bool isFitted = unit < effect.units;
      scores.starts[lane] = isFitted ? effect.scores[0] + unit
                                     : fresh.values.data() + fresh.at(fresh.slotOf[unit - effect.units], 0);
      scores.factorSteps[lane] = isFitted ? effect.units : 1;
      scores.drawSteps[lane] = scores.factorSteps[lane] * effect.width;
      covariatesAt(effect, inputs.sites.units[r], site(lane), covariates[lane]);
    }
    for (std::size_t k = 0; k < covariates[0].size(); ++k)
      scores.covariates.push_back(gathered([&](std::size_t lane) { return covariates[lane][k]; }));
  }
}

std::span<const TileValues> TileReader::at(std::size_t draw) {
  if (columns_.hasRichness_) values_.back() = {};
  if (columns_.values_.empty()) {
    readSiteBySite(draw);
  } else {
    readInLanes(draw);
  }
  return values_;
}

void TileReader::gatherRegressors(std::size_t draw) {
  const Parameters& parameters = inputs_.parameters;
  regressors_.resize(parameters.columns);
  for (std::size_t axis = 0; axis < parameters.rank; ++axis) {
    const float* weights = parameters.reducedWeights[draw] + axis * parameters.reducedColumns;
    regressors_.push_back(gathered(
        [&](std::size_t lane) { return rowTimes(inputs_.sites.reducedRank, site(lane), weights, 1); }));
  }
  for (std::size_t r = 0; r < scores_.size(); ++r) {
    const RandomEffect& effect = parameters.effects[r];
    const Scores& scores = scores_[r];
    if (effect.width == 0) continue;
    std::array<const float*, kSitesPerTile> next;
    for (std::size_t lane = 0; lane < kSitesPerTile; ++lane)
      next[lane] = scores.starts[lane] + draw * scores.drawSteps[lane];
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      const TileValues own =
          gathered([&](std::size_t lane) { return next[lane][factor * scores.factorSteps[lane]]; });
      for (const TileValues& covariate : scores.covariates) {
        TileValues& regressor = regressors_.emplace_back();
        for (std::size_t v = 0; v < kVectorsPerTile; ++v) regressor[v] = own[v] * covariate[v];
      }
    }
  }
}

void TileReader::findCoefficients(const Draws& beta, std::span<const RandomEffect> effects,
                                  std::size_t species, std::size_t draw) {
  coefficients_.clear();
  for (std::size_t k = 0; k < inputs_.parameters.columns + inputs_.parameters.rank; ++k)
    coefficients_.push_back(beta[draw] + k * species);
  for (std::size_t r = 0; r < effects.size(); ++r) {
    for (std::size_t k = 0; k < effects[r].width * scores_[r].covariates.size(); ++k)
      coefficients_.push_back(effects[r].loadings[draw] + k * species);
  }
}

SYMPATRY_INLINE TileValues TileReader::withTerms(TileValues sums, std::size_t species) const {
  for (std::size_t k = 0; k < regressors_.size(); ++k) {
    const float coefficient = coefficients_[k][species];
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kVectorsPerTile; ++v) sums[v] += coefficient * regressors_[k][v];
  }
  return sums;
}

void TileReader::readHurdles(std::size_t draw) {
  const auto& [species, beta, effects] = *inputs_.parameters.presence;
  findCoefficients(beta, effects, species.size(), draw);
  for (std::size_t k = 0; k < species.size(); ++k) {
    for (Lanes& value : pastHurdle_[species[k]] = withTerms({}, k)) value = ProbitLanes::cdf(value);
  }
}

void TileReader::readInLanes(std::size_t draw) {
  const Parameters& parameters = inputs_.parameters;
  const std::size_t count = columns_.species_;
  const Kind kind = columns_.quantity_.kind;
  gatherRegressors(draw);
  if (parameters.presence) readHurdles(draw);
  findCoefficients(parameters.beta, parameters.effects, count, draw);
  const Lanes shift = splat(parameters.shift.empty() ? 0 : *parameters.shift[draw]);
  for (std::size_t j = 0; j < count; ++j) {
    const SpeciesModel& species = parameters.species[j];
    const bool hasHurdle = species.family->presenceFamily != nullptr;
    const TileValues sums = withTerms(offsets_.empty() ? TileValues{} : offsets_[j], j);
    TileValues& values = values_[j];
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kVectorsPerTile; ++v)
      values[v] = static_cast<float>(species.centre) + static_cast<float>(species.scale) * (sums[v] + shift);
    if (columns_.hasRichness_) {
      TileValues presence = hasHurdle ? pastHurdle_[j] : values;
      if (!hasHurdle) columns_.presences_[draw * count + j].apply(presence);
      for (std::size_t v = 0; v < kVectorsPerTile; ++v) values_.back()[v] += presence[v];
    }
    if (hasHurdle && kind == Kind::Presence) {
      values = pastHurdle_[j];
      continue;
    }
    columns_.values_[draw * count + j].apply(values);
    for (std::size_t v = 0; v < kVectorsPerTile && hasHurdle && kind == Kind::Expected; ++v)
      values[v] *= pastHurdle_[j][v];
  }
}

void TileReader::readSiteBySite(std::size_t draw) {
  for (std::size_t lane = 0; lane < sites_.size(); ++lane) {
    const std::span<const Cell> cells = cells_.at(sites_[lane], draw);
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const Family& family = *inputs_.parameters.species[j].family;
      values_[j][lane / kLanes][lane % kLanes] = static_cast<float>(columns_.quantity_.of(family, cells[j]));
      if (columns_.hasRichness_)
        values_.back()[lane / kLanes][lane % kLanes] += static_cast<float>(family.presence(cells[j]));
    }
  }
}

}  // namespace sympatry::posterior
