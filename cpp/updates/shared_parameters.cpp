// The parameters that the species of a family share: walks in the steps between cut points, and a reflected
// step in the Tweedie's power. Each species' dispersion follows the power along the ridge of its likelihood.
#include <map>

#include "updates/own_noise.hpp"
#include "updates/reflected_step.hpp"

namespace sympatry {
namespace {

// Each takes a pass over the cells, so the steps of a long vector take turns.
constexpr Index kLeastWalks = 2;
constexpr Index kMostWalks = 6;

// Gives the log ratio of the priors, as densities of the logarithms.
double carryDispersions(State& state, const SharedSlot& slot, double change) {
  double logRatio = 0;
  for (const Index j : slot.members) {
    const Species& species = state.model.observations.species[j];
    if (species.parameters[0].kind != FamilyParameter::Kind::Estimated) continue;
    ParameterValues& first = state.families.firstOf(j);
    logRatio -= first.logPriorOfLog(j, first.constants[j]);
    first.constants[j] *= std::exp(change * species.family->logFirstPerShared(species));
    if (!first.canHold(first.constants[j])) return -kInfinity;
    logRatio += first.logPriorOfLog(j, first.constants[j]);
  }
  return logRatio;
}

void walkShared(State& state, SharedValues& shared, Index position, Sweep& sweep) {
  Vector& fit = state.fit(sweep.job);
  const SharedSlot& slot = *shared.slot;
  double& value = shared.values[position];
  const double before = value;
  const double free = slot.prior.toFree(before);
  const double proposed = free + std::exp(shared.logWalkSizes[position]) * walkStep(sweep.stream);
  value = slot.prior.fromFree(proposed).value;
  bool accepted = false;
  if (slot.prior.contains(value) && isRepresentable(value)) {
    const double logRatio = slot.prior.logFreeDensity(proposed) - slot.prior.logFreeDensity(free);
    const Vector changed = state.likelihood.bySpecies(slot.members.back() + 1, sweep.job);
    accepted =
        changed.allFinite() && sweep.stream.accepts(logRatio + (changed - fit.head(changed.size())).sum());
    if (accepted) fit.head(changed.size()) = changed;
  }
  if (!accepted) value = before;
  tuneWalk(shared.logWalkSizes[position], accepted, sweep.tuningRate());
}

}  // namespace

void reflectShared(State& state, SharedValues& shared, bool walks, Sweep& sweep) {
  Vector& fit = state.fit(sweep.job);
  const SharedSlot& slot = *shared.slot;
  const Index species = slot.members.back() + 1;
  const double before = shared.values[0];
  ParameterValues& dispersions = state.families.firstOf(slot.members[0]);
  const Vector dispersionsBefore = dispersions.constants;
  const double start = slot.prior.toFree(before);
  const auto place = [&](double free) {
    dispersions.constants = dispersionsBefore;
    const double value = shared.values[0] = free == start ? before : slot.prior.fromFree(free).value;
    return slot.prior.contains(value)
               ? slot.prior.logFreeDensity(free) + carryDispersions(state, slot, value - before)
               : -kInfinity;
  };
  std::map<double, Vector> fits{{start, fit.head(species)}};
  const auto logDensity = [&](double free) {
    const double logPrior = place(free);
    return logPrior > -kInfinity
               ? logPrior + (fits[free] = state.likelihood.bySpecies(species, sweep.job)).sum()
               : -kInfinity;
  };
  ReflectedStep step(start, place(start) + fits[start].sum(), shared.logWalkSizes[0], logDensity, sweep);
  if (walks) step.walk();
  step.reflect();
  place(step.position());
  fit.head(species) = fits[step.position()];
}

void addSharedParameters(State& state, Updates& updates) {
  for (SharedValues& shared : state.families.shared) {
    const Index length = shared.values.size();
    if (length == 0) continue;
    if (shared.slot->parameter->extent == Extent::OneForAll) {
      updates.push_back({"shared family reflection", [&state, &shared](Sweep& sweep) {
                           reflectShared(state, shared, /*walks=*/true, sweep);
                         }});
      continue;
    }
    updates.push_back({"shared family walk", [&state, &shared, length](Sweep& sweep) {
                         const Index walks = std::clamp(length, kLeastWalks, kMostWalks);
                         for (Index turn = 0; turn < walks; ++turn)
                           walkShared(state, shared, (sweep.number * walks + turn) % length, sweep);
                       }});
  }
}

}  // namespace sympatry
