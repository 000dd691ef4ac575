// The families' own parameters given the linear predictor. A normal species' spread depends on the data
// through its sum of squares alone. The rest take Metropolis steps, for all species in one pass.
#include "random/steps.hpp"
#include "updates/own_noise.hpp"
#include "updates/pooled_scales.hpp"

namespace sympatry {
namespace {

using Kind = FamilyParameter::Kind;

constexpr int kWalksPerConstant = 2;
// A vague prior can have a second mode, or a long plateau, many log units from the first.
constexpr double kLongestJump = 16;
constexpr int kJumpEvery = 5;

void updateNormalDispersions(State& state, const std::vector<Index>& members, Sweep& sweep) {
  Vector& fit = state.fit(sweep.job);
  for (const Index j : members) {
    ParameterValues& values = state.families.firstOf(j);
    const Species& species = state.model.observations.species[j];
    const Distribution& prior = values.prior(j);
    const auto varianceOf = [&](double value) { return species.family->toVariance(value); };
    double& value = values.constants[j];
    const double scale = values.fromRelative(j, 1);
    const double halfCount = species.observed / 2;
    const double halfSquares =
        std::max(-varianceOf(value) * (fit[j] + halfCount * std::log(varianceOf(value))), 0.0);
    const auto fitAt = [&](double at) {
      return isRepresentable(at) ? -halfSquares / varianceOf(at) - halfCount * std::log(varianceOf(at))
                                 : -kInfinity;
    };
    const auto logDensity = [&](double free) {
      return prior.logFreeDensity(free) + fitAt(scale * prior.fromFree(free).value);
    };
    const double relative =
        species.family->normalSpread == NormalSpread::Variance && prior.kind() == Distribution::Kind::InvGamma
            ? (prior.parameter(1) + halfSquares / scale) / sweep.stream.gamma(prior.parameter(0) + halfCount)
            : prior
                  .fromFree(sliceStep(prior.toFree(value / scale), 3 / std::sqrt(1 + halfCount), logDensity,
                                      sweep.stream))
                  .value;
    if (!isRepresentable(scale * relative) || !prior.contains(relative)) continue;
    value = scale * relative;
    fit[j] = fitAt(value);
  }
}

// One step in each member's constant, or in its coefficient of the given column.
void walk(State& state, ParameterValues& values, const std::vector<Index>& members, Index column,
          Sweep& sweep) {
  Vector& fit = state.fit(sweep.job);
  const auto valueOf = [&](Index j) -> double& {
    return values.specOf(j).kind == Kind::Covariate ? values.coefficients(j, column) : values.constants[j];
  };
  const bool isConstant = values.specOf(members[0]).kind == Kind::Estimated;
  const bool isTimeToJump = isConstant && sweep.stream.below(kJumpEvery) == 0;
  const auto jumps = [&](Index j) { return isTimeToJump && !values.specOf(j).scale; };
  Vector before(fit.size());
  Vector logRatios = Vector::Constant(fit.size(), -kInfinity);
  for (const Index j : members) {
    const Distribution& prior = values.prior(j);
    before[j] = valueOf(j);
    const double free = prior.toFree(values.toRelative(j, before[j]));
    const double step = jumps(j) ? kLongestJump * (2 * sweep.stream.uniform() - 1)
                                 : std::exp(values.logWalkSizes(j, column)) * walkStep(sweep.stream);
    const auto proposed = prior.fromFree(free + step);
    const double value = values.fromRelative(j, proposed.value);
    if (!prior.contains(proposed.value) || (isConstant && !values.canHold(value))) continue;
    logRatios[j] = prior.logDensity(proposed.value) + proposed.logSlope - prior.logFreeDensity(free);
    valueOf(j) = value;
  }
  const Vector changed = state.likelihood.bySpecies(members.back() + 1, sweep.job);
  for (const Index j : members) {
    const bool accepted =
        std::isfinite(changed[j]) && sweep.stream.accepts(logRatios[j] + changed[j] - fit[j]);
    if (accepted) {
      fit[j] = changed[j];
    } else {
      valueOf(j) = before[j];
    }
    if (!jumps(j)) tuneWalk(values.logWalkSizes(j, column), accepted, sweep.tuningRate());
  }
}

void addParameter(State& state, ParameterValues& values, Updates& updates) {
  std::vector<Index> normal;
  std::vector<Index> constant;
  std::vector<Index> linear;
  for (Index j = 0; j < values.constants.size(); ++j) {
    const Species& species = state.model.observations.species[j];
    const Kind kind = values.specOf(j).kind;
    if (kind == Kind::Estimated && !hasOwnNoise(species))
      (species.family->isNormal() ? normal : constant).push_back(j);
    if (kind == Kind::Covariate) linear.push_back(j);
  }
  if (!normal.empty())
    updates.push_back({"normal dispersions",
                       [&state, normal](Sweep& sweep) { updateNormalDispersions(state, normal, sweep); }});
  const auto addWalk = [&](const std::vector<Index>& members, Index column) {
    if (members.empty()) return;
    updates.push_back({"family walk", [&state, &values, members, column](Sweep& sweep) {
                         walk(state, values, members, column, sweep);
                       }});
  };
  const bool allMove =
      std::ranges::all_of(constant, [&](Index j) { return state.families.movesDispersion(j); });
  for (int repeat = 0; repeat < (allMove && !constant.empty() ? 1 : kWalksPerConstant); ++repeat) {
    addWalk(constant, 0);
    addPooledScales(state, values, updates);
  }
  for (Index column = 0; column < values.coefficients.cols(); ++column) addWalk(linear, column);
}

}  // namespace

void addFamilyParameters(State& state, Updates& updates) {
  for (ParameterValues& values : state.families.parameters) addParameter(state, values, updates);
}

}  // namespace sympatry
