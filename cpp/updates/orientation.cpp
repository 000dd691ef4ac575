// The zeros of a triangular Λ tie the factors' orientation to its first species, and so leave mirror modes
// and slow turns. This move rotates or reflects two factors together with the loadings of every species that
// is free in both. The first few species stay behind, and only their likelihood changes.
#include <numbers>

#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kTurnsPerFactor = 2;
constexpr Index kMostTurns = 8;

void turn(State& state, LevelTerm& level, Sweep& sweep) {
  state.fit(sweep.job);
  Stream& stream = sweep.stream;
  auto& scoreField = level.priors().independent->field();
  Loadings& loadings = level.loadings();
  const int second = 1 + stream.below(static_cast<int>(level.factors()) - 1);
  const int first = stream.below(second);
  const double angle = std::numbers::pi * std::pow(2 * stream.uniform() - 1, 3);
  const double mirror = stream.below(4) == 0 ? -1 : 1;
  const auto rotate = [&, cosine = std::cos(angle), sine = std::sin(angle)](Matrix matrix, Index fromRow) {
    for (Index row = fromRow; row < matrix.rows(); ++row) {
      const double a = mirror * matrix(row, first);
      matrix(row, first) = cosine * a - sine * matrix(row, second);
      matrix(row, second) = sine * a + cosine * matrix(row, second);
    }
    return matrix;
  };
  const Matrix scoresBefore = scoreField.get();
  const Matrix loadingsBefore = loadings.get();
  const Matrix scoresAfter = rotate(scoresBefore, 0);
  const Matrix loadingsAfter = rotate(loadingsBefore, second);
  const Matrix precisions = loadings.precisions();
  const auto logPrior = [&](const Matrix& scores, const Matrix& values) {
    const Distribution& prior = scoreField.prior();
    const double squares = (precisions.array() * (values.array() - loadings.mean()).square()).sum() +
                           (scores.array() - prior.centre()).square().sum() / square(prior.spread());
    return loadings.excess(values) + scoreField.excess(scores) - squares / 2;
  };
  const double logRatio = logPrior(scoresAfter, loadingsAfter) - logPrior(scoresBefore, loadingsBefore);
  if (!(logRatio > -kInfinity)) return;
  const auto moveTo = [&](const Matrix& scores, const Matrix& values) {
    scoreField.set(scores);
    loadings.set(values);
  };
  moveTo(scoresAfter, loadingsAfter);
  state.keepIfAccepted(
      level, logRatio, [&] { moveTo(scoresBefore, loadingsBefore); }, stream, sweep.job, second);
}

}  // namespace

void addOrientation(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    if (level->priors().triangular == nullptr) continue;
    for (Index count = 0; count < std::min(kTurnsPerFactor * (level->factors() - 1), kMostTurns); ++count) {
      updates.push_back({"orientation", [&state, &level](Sweep& sweep) { turn(state, *level, sweep); }});
    }
  }
}

}  // namespace sympatry
