// During warm-up, now and then drops the factors that explain nothing, or adds one if there is none such.
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kFirstSweep = 21;
constexpr double kNegligibleLoading = 0.001;

void adaptFactors(State& state, LevelTerm& level, Sweep& sweep) {
  if (!sweep.isWarmUp() || sweep.number < kFirstSweep) return;
  if (sweep.stream.uniform() >= std::exp(-1 - 0.0005 * static_cast<double>(sweep.number))) return;
  const Matrix loadings = level.loadings().get();
  ColumnSources kept;
  bool anyNegligible = false;
  Index spare = level.factors() - level.model().minFactors;
  for (Index factor = level.factors() - 1; factor >= 0; --factor) {
    const bool isNegligible = loadings.col(factor).cwiseAbs().maxCoeff() < kNegligibleLoading;
    anyNegligible = anyNegligible || isNegligible;
    if (!isNegligible || spare-- <= 0) kept.insert(kept.begin(), factor);
  }
  if (!anyNegligible && level.factors() < level.model().maxFactors) kept.push_back(kNewColumn);
  if (std::ssize(kept) == level.factors()) return;
  level.rearrange(kept, sweep.stream);
  state.layOut();
}

}  // namespace

void addFactorAdaptation(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    if (level->model().minFactors == level->model().maxFactors) continue;
    updates.push_back(
        {"factor adaptation", [&state, &level](Sweep& sweep) { adaptFactors(state, *level, sweep); }});
  }
}

}  // namespace sympatry
