// Metropolis steps for the one range α of a level's exchangeable factors. Given η, α is all but fixed.
//
// With a stretch: η shrinks just so far that it is as rough as the new α expects, while Λ and its scale grow
// to match. The linear predictor stays as it is, so only the priors count. This follows the ridge on which
// dense data leave α.
//
// With the scores: the surrogate-data step of ranges.cpp, for all factors at once. It serves where the data
// say little of η.
//
// A level with times takes both steps for τ as well. Dense data fix α/τ, so there the stretch moves both
// alike.
#include <map>

#include "priors/exchangeable_loadings.hpp"
#include "priors/shared_range_scores.hpp"
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kStretchSteps = 4;

enum class Axis : std::uint8_t { Space, Time };

// A grid that starts at 0 may hold much of its mass there, which only the grid's own proposal finds.
Grid::Proposal walkAlong(const Grid& grid, int from, double logSize, Stream& stream) {
  if (grid.values[0] == 0 && stream.below(4) == 0) return grid.propose(from, stream);
  const double step = std::exp(logSize) * walkStep(stream);
  const int to = from + static_cast<int>(std::copysign(std::ceil(std::abs(step)), step));
  if (to < 0 || to >= grid.size()) return {from, -kInfinity};
  return {to, std::log(grid.masses[to] / grid.masses[from])};
}

struct Proposal {
  SpatialRange range;
  double logRatio;
};

// With `keepsSpeed`, τ takes as many steps along its grid as α, which by default grows by the same factor.
Proposal propose(const SharedRangeScores& scores, Axis axis, bool keepsSpeed, double logSize, Sweep& sweep) {
  const SpatialProcess& process = scores.process();
  const SpatialRange& from = scores.range;
  const bool isSpace = axis == Axis::Space;
  auto [to, logRatio] = isSpace ? walkAlong(process.grid(), from.index, logSize, sweep.stream)
                                : walkAlong(*process.timeGrid(), from.timeIndex, logSize, sweep.stream);
  int timeIndex = isSpace ? from.timeIndex : to;
  if (const auto& times = process.timeGrid(); times && isSpace && keepsSpeed && times->size() > 1) {
    timeIndex += to - from.index;
    const bool isInside = timeIndex >= 0 && timeIndex < times->size();
    logRatio += isInside ? std::log(times->masses[timeIndex] / times->masses[from.timeIndex]) : -kInfinity;
  }
  if (!(logRatio > -kInfinity)) return {from, -kInfinity};
  return {process.rangeAt(isSpace ? to : from.index, sweep.job, timeIndex), logRatio};
}

double& logWalkSize(SharedRangeScores& scores, Axis axis, int step) {
  return (axis == Axis::Space ? scores.logWalkSizes : scores.logTimeWalkSizes)[step];
}

void tuneAlongGrid(double& logSize, bool accepted, const Sweep& sweep) {
  constexpr double kLeastLogSize = -1;  // at which nearly every step is to the next value
  tuneWalk(logSize, accepted, sweep.tuningRate());
  logSize = std::max(logSize, kLeastLogSize);
}

void stepsWithStretch(State& state, SharedRangeScores& scores, ExchangeableLoadings& loadings, Axis axis,
                      Sweep& sweep) {
  const SpatialProcess& process = scores.process();
  const std::vector<FactorBlock> blocks = scores.blocks();
  const auto placeOf = [](const SpatialRange& range) { return std::pair(range.index, range.timeIndex); };
  std::map<std::pair<int, int>, double> known;
  const auto squaresAt = [&](const SpatialRange& range) {
    const auto [entry, isNew] = known.try_emplace(placeOf(range), 0);
    for (const FactorBlock& block : blocks)
      entry->second += isNew ? whitenedSquares({process.graph(), *range.conditionals}, block) : 0;
    return entry->second;
  };
  const double squares = squaresAt(scores.range);
  const auto stretchAt = [&](const SpatialRange& range) { return std::sqrt(squares / squaresAt(range)); };
  const auto logDensity = [&](const SpatialRange& range) {
    const double by = stretchAt(range);
    return static_cast<double>(loadings.factors()) *
               (static_cast<double>(scores.nodes()) * std::log(by) - range.conditionals->logDeterminant / 2) +
           loadings.logRatioOfStretch(1 / by);
  };
  const auto before = placeOf(scores.range);
  double& logSize = logWalkSize(scores, axis, 0);
  for (int step = 0; step < (process.sweepsPerProposal() == 1 ? kStretchSteps : 1); ++step) {
    const auto [proposed, logRatio] = propose(scores, axis, true, logSize, sweep);
    const bool accepted = sweep.stream.accepts(logRatio + logDensity(proposed) - logDensity(scores.range));
    if (accepted) scores.range = proposed;
    tuneAlongGrid(logSize, accepted, sweep);
  }
  if (placeOf(scores.range) == before) return;
  const double by = stretchAt(scores.range);
  scores.setPadded(scores.values() * static_cast<float>(by));
  loadings.stretch(1 / by);
  state.forgetFit();
}

