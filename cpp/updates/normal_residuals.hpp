// What the updates that integrate factors out need of a model whose species are all normal: the residuals,
// with the gaps filled by draws for as long as the update takes, and each species' own variance σ.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class NormalResiduals {
 public:
  static bool suit(const Observations& observations) {
    return std::ranges::all_of(observations.species, [](const Species& species) {
      return species.isNormal() && species.dispersion.kind != FamilyParameter::Kind::Covariate;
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
      const double dispersion = state.families.dispersion.constants[j];
      variances[j] = hasSd(j) ? square(dispersion) : dispersion;
      for (double& residual : values.col(j))
        residual = std::isnan(residual) ? std::sqrt(variances[j]) * sweep.stream.normal() : residual;
    }
  }

  [[nodiscard]] bool isEstimated(Index j) const {
    return species(j).dispersion.kind == FamilyParameter::Kind::Estimated;
  }

  [[nodiscard]] double logPriorOfLogVariance(Index j, double variance) const {
    const double value = dispersionOf(j, variance);
    return isRepresentable(value) ? state_->families.dispersion.logPriorOfLog(j, value) : -kInfinity;
  }

  void storeVariances() {
    for (Index j = 0; j < variances.size(); ++j) {
      if (isEstimated(j)) state_->families.dispersion.constants[j] = dispersionOf(j, variances[j]);
    }
    state_->forgetFit();
  }

  Matrix values;  // sites × species
  Vector variances;

 private:
  [[nodiscard]] const Species& species(Index j) const { return state_->model.observations.species[j]; }
  [[nodiscard]] bool hasSd(Index j) const { return species(j).family == Family::Gaussian; }
  [[nodiscard]] double dispersionOf(Index j, double variance) const {
    return hasSd(j) ? std::sqrt(variance) : variance;
  }

  State* state_;
};

}  // namespace sympatry
