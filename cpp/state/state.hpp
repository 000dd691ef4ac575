// All that a chain knows: its parameters, the linear predictor that they give, and its tuning.
#pragma once

#include "model/likelihood.hpp"
#include "state/length_tuning.hpp"
#include "state/model.hpp"
#include "state/step_sizes.hpp"
#include "terms/dispersion_term.hpp"
#include "terms/fixed_term.hpp"
#include "terms/level_term.hpp"

namespace sympatry {

struct StepTuning {
  StepSizes sizes;
  double logStretchSize = -4;
  Vector logResidualStretchSizes;
  LengthTuning length;
  // Over the sweeps since warm-up.
  double acceptanceSum = 0;
  double steps = 0;
  double divergences = 0;
};

class State {
 public:
  // Starts near the species' mean responses, apart from other chains but with small loadings.
  State(const Model& model, Stream stream);
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  // Call this whenever a level's number of factors has changed.
  void layOut();
  void publish();

  // Each species' log likelihood. An update that changes the linear predictor, or how it is made up, either
  // stores the new values here or calls `forgetFit`.
  Vector& fit(Job& job);
  void forgetFit() { fit_.resize(0); }

  // A Metropolis test of a change just made to `term`, with the given log ratio for all but the likelihood
  // of the first `species`, the only ones that it touches. On a rejection, `revert` must take the change
  // back. `fit` must have been called before the change.
  bool keepIfAccepted(Term& term, double logRatio, const std::function<void()>& revert, Stream& stream,
                      Job& job, Index species = kAnySize);

  void learnCurvature(double rate, Job& job);
  [[nodiscard]] LengthTuning::Probes probes() const;
  Derivatives& gradients(Job& job);
  Derivatives& noGradients();

  void exchange(Archive& archive, Job& job);
  void record(Recorder& recorder) const;

  const Model& model;
  FamilyState families;
  FixedTerm fixed;
  std::unique_ptr<FixedTerm> second;
  std::vector<FixedTerm*> fixedTerms;  // both
  std::vector<FixedTerm*> termsOfX;    // one for each of the observations' parts
  std::vector<std::unique_ptr<LevelTerm>> levels;
  std::unique_ptr<CommunityTerm> community;
  std::unique_ptr<DispersionTerm> dispersions;
  std::vector<Term*> terms;
  Predictor predictor;
  Likelihood likelihood;
  StepTuning step;

 private:
  Vector fit_;
  Derivatives derivatives_;
};

}  // namespace sympatry
