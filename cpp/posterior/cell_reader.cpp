#include "posterior/cell_reader.hpp"

#include <algorithm>
#include <cmath>

namespace sympatry::posterior {

double rowTimes(const Columns& design, std::size_t site, const float* coefficients, std::size_t stride) {
  double sum = 0;
  for (std::size_t k = 0; k < design.columns; ++k) sum += design(site, k) * coefficients[k * stride];
  return sum;
}

CellReader::CellReader(const PredictionInputs& inputs)
    : inputs_(inputs), predictor_(inputs.parameters.species.size()), cells_(predictor_.size()) {}

void CellReader::addFixed(const Draws& coefficients, std::span<const std::size_t> members, std::size_t site,
                          std::size_t draw) {
  const Parameters& parameters = inputs_.parameters;
  const Sites& sites = inputs_.sites;
  const std::size_t count = predictor_.size();
  const float* beta = coefficients[draw];
  const auto addRow = [&](std::size_t row, double weight) {
    for (std::size_t j = 0; j < count; ++j) predictor_[j] += weight * beta[row * count + j];
  };
  if (sites.designs.size() == 1) {
    for (std::size_t k = 0; k < parameters.columns; ++k) addRow(k, sites.designs[0](site, k));
  } else if (parameters.columns > 0) {
    for (std::size_t j = 0; j < count; ++j)
      predictor_[j] += rowTimes(sites.designs[members.empty() ? j : members[j]], site, beta + j, count);
  }
  for (std::size_t axis = 0; axis < parameters.rank; ++axis) {
    const float* weights = parameters.reducedWeights[draw] + axis * parameters.reducedColumns;
    addRow(parameters.columns + axis, rowTimes(sites.reducedRank, site, weights, 1));
  }
  if (sites.offset.empty() || !members.empty()) return;
  for (std::size_t j = 0; j < count; ++j) predictor_[j] += sites.offset(site, j);
}

void CellReader::addRandom(std::span<const RandomEffect> effects, std::size_t site, std::size_t draw,
                           bool withNewUnits) {
  for (std::size_t r = 0; r < effects.size(); ++r) {
    const RandomEffect& effect = effects[r];
    const std::size_t unit = inputs_.sites.units[r].unitOf(site);
    covariatesAt(effect, inputs_.sites.units[r], site, covariates_);
    if (unit < effect.units) {
      effect.addFitted(draw, unit, covariates_, predictor_.data());
    } else if (withNewUnits) {
      const NewScores& scores = inputs_.newScores[r];
      const float* own = scores.values.data() + scores.at(scores.slotOf[unit - effect.units], draw);
      effect.addNew(draw, own, covariates_, predictor_.data());
    }
  }
}

void CellReader::readPresences(std::size_t site, std::size_t draw, bool withNewUnits) {
  const auto& [species, beta, effects] = *inputs_.parameters.presence;
  predictor_.assign(species.size(), 0.0);
  addFixed(beta, species, site, draw);
  addRandom(effects, site, draw, withNewUnits);
  for (std::size_t k = 0; k < species.size(); ++k) cells_[species[k]].second = predictor_[k];
}

void CellReader::readVisits(std::size_t site, std::size_t draw) {
  const SiteVisits& visits = *inputs_.sites.visits;
  const float* beta = inputs_.parameters.detection[draw];
  for (std::size_t j = 0; j < cells_.size(); ++j) {
    Cell& cell = cells_[j];
    cell.second = 0;
    cell.isDetected = false;
    double logOddsOfFinds = 0;
    for (const std::size_t visit : visits.ofSite[site]) {
      if (std::isnan(visits.detections(visit, j))) continue;
      const double logOdds = rowTimes(visits.design, visit, beta + j, cells_.size());
      cell.second -= softplus(logOdds);
      if (visits.detections(visit, j) == 0) continue;
      cell.isDetected = true;
      logOddsOfFinds += logOdds;
    }
    cell.logPattern = cell.isDetected ? cell.second + logOddsOfFinds - logOneLessExp(cell.second) : 0;
  }
}

std::span<const Cell> CellReader::read(std::size_t site, std::size_t draw, bool withNewUnits) {
  const Parameters& parameters = inputs_.parameters;
  const std::size_t count = cells_.size();
  if (parameters.presence) readPresences(site, draw, withNewUnits);
  if (inputs_.sites.visits) readVisits(site, draw);
  predictor_.assign(count, parameters.shift.empty() ? 0.0 : *parameters.shift[draw]);
  addFixed(parameters.beta, {}, site, draw);
  addRandom(parameters.effects, site, draw, withNewUnits);
  for (std::size_t j = 0; j < count; ++j)
    cells_[j].predictor = parameters.species[j].centre + parameters.species[j].scale * predictor_[j];
  return withoutPredictors(site, draw);
}

std::span<const Cell> CellReader::withoutPredictors(std::size_t site, std::size_t draw) {
  const Parameters& parameters = inputs_.parameters;
  const Sites& sites = inputs_.sites;
  const std::size_t count = cells_.size();
  for (std::size_t j = 0; j < count; ++j) {
    const SpeciesModel& species = parameters.species[j];
    Cell& cell = cells_[j];
    cell.trials = species.usesTrials ? sites.trialsAt(site, j) : 1;
    for (std::size_t k = 0; k < species.family->parameters.size(); ++k) {
      const FamilyParameterDraws& own = parameters.familyParameters[species.slots[k]];
      if (own.parameter->extent == Extent::Vector) {
        cell.vector = {own.constants[draw], own.length};
      } else if (own.parameter->isShared()) {
        cell.parameters[k] = *own.constants[draw];
      } else if (species.followsCovariates[k] && own.columns > 0) {
        const double linear =
            rowTimes(sites.familyDesigns[species.slots[k]], site, own.coefficients[draw] + j, count);
        cell.parameters[k] = own.parameter->isProbability() ? logistic(linear) : std::exp(linear);
      } else {
        cell.parameters[k] = own.constants.empty() ? own.parameter->placeholder() : own.constants[draw][j];
      }
    }
    if (species.scale != 1) cell.parameters[0] *= species.family->fromVariance(square(species.scale));
  }
  return cells_;
}

}  // namespace sympatry::posterior