// Takes a block of factors from one range to another, and gives its part of the log ratio.
double carryOver(FactorBlock& values, Lanes used, const Eigen::ArrayXf& precisions,
                 const std::array<ParentWeights, 2>& weights, const std::array<BasisScales, 2>& scales,
                 Stream& stream) {
  const Index nodes = scales[0].sd.size();
  const FactorBlock before = values;
  FactorBlock noise(nodes);
  stream.fillNormal(reinterpret_cast<float*>(noise.data()), nodes * kLanes);
  // sd times each of these is the mean of ξ under the surrogate data.
  std::array<FactorBlock, 2> evidence{FactorBlock(nodes)};
  for (Index node = 0; node < nodes; ++node)
    evidence[0][node] = precisions[node] * before[node] + std::sqrt(precisions[node]) * used * noise[node];
  evidence[1] = evidence[0];
  for (int end = 0; end < 2; ++end)
    weights[end].backwards(evidence[end].data(),
                           [&](Index node) { return scales[end].keep[node] * evidence[end][node]; });
  const BasisScales& from = scales[0];
  const BasisScales& to = scales[1];
  weights[0].forwards(before.data(), [&](Index node, Lanes mean) {
    values[node] =
        (before[node] - from.keep[node] * mean) * (1 / from.sd[node]) - from.sd[node] * evidence[0][node];
  });
  double logRatio = 0;
  weights[1].forwards(values.data(), [&](Index node, Lanes mean) {
    values[node] = to.keep[node] * mean + to.sd[node] * (values[node] + to.sd[node] * evidence[1][node]);
    const Lanes shift = std::sqrt(precisions[node]) * (values[node] - before[node]);
    logRatio += sum(shift * (noise[node] - shift / 2));
  });
  return logRatio + (whitenedSquares(weights[0], before) - whitenedSquares(weights[1], values)) / 2;
}

bool stepWithScores(State& state, LevelTerm& level, SharedRangeScores& scores, Axis axis, Sweep& sweep) {
  const SpatialProcess& process = scores.process();
  const SpatialRange before = scores.range;
  auto [after, logRatio] = propose(scores, axis, false, logWalkSize(scores, axis, 1), sweep);
  if (!(logRatio > -kInfinity)) return false;
  state.fit(sweep.job);

  const std::array weights{scores.weights(), ParentWeights(process.graph(), *after.conditionals)};
  const float* precisions = scores.curvature().data();
  const std::array scales{BasisScales(weights[0], precisions), BasisScales(weights[1], precisions)};
  logRatio += static_cast<double>(level.factors()) *
              (scales[1].logJacobian() - scales[0].logJacobian() -
               (after.conditionals->logDeterminant - before.conditionals->logDeterminant) / 2);
  const FloatMatrix valuesBefore = scores.values();
  FloatMatrix valuesAfter(valuesBefore.rows(), valuesBefore.cols());
  for (Index block = 0; FactorBlock & values : scores.blocks()) {
    logRatio += carryOver(values, usedLanes(level.factors(), block), scores.curvature(), weights, scales,
                          sweep.stream);
    writeBlock(values, block++, valuesAfter);
  }
  const auto moveTo = [&](const SpatialRange& range, const FloatMatrix& values) {
    scores.range = range;
    scores.setPadded(values);
  };
  moveTo(after, valuesAfter);
  return state.keepIfAccepted(
      level, logRatio, [&] { moveTo(before, valuesBefore); }, sweep.stream, sweep.job);
}

}  // namespace

void addSharedRanges(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    auto* scores = level->priors().sharedRange;
    if (scores == nullptr) continue;
    auto& loadings = *level->priors().exchangeable;
    const auto isDue = [scores](const Sweep& sweep) {
      return sweep.number % scores->process().sweepsPerProposal() == 0;
    };
    const auto add = [&](Axis axis, const char* withScores, const char* withStretch) {
      updates.push_back({withScores, [&state, &level, scores, isDue, axis](Sweep& sweep) {
                           if (isDue(sweep))
                             tuneAlongGrid(logWalkSize(*scores, axis, 1),
                                           stepWithScores(state, *level, *scores, axis, sweep), sweep);
                         }});
      updates.push_back({withStretch, [&state, &loadings, scores, isDue, axis](Sweep& sweep) {
                           if (isDue(sweep)) stepsWithStretch(state, *scores, loadings, axis, sweep);
                         }});
    };
    if (scores->process().grid().size() > 1)
      add(Axis::Space, "shared range with scores", "shared range with stretch");
    if (const auto& times = scores->process().timeGrid(); times && times->size() > 1)
      add(Axis::Time, "range in time with scores", "range in time with stretch");
  }
}

}  // namespace sympatry
