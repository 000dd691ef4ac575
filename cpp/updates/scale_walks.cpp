// Non-centred Metropolis steps: a scale changes, and takes with it the effects that it multiplies. These mix
// where the data are weak, which is where the centred updates of the same scales are slow.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kMostNicheWalks = 3;

// `refresh` brings whatever is derived from the scale up to date.
void walk(
    State& state, Term& term, Scale& scale, Sweep& sweep, const std::function<void()>& refresh = [] {}) {
  state.fit(sweep.job);
  const double before = scale.free;
  const auto moveTo = [&](double free) {
    scale.free = free;
    refresh();
  };
  moveTo(before + std::exp(scale.logWalkSize) * walkStep(sweep.stream));
  const double logRatio = scale.logPriorAt(scale.free) - scale.logPriorAt(before);
  const bool accepted = state.keepIfAccepted(
      term, logRatio, [&] { moveTo(before); }, sweep.stream, sweep.job);
  tuneWalk(scale.logWalkSize, accepted, sweep.tuningRate());
}

}  // namespace

void addScaleWalks(State& state, Updates& updates) {
  const auto add = [&](Term& term, Scale* scale) {
    if (scale != nullptr)
      updates.push_back(
          {"scale walk", [&state, &term, scale](Sweep& sweep) { walk(state, term, *scale, sweep); }});
  };
  for (const auto& level : state.levels) add(*level, level->loadings().commonScale());
  if (state.community) {
    add(*state.community, &state.community->variance);
    add(*state.community, &state.community->share);
  }
  auto* niches = state.fixed.standardised();
  if (niches == nullptr || niches->scales.empty()) return;
  updates.push_back({"scale walk", [&state, niches](Sweep& sweep) {
                       const auto count = static_cast<int>(niches->scales.size());
                       const int first = sweep.stream.below(count);
                       for (int turn = 0; turn < std::min(count, kMostNicheWalks); ++turn) {
                         walk(state, state.fixed, niches->scales[(first + turn) % count], sweep,
                              [&] { niches->remix(); });
                       }
                     }});
}

}  // namespace sympatry
