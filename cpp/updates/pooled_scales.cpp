// The scale s that the species of a family share, where each one's value, or odds, is s · u
// with u from a fixed prior.
//   Centred: a slice step in s given the species' values, which suits species with much data.
//   Non-centred: a Metropolis step in log s that each species' log value follows, by the share of its
//   precision that is the prior's. Rare species follow in full, so that they do not hold s back, and common
//   ones hardly at all (Papaspiliopoulos, Roberts and Sköld's partial non-centring).
#include "updates/pooled_scales.hpp"

#include "random/steps.hpp"
#include "updates/own_noise.hpp"

namespace sympatry {
namespace {

// The log density of log s and the members' log values.
double logPooledPrior(const ParameterValues& values, const SharedScale& shared) {
  if (!isRepresentable(shared.value)) return -kInfinity;
  double total = shared.prior.logDensity(shared.value) + std::log(shared.value);
  for (const Index j : shared.members) total += values.logPriorOfLog(j, values.constants[j]);
  return total;
}

void drawCentredScale(const ParameterValues& values, SharedScale& shared, Stream& stream) {
  const auto logDensity = [&](double at) {
    shared.value = std::exp(at);
    return logPooledPrior(values, shared);
  };
  const double width = 3 / std::sqrt(1 + static_cast<double>(shared.members.size()));
  shared.value = std::exp(sliceStep(std::log(shared.value), width, logDensity, stream));
}

void walkNonCentredScale(State& state, ParameterValues& values, SharedScale& shared, Sweep& sweep) {
  // Where no species would follow, this step would be the centred one at the cost of a pass.
  constexpr double kLeastShare = 0.05;
  const auto follows = [&](Index j) { return values.priorShareOfPrecision(j) > kLeastShare; };
  if (hasOwnNoise(state.model.observations.species[shared.members[0]]) &&
      std::ranges::none_of(shared.members, follows))
    return;
  Vector& fit = state.fit(sweep.job);
  const Vector constantsBefore = values.constants;
  const double scaleBefore = shared.value;
  const double priorBefore = logPooledPrior(values, shared);
  const double step = std::exp(shared.logWalkSize) * walkStep(sweep.stream);
  bool isInRange = true;
  for (const Index j : shared.members) {
    const double relative = values.toRelative(j, values.constants[j]);
    values.constants[j] = values.fromRelative(j, relative * std::exp(values.priorShareOfPrecision(j) * step));
    isInRange = isInRange && values.canHold(values.constants[j]);
  }
  shared.value *= std::exp(step);
  const double logRatio = isInRange ? logPooledPrior(values, shared) - priorBefore : -kInfinity;
  bool accepted = false;
  if (logRatio > -kInfinity) {
    const Vector changed = state.likelihood.bySpecies(shared.members.back() + 1, sweep.job);
    accepted =
        changed.allFinite() && sweep.stream.accepts(logRatio + (changed - fit.head(changed.size())).sum());
    if (accepted) fit.head(changed.size()) = changed;
  }
  if (!accepted) std::tie(values.constants, shared.value) = std::pair(constantsBefore, scaleBefore);
  tuneWalk(shared.logWalkSize, accepted, sweep.tuningRate());
}

}  // namespace

void addPooledScales(State& state, ParameterValues& values, Updates& updates) {
  for (SharedScale& shared : values.scales) {
    updates.push_back({"centred pooled scale",
                       [&values, &shared](Sweep& sweep) { drawCentredScale(values, shared, sweep.stream); }});
    // Given the predictor, even a rare normal species says much about its dispersion.
    if (shared.members.empty() || state.model.observations.species[shared.members[0]].family->isNormal() ||
        state.families.movesDispersion(shared.members[0]))
      continue;
    updates.push_back({"non-centred pooled scale", [&state, &values, &shared](Sweep& sweep) {
                         walkNonCentredScale(state, values, shared, sweep);
                       }});
  }
}

}  // namespace sympatry
