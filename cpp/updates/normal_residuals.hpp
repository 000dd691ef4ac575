// What the updates that integrate factors out need: the residuals of the species that are normal given L, and
// each one's own variance σ. For as long as the update takes, gaps are filled by draws, and a probit species
// is given its latent normals. The species of any other family must be left to a Metropolis test.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class NormalResiduals {
 public:
  // Whether a species is normal, with a σ to estimate.
  static bool hasFreeVariance(const Species& species);
  static bool suits(const Species& species);
  // Large models take these updates less often.
  static Index interval(const State& state);
  static bool areDue(const State& state, const Sweep& sweep) { return sweep.number % interval(state) == 0; }

  NormalResiduals(State& state, Sweep& sweep);

  // These count the species as `values` does.
  [[nodiscard]] bool isEstimated(Index j) const { return hasFreeVariance(species(j)); }
  [[nodiscard]] double logPriorOfLogVariance(Index j, double variance) const;
  void storeVariances();

  [[nodiscard]] bool leavesOthers() const { return !others_.empty(); }
  // The log likelihood of those other species, if the level had these scores.
  double fitOfOthers(LevelTerm& level, const Matrix& scores, Job& job);

  std::vector<int> columns;  // of the tiling, for each column of `values`
  Matrix values;             // sites × species
  Vector variances;

 private:
  [[nodiscard]] const Species& species(Index j) const {
    return state_->model.observations.species[columns[j]];
  }
  void fillResiduals(Index tile, Index j, const float* predictors, Stream& stream);

  State* state_;
  std::vector<int> others_;
};

}  // namespace sympatry
