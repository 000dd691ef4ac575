// What the updates that integrate factors out need of a model whose species are all normal: the residuals,
// with the gaps filled by draws for as long as the update takes, and each species' own variance σ.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class NormalResiduals {
 public:
  static bool suit(const Observations& observations) {
    return std::ranges::all_of(observations.species, [](const Species& species) {
      return species.family->isNormal() && species.parameters[0].kind != FamilyParameter::Kind::Covariate;
    });
  }

  // Large models take these updates less often.
  static bool areDue(const State& state, const Sweep& sweep) {
    constexpr Index kCellsPerSweep = 200000;
    return sweep.number % divideUp(state.model.observations.tiling.cells(), kCellsPerSweep) == 0;
  }

  NormalResiduals(State& state, Sweep& sweep) : state_(&state) {
    state.publish();
    values = state.likelihood.responsesLessPredictor(sweep.job);
    variances.resize(values.cols());
    for (Index j = 0; j < variances.size(); ++j) {
      variances[j] = species(j).family->toVariance(state.families.firstOf(j).constants[j]);
      for (double& residual : values.col(j))
        residual = std::isnan(residual) ? std::sqrt(variances[j]) * sweep.stream.normal() : residual;
    }
  }

  [[nodiscard]] bool isEstimated(Index j) const {
    return species(j).parameters[0].kind == FamilyParameter::Kind::Estimated;
  }

  [[nodiscard]] double logPriorOfLogVariance(Index j, double variance) const {
    const double value = species(j).family->fromVariance(variance);
    return isRepresentable(value) ? state_->families.firstOf(j).logPriorOfLog(j, value) : -kInfinity;
  }

  void storeVariances() {
    for (Index j = 0; j < variances.size(); ++j) {
      if (isEstimated(j))
        state_->families.firstOf(j).constants[j] = species(j).family->fromVariance(variances[j]);
    }
    state_->forgetFit();
  }

  Matrix values;  // sites × species
  Vector variances;

 private:
  [[nodiscard]] const Species& species(Index j) const { return state_->model.observations.species[j]; }

  State* state_;
};

}  // namespace sympatry
