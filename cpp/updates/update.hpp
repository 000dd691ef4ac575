// A sweep is a list of updates, each of which keeps the posterior.
#pragma once

#include <functional>
#include <vector>

#include "state/state.hpp"

namespace sympatry {

struct Sweep {
  [[nodiscard]] bool isWarmUp() const { return number <= warmup; }
  // How fast random walks tune their sizes. It is 0 after warm-up.
  [[nodiscard]] double tuningRate() const {
    return isWarmUp() ? 2 / std::sqrt(static_cast<double>(number) + 3) : 0;
  }
  // How far a Gibbs draw goes to the other side of its mean. It is 0 in warm-up, and now and then afterwards,
  // since only a fresh draw comes straight back from far out in a tail. More would slow the tails down.
  double reflection() { return isWarmUp() || stream.below(16) == 0 ? 0 : 0.6; }

  std::int64_t number;  // from 1
  std::int64_t warmup;
  Stream stream;
  Job& job;
};

struct Update {
  const char* name;
  std::function<void(Sweep&)> run;
};

using Updates = std::vector<Update>;

// Each appends its update for every part of the state to which it applies.
void addFactorAdaptation(State& state, Updates& updates);
void addHamiltonian(State& state, Updates& updates);
void addFactorSwaps(State& state, Updates& updates);
void addFactorRegrowth(State& state, Updates& updates);
void addUniqueVariances(State& state, Updates& updates);
void addShrinkage(State& state, Updates& updates);
void addFamilyParameters(State& state, Updates& updates);
void addSharedParameters(State& state, Updates& updates);
void addOwnNoise(State& state, Updates& updates);
void addScaleWalks(State& state, Updates& updates);
void addOrientation(State& state, Updates& updates);
void addRanges(State& state, Updates& updates);
void addSwitches(State& state, Updates& updates);
void addResiduals(State& state, Updates& updates);
void addFactorMoves(State& state, Updates& updates);
void addCommonStretch(State& state, Updates& updates);
void addResidualStretch(State& state, Updates& updates);
void addSharedRanges(State& state, Updates& updates);
void addExchangeableMoves(State& state, Updates& updates);
void addScaleTrades(State& state, Updates& updates);
void addReducedRankScale(State& state, Updates& updates);
void addNicheHierarchy(State& state, Updates& updates);
void addCurveScales(State& state, Updates& updates);
void addNicheMixing(State& state, Updates& updates);
void addCommunityVariance(State& state, Updates& updates);

// The order of a sweep. The updates before the shrinkage integrate ψ out, and it draws ψ afresh for those
// after.
inline constexpr std::array kUpdateKinds{
    addFactorAdaptation, addHamiltonian,    addFactorSwaps,       addFactorRegrowth,
    addUniqueVariances,  addShrinkage,      addFamilyParameters,  addSharedParameters,
    addOwnNoise,         addScaleWalks,     addCommonStretch,     addResidualStretch,
    addOrientation,      addRanges,         addSwitches,          addResiduals,
    addSharedRanges,     addFactorMoves,    addExchangeableMoves, addScaleTrades,
    addReducedRankScale, addNicheHierarchy, addCurveScales,       addNicheMixing,
    addCommunityVariance};

}  // namespace sympatry
