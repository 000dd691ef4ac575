// The zeros of a rare lognormal Poisson species fix the ratio of its intercept to the sd of its ε, and hardly
// their size. This Metropolis step multiplies both by a number for each species. One pass tests them all.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void stretch(State& state, HierarchicalNiches& niches, const std::vector<Index>& members, Sweep& sweep) {
  Vector& fit = state.fit(sweep.job);
  ParameterValues& dispersion = state.families.firstOf(members[0]);
  const Index intercept = state.model.fixed.intercept;
  const Matrix before = niches.get();
  const Vector variancesBefore = dispersion.constants;
  const Vector pulls = Matrix(before - niches.mean()).lazyProduct(niches.precision().col(intercept));
  Matrix beta = before;
  Vector logRatios(fit.size());
  for (const Index j : members) {
    const double logBy = std::exp(state.step.logResidualStretchSizes[j]) * walkStep(sweep.stream);
    const double shift = std::expm1(logBy) * (before(j, intercept) + state.model.meanOffsets[j]);
    beta(j, intercept) += shift;
    dispersion.constants[j] *= std::exp(2 * logBy);
    logRatios[j] = logBy - shift * (pulls[j] + shift * niches.precision()(intercept, intercept) / 2) +
                   dispersion.logPriorOfLog(j, dispersion.constants[j]) -
                   dispersion.logPriorOfLog(j, variancesBefore[j]);
  }
  niches.set(beta);
  state.fixed.publish(state.predictor);
  const Vector changed = state.likelihood.bySpecies(members.back() + 1, sweep.job);
  for (const Index j : members) {
    const bool accepted = dispersion.canHold(dispersion.constants[j]) && std::isfinite(changed[j]) &&
                          sweep.stream.accepts(logRatios[j] + changed[j] - fit[j]);
    if (accepted) {
      fit[j] = changed[j];
    } else {
      beta(j, intercept) = before(j, intercept);
      dispersion.constants[j] = variancesBefore[j];
    }
    tuneWalk(state.step.logResidualStretchSizes[j], accepted, sweep.tuningRate());
  }
  niches.set(beta);
  state.fixed.publish(state.predictor);
}

}  // namespace

void addResidualStretch(State& state, Updates& updates) {
  auto* niches = state.fixed.hierarchical();
  const FixedModel& fixed = state.model.fixed;
  if (niches == nullptr || niches->prior().phylogeny || fixed.intercept < 0) return;
  std::vector<Index> members;
  for (Index j = 0; j < state.model.observations.tiling.species; ++j) {
    const Species& species = state.model.observations.species[j];
    if (species.family->hasResiduals && species.parameters[0].kind == FamilyParameter::Kind::Estimated)
      members.push_back(j);
  }
  if (members.empty()) return;
  updates.push_back({"residual stretch",
                     [&state, niches, members](Sweep& sweep) { stretch(state, *niches, members, sweep); }});
}

}  // namespace sympatry
