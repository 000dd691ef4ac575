#include "updates/normal_residuals.hpp"

namespace sympatry {
namespace {

// A standard normal, given that it exceeds `least`. Far out it takes exponential proposals (Robert 1995).
double drawNormalAbove(double least, Stream& stream) {
  const double rate = (least + std::sqrt(square(least) + 4)) / 2;
  while (least > 0) {
    const double value = least - std::log(stream.uniform()) / rate;
    if (!std::isfinite(value) || stream.accepts(-square(value - rate) / 2)) return value;
  }
  for (;;) {
    if (const double value = stream.normal(); !(value < least)) return value;
  }
}

}  // namespace

bool NormalResiduals::hasFreeVariance(const Species& species) {
  return species.family->isNormal() && species.parameters[0].kind == FamilyParameter::Kind::Estimated;
}

bool NormalResiduals::suits(const Species& species) {
  return (species.family->isNormal() || species.family->isSignOfNormal) &&
         (species.parameters.empty() || species.parameters[0].kind != FamilyParameter::Kind::Covariate);
}

Index NormalResiduals::interval(const State& state) {
  constexpr Index kCellsPerSweep = 200000;
  return divideUp(state.model.observations.tiling.cells(), kCellsPerSweep);
}

NormalResiduals::NormalResiduals(State& state, Sweep& sweep) : state_(&state) {
  const Observations& observations = state.model.observations;
  const Tiling& tiling = observations.tiling;
  for (int column = 0; column < tiling.species; ++column)
    (suits(observations.species[column]) ? columns : others_).push_back(column);
  values.resize(tiling.sites, std::ssize(columns));
  variances.setOnes(values.cols());
  for (Index j = 0; j < variances.size(); ++j) {
    if (!species(j).parameters.empty())
      variances[j] = species(j).family->toVariance(state.families.firstOf(columns[j]).constants[columns[j]]);
  }
  state.publish();
  Floats predictors(kPadding * tiling.tileSites);
  for (Index tile = 0; tile < tiling.tiles; ++tile) {
    for (Index j = 0; j < variances.size(); ++j) {
      const Index inBatch = columns[j] % kPadding;
      if (j == 0 || columns[j - 1] < columns[j] - inBatch)
        state.likelihood.predictBatch(tile, columns[j] - inBatch, predictors.data());
      fillResiduals(tile, j, &predictors[inBatch * tiling.tileSites], sweep.stream);
    }
  }
}

void NormalResiduals::fillResiduals(Index tile, Index j, const float* predictors, Stream& stream) {
  const Observations& observations = state_->model.observations;
  const Index first = tile * observations.tiling.tileSites;
  const Index start = observations.tiling.runStart(tile, columns[j]);
  const double sd = std::sqrt(variances[j]);
  const bool isLatent = species(j).family->isSignOfNormal;
  for (Index at = 0; at < std::min(observations.tiling.tileSites, values.rows() - first); ++at) {
    double residual = std::nan("");
    if (!isLatent) {
      residual = observations.responses[start + at] - predictors[at];
    } else if (const double sign = observations.signs[start + at]; sign != 0) {
      residual = sign * sd * drawNormalAbove(-sign * predictors[at] / sd, stream);
    }
    values(first + at, j) = std::isnan(residual) ? sd * stream.normal() : residual;
  }
}

double NormalResiduals::logPriorOfLogVariance(Index j, double variance) const {
  const double value = species(j).family->fromVariance(variance);
  return isRepresentable(value) ? state_->families.firstOf(columns[j]).logPriorOfLog(columns[j], value)
                                : -kInfinity;
}

void NormalResiduals::storeVariances() {
  for (Index j = 0; j < variances.size(); ++j) {
    if (isEstimated(j))
      state_->families.firstOf(columns[j]).constants[columns[j]] =
          species(j).family->fromVariance(variances[j]);
  }
  state_->forgetFit();
}

double NormalResiduals::fitOfOthers(LevelTerm& level, const Matrix& scores, Job& job) {
  if (others_.empty()) return 0;
  const Matrix before = level.scores().get();
  level.scores().set(scores);
  level.publish(state_->predictor);
  const Vector fit = state_->likelihood.bySpecies(others_.back() + 1, job)(others_);
  level.scores().set(before);
  level.publish(state_->predictor);
  return fit.allFinite() ? fit.sum() : -kInfinity;
}

}  // namespace sympatry
