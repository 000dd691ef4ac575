// Two Metropolis steps for each spatial factor's range α.
//
// Given η, α is all but fixed. The joint step follows Murray and Adams (2010): it draws surrogate data about
// η with the likelihood's typical precision, standardises η by its approximate posterior under those, and
// holds the standardised values while α changes. That comes close to integrating η out.
#include "priors/spatial_scores.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void stepGivenScores(SpatialScores& scores, Index factor, Sweep& sweep) {
  auto& range = scores.ranges[factor];
  const auto [index, logRatio] = scores.process().grid().propose(range.index, sweep.stream);
  if (!(logRatio > -kInfinity)) return;
  const auto proposed = scores.rangeAt(index, sweep.job);
  const float* values = scores.factorValues(factor).data();
  if (sweep.stream.accepts(logRatio + scores.weights(proposed).logDensity(values) - scores.weights(range).logDensity(values))) range = proposed;
}

void stepWithScores(State& state, LevelTerm& level, SpatialScores& scores, Index factor, Sweep& sweep) {
  const auto before = scores.ranges[factor];
  const auto [index, gridRatio] = scores.process().grid().propose(before.index, sweep.stream);
  if (!(gridRatio > -kInfinity)) return;
  const auto after = scores.rangeAt(index, sweep.job);
  state.fit(sweep.job);

  const Eigen::Map<const Eigen::ArrayXf> precisions(scores.curvature(factor), scores.nodes());
  const Eigen::ArrayXf valuesBefore = scores.factorValues(factor);
  Eigen::ArrayXf noise(scores.nodes());
  sweep.stream.fillNormal(noise.data(), noise.size());
  const Eigen::ArrayXf linear = precisions * valuesBefore + precisions.sqrt() * noise;

  SpatialBasis from(scores.weights(before), precisions.data());
  SpatialBasis to(scores.weights(after), precisions.data());
  from.enter(valuesBefore.data());
  to.position = from.position - from.centre(linear) + to.centre(linear);
  Eigen::ArrayXf valuesAfter(scores.nodes());
  to.leave(valuesAfter.data());

  const Eigen::ArrayXf shift = precisions.sqrt() * (valuesAfter - valuesBefore);
  const double logRatio = gridRatio + (shift * (noise - shift / 2)).cast<double>().sum() + to.logJacobian() - from.logJacobian() +
                          scores.weights(after).logDensity(valuesAfter.data()) - scores.weights(before).logDensity(valuesBefore.data());
  const auto moveTo = [&](const SpatialScores::Range& range, const Eigen::ArrayXf& values) {
    scores.ranges[factor] = range;
    scores.factorValues(factor) = values;
  };
  moveTo(after, valuesAfter);
  state.keepIfAccepted(level, logRatio, [&] { moveTo(before, valuesBefore); }, sweep.stream, sweep.job);
}

}  // namespace

void addRanges(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    auto* scores = dynamic_cast<SpatialScores*>(&level->scores());
    if (scores == nullptr) continue;
    const auto add = [&](const char* name, auto step) {
      updates.push_back({name, [scores, step](Sweep& sweep) {
        for (Index factor = 0; factor < std::ssize(scores->ranges); ++factor) {
          if ((sweep.number + factor) % scores->process().sweepsPerProposal() == 0) step(factor, sweep);
        }
      }});
    };
    add("range given scores", [scores](Index factor, Sweep& sweep) { stepGivenScores(*scores, factor, sweep); });
    add("range with scores", [&state, &level, scores](Index factor, Sweep& sweep) { stepWithScores(state, *level, *scores, factor, sweep); });
  }
}

}  // namespace sympatry
