#include "posterior/tile_reader.hpp"

#include <algorithm>

namespace sympatry::posterior {

TileColumns::TileColumns(const Value& input, const Parameters& parameters)
    : species_(parameters.species.size()),
      isLinear_(input["kind"].text() == "linear"),
      hasRichness_(input["richness"].flag()) {
  input["kind"].expect(isLinear_ || input["kind"].text() == "expected", "linear or expected");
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
      isPlain_(isPlain()),
      values_(columns.count()) {
  if (!isPlain_) return;
  const auto columnsOf = [&](const Columns& matrix, std::vector<TileValues>& result) {
    for (std::size_t k = 0; k < matrix.columns; ++k)
      result.push_back(gathered([&](std::size_t lane) { return matrix(site(lane), k); }));
  };
  columnsOf(inputs.sites.designs[0], regressors_);
  columnsOf(inputs.sites.offset, offsets_);
  for (const SpeciesModel& species : inputs.parameters.species) {
    means_.emplace_back(*species.family, &Family::mean);
    presences_.emplace_back(*species.family, &Family::presence);
  }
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

// Whether L is a sum of regressors that all species share, and is all that differs between the sites' cells.
bool TileReader::isPlain() const {
  const auto& [parameters, sites, newScores] = inputs_;
  const auto followsCovariates = [](const SpeciesModel& species) {
    return std::ranges::find(species.followsCovariates, true) != species.followsCovariates.end();
  };
  for (std::size_t first = 0; first < sites.trials.size(); first += sites.count) {
    for (const std::size_t each : sites_) {
      if (sites.trials[first + each] != sites.trials[first + sites_[0]]) return false;
    }
  }
  return !parameters.presence && !sites.visits && sites.designs.size() == 1 &&
         std::ranges::none_of(parameters.species, followsCovariates) &&
         std::ranges::all_of(parameters.effects, &RandomEffect::isProductOfFactors);
}

std::span<const TileValues> TileReader::at(std::size_t draw) {
  if (columns_.hasRichness_) values_.back() = {};
  if (isPlain_) {
    readInLanes(draw);
  } else {
    readSiteBySite(draw);
  }
  return values_;
}

void TileReader::gatherTerms(std::size_t draw) {
  const Parameters& parameters = inputs_.parameters;
  const std::size_t species = columns_.species_;
  regressors_.resize(parameters.columns);
  coefficients_.clear();
  for (std::size_t k = 0; k < parameters.columns + parameters.rank; ++k)
    coefficients_.push_back(parameters.beta[draw] + k * species);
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
    const float* loadings = effect.loadings[draw];
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      const TileValues own =
          gathered([&](std::size_t lane) { return next[lane][factor * scores.factorSteps[lane]]; });
      for (const TileValues& covariate : scores.covariates) {
        TileValues& regressor = regressors_.emplace_back();
        for (std::size_t v = 0; v < kVectorsPerTile; ++v) regressor[v] = own[v] * covariate[v];
        coefficients_.push_back(loadings);
        loadings += species;
      }
    }
  }
}

void TileReader::readInLanes(std::size_t draw) {
  const Parameters& parameters = inputs_.parameters;
  gatherTerms(draw);
  const std::span<const Cell> cells = cells_.withoutPredictors(sites_[0], draw);
  const Lanes shift = splat(parameters.shift.empty() ? 0 : *parameters.shift[draw]);
  for (std::size_t j = 0; j < cells.size(); ++j) {
    TileValues sums = offsets_.empty() ? TileValues{} : offsets_[j];
    for (std::size_t k = 0; k < regressors_.size(); ++k) {
      const float coefficient = coefficients_[k][j];
#pragma GCC unroll 4
      for (std::size_t v = 0; v < kVectorsPerTile; ++v) sums[v] += coefficient * regressors_[k][v];
    }
    const auto centre = static_cast<float>(parameters.species[j].centre);
    const auto scale = static_cast<float>(parameters.species[j].scale);
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kVectorsPerTile; ++v) values_[j][v] = centre + scale * (sums[v] + shift);
    if (columns_.hasRichness_) {
      TileValues presence = values_[j];
      presences_[j].apply(cells[j], presence);
      for (std::size_t v = 0; v < kVectorsPerTile; ++v) values_.back()[v] += presence[v];
    }
    if (!columns_.isLinear_) means_[j].apply(cells[j], values_[j]);
  }
}

void TileReader::readSiteBySite(std::size_t draw) {
  for (std::size_t lane = 0; lane < sites_.size(); ++lane) {
    const std::span<const Cell> cells = cells_.at(sites_[lane], draw);
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const Family& family = *inputs_.parameters.species[j].family;
      values_[j][lane / kLanes][lane % kLanes] =
          static_cast<float>(columns_.isLinear_ ? cells[j].predictor : family.mean(cells[j]));
      if (columns_.hasRichness_)
        values_.back()[lane / kLanes][lane % kLanes] += static_cast<float>(family.presence(cells[j]));
    }
  }
}

}  // namespace sympatry::posterior
