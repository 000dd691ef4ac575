// Metropolis steps for each spatial factor's range α. Given η, α is all but fixed, so η moves with it.
//
// The step with the scores follows Murray and Adams (2010): it draws surrogate data about
// η with the likelihood's typical precision, standardises η by its approximate posterior under those, and
// holds the standardised values while α changes. That comes close to integrating η out.
//
// Dense data pin down only λ²/α. The step with a stretch follows that ridge: η shrinks as 1/√α and λ grows
// to match, which leaves the linear predictor as it is.
#include "priors/spatial_scores.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kCheapSteps = 4;
constexpr int kRareInterval = 5;  // proposals this rare can afford to be wide
constexpr double kSmallShare = 1.0 / 16;

// A level too large to keep all its factorisations has data enough to hold α within a few values. Most of
// its proposals therefore go to the next value, whose factorisation is likely to be at hand.
Grid::Proposal proposeRange(const SpatialProcess& process, int from, Stream& stream) {
  const Grid& grid = process.grid();
  const bool staysNear = !process.keepsAllRanges() && process.sweepsPerProposal() < kRareInterval;
  if (stream.uniform() < (staysNear ? kSmallShare : 1 - kSmallShare)) return grid.propose(from, stream);
  const int to = from + 2 * stream.below(2) - 1;
  if (to < 0 || to >= grid.size()) return {from, -kInfinity};
  return {to, std::log(grid.masses[to] / grid.masses[from])};
}

void stepsWithStretch(State& state, LevelTerm& level, SpatialScores& scores, Index factor, Sweep& sweep) {
  const Grid& grid = scores.process().grid();
  auto& range = scores.ranges[factor];
  Matrix loadings = level.loadings().get();
  const double loadingSquares =
      level.loadings().precisions().col(factor).dot(loadings.col(factor).cwiseAbs2());
  const auto surplus = static_cast<double>(scores.nodes() - loadings.rows());
  const auto squaresAt = [&](const SpatialScores::Range& at) {
    return scores.weights(at).whiten(scores.factorValues(factor).data()).squaredNorm();
  };
  const auto logDensity = [&](const SpatialScores::Range& at, double squares, double by) {
    return surplus * std::log(by) -
           (at.conditionals->logDeterminant + squares * square(by) + loadingSquares / square(by)) / 2;
  };
  double stretch = 1;
  double current = logDensity(range, squaresAt(range), stretch);
  for (int step = 0; step < (scores.process().keepsAllRanges() ? kCheapSteps : 1); ++step) {
    const auto [index, logRatio] = proposeRange(scores.process(), range.index, sweep.stream);
    if (!(logRatio > -kInfinity)) continue;
    const auto proposed = scores.rangeAt(index, sweep.job);
    const bool areBothSmooth = grid.values[index] > 0 && grid.values[range.index] > 0;
    const double by =
        stretch * (areBothSmooth ? std::sqrt(grid.values[range.index] / grid.values[index]) : 1);
    const double reached = logDensity(proposed, squaresAt(proposed), by);
    if (sweep.stream.accepts(logRatio + reached - current))
      std::tie(range, stretch, current) = std::tuple(proposed, by, reached);
  }
  if (stretch == 1) return;
  scores.factorValues(factor) *= static_cast<float>(stretch);
  loadings.col(factor) /= stretch;
  level.loadings().set(loadings);
  state.forgetFit();
}

void stepWithScores(State& state, LevelTerm& level, SpatialScores& scores, Index factor, Sweep& sweep) {
  const auto before = scores.ranges[factor];
  const auto [index, gridRatio] = proposeRange(scores.process(), before.index, sweep.stream);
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
  const double logRatio = gridRatio + (shift * (noise - shift / 2)).cast<double>().sum() + to.logJacobian() -
                          from.logJacobian() + scores.weights(after).logDensity(valuesAfter.data()) -
                          scores.weights(before).logDensity(valuesBefore.data());
  const auto moveTo = [&](const SpatialScores::Range& range, const Eigen::ArrayXf& values) {
    scores.ranges[factor] = range;
    scores.factorValues(factor) = values;
  };
  moveTo(after, valuesAfter);
  state.keepIfAccepted(
      level, logRatio, [&] { moveTo(before, valuesBefore); }, sweep.stream, sweep.job);
}

}  // namespace

void addRanges(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    auto* scores = level->priors().ownRanges;
    if (scores == nullptr) continue;
    const auto add = [&](const char* name, auto step) {
      updates.push_back({name, [scores, step](Sweep& sweep) {
                           for (Index factor = 0; factor < std::ssize(scores->ranges); ++factor) {
                             if ((sweep.number + factor) % scores->process().sweepsPerProposal() == 0)
                               step(factor, sweep);
                           }
                         }});
    };
    add("range with scores", [&state, &level, scores](Index factor, Sweep& sweep) {
      stepWithScores(state, *level, *scores, factor, sweep);
    });
    add("range with stretch", [&state, &level, scores](Index factor, Sweep& sweep) {
      stepsWithStretch(state, *level, *scores, factor, sweep);
    });
  }
}

}  // namespace sympatry
