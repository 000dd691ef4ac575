// Metropolis steps for the one range α of a level's exchangeable factors, and for τ if it has times.
//
// Given η, the ranges are all but fixed, so η moves with them: its coordinates ξ of spatial_basis.hpp stay as
// they are. What the data hold then stays in place, and the rest follows the prior. The factors are first
// turned to the axes along which the data hold them most and least, since each axis needs its own basis.
//
// η is also stretched against Λ and its scale, so far that the field stays as rough between neighbours as it
// was. This follows the ridge on which dense data leave the ranges. Sparse data fix the scale instead, so
// without times α also walks with no stretch.
#include "priors/exchangeable_loadings.hpp"
#include "priors/shared_range_scores.hpp"
#include "random/steps.hpp"
#include "simd/math.hpp"
#include "simd/products.hpp"
#include "support/spectrum.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kStepsPerDirection = 2;

// A line along which the ranges walk. By default both grids grow by the same factor, and dense data fix α/τ.
struct Direction {
  bool inSpace;
  bool inTime;
  bool stretches;
  double* logSize;
};

// The basis of a block of factors at one pair of ranges.
class BlockBasis {
 public:
  // The data's precision for a score is its node's curvature times its factor's strength.
  BlockBasis(const ParentWeights& weights, const Eigen::ArrayXf& curvature, Lanes strengths)
      : weights_(weights), variances_(weights.variances().data()), keep_(weights.variances().size()) {
    for (Index node = 0; node < std::ssize(keep_); ++node) keep_[node] = curvature[node] * strengths;
    // Each parent takes the share of a node's precision that is exact for a smooth pattern. The upper bound
    // that a metric needs would grow from one generation to the next, and hold wide patterns still.
    weights.backwards<true>(keep_.data(), [&](Index node, const auto& row) {
      const Lanes known = keep_[node];
      keep_[node] = 1 / (1 + variances_[node] * known);
      return known * keep_[node] * smoothShare(row);
    });
  }

  // From η to ξ, and back. Both give the log of the prior's density in ξ.
  double enter(const FactorBlock& scores, FactorBlock& position) const {
    return pass(scores,
                [&](Index node, Lanes mean, Lanes sd) { position[node] = (scores[node] - mean) / sd; });
  }
  double leave(const FactorBlock& position, FactorBlock& scores) const {
    return pass(scores, [&](Index node, Lanes mean, Lanes sd) { scores[node] = mean + sd * position[node]; });
  }

 private:
  template <class Visit>
  double pass(const FactorBlock& scores, const Visit& visit) const {
    double total = 0;
    weights_.forwards(scores.data(), [&](Index node, Lanes mean) {
      visit(node, keep_[node] * mean, sqrt(variances_[node] * keep_[node]));
      const Lanes deviation = scores[node] - mean;
      total += sum(log(keep_[node]) - deviation * deviation * (1 / variances_[node]));
    });
    return total / 2;
  }

  ParentWeights weights_;
  const float* variances_;
  FactorBlock keep_;
};

// Until `finish`, Λ stays as it was, and the state's scores are η divided by the stretch.
class RangeWalk {
 public:
  RangeWalk(State& state, LevelTerm& level, Sweep& sweep)
      : state_(state),
        level_(level),
        scores_(*level.priors().sharedRange),
        loadings_(*level.priors().exchangeable),
        process_(scores_.process()),
        sweep_(sweep),
        strengths_(blocksFor(level.factors())),
        positions_(strengths_.size()),
        work_(scores_.values().rows()) {
    const Matrix lambda = loadings_.get();
    auto [values, vectors] =
        spectrumOf(lambda.transpose().lazyProduct(loadings_.curvature().asDiagonal() * lambda), sweep.job);
    axes_ = std::move(vectors);
    const double total = scores_.curvature().sum();
    for (Index axis = 0; axis < values.size() && total > 0; ++axis)
      strengths_[axis / kLanes][axis % kLanes] = static_cast<float>(std::max(values[axis], 0.0) / total);
    turned_ = tallProduct(scores_.values(), axes_);
    for (Index block = 0; block < std::ssize(positions_); ++block) {
      readBlock(turned_, block, work_);
      positions_[block].resize(work_.size());
      logPrior_ += BlockBasis(scores_.weights(), scores_.curvature(), strengths_[block])
                       .enter(work_, positions_[block]);
    }
    state.fit(sweep.job);
  }

  // It goes on one way until a step is refused, and then turns round (Gustafson 1998).
  void along(const Direction& direction) {
    constexpr double kLeastLogSize = -1;  // at which nearly every step is to the next value
    int sign = sweep_.stream.below(2) == 0 ? 1 : -1;
    double& logSize = *direction.logSize;
    for (int count = 0; count < (process_.sweepsPerProposal() == 1 ? kStepsPerDirection : 1); ++count) {
      const double length = std::ceil(std::exp(logSize) * std::abs(walkStep(sweep_.stream)));
      const bool accepted = step(direction, sign * static_cast<int>(length));
      if (!accepted) sign = -sign;
      tuneWalk(logSize, accepted, sweep_.tuningRate());
      logSize = std::max(logSize, kLeastLogSize);
    }
  }

  // A grid that starts at 0 may hold much of its mass there, which only the grid's own proposal finds.
  void acrossGrid() {
    const auto [index, logRatio] = process_.grid().propose(scores_.range.index, sweep_.stream);
    moveTo(index, scores_.range.timeIndex, false, logRatio);
  }

  void finish() {
    if (stretch_ == 1) return;
    scores_.setPadded(scores_.values() * static_cast<float>(stretch_));
    loadings_.stretch(1 / stretch_);
    state_.forgetFit();
  }

 private:
  bool step(const Direction& direction, int by) {
    int index = scores_.range.index;
    int timeIndex = scores_.range.timeIndex;
    const auto shift = [by](const Grid& grid, int& at) {
      const int from = std::exchange(at, at + by);
      return at < 0 || at >= grid.size() ? -kInfinity : std::log(grid.masses[at] / grid.masses[from]);
    };
    const double logRatio = (direction.inSpace ? shift(process_.grid(), index) : 0) +
                            (direction.inTime ? shift(*process_.timeGrid(), timeIndex) : 0);
    return moveTo(index, timeIndex, direction.stretches, logRatio);
  }

  bool moveTo(int index, int timeIndex, bool stretches, double logRatio) {
    if (!(logRatio > -kInfinity)) return false;
    const SpatialRange range = process_.rangeAt(index, sweep_.job, timeIndex);
    const double roughening = range.conditionals->logDeterminant - scores_.range.conditionals->logDeterminant;
    const double stretch =
        stretch_ * (stretches ? std::exp(roughening / (2 * static_cast<double>(scores_.nodes()))) : 1);
    const ParentWeights weights(process_.graph(), *range.conditionals);
    double logPrior = loadings_.logRatioOfStretch(1 / stretch);
    for (Index block = 0; block < std::ssize(positions_); ++block) {
      const Lanes strengths = strengths_[block] / static_cast<float>(square(stretch));
      logPrior += BlockBasis(weights, scores_.curvature(), strengths).leave(positions_[block], work_);
      writeBlock(work_, block, turned_);
    }
    const FloatMatrix before = scores_.values();
    scores_.setPadded(tallProduct(turned_, axes_.transpose() / stretch));
    const bool accepted = state_.keepIfAccepted(
        level_, logRatio + logPrior - logPrior_, [&] { scores_.setPadded(before); }, sweep_.stream,
        sweep_.job);
    if (accepted) std::tie(scores_.range, stretch_, logPrior_) = std::tuple(range, stretch, logPrior);
    return accepted;
  }

  State& state_;
  LevelTerm& level_;
  SharedRangeScores& scores_;
  ExchangeableLoadings& loadings_;
  const SpatialProcess& process_;
  Sweep& sweep_;
  Matrix axes_;
  Aligned<Lanes> strengths_;            // by block of axes
  std::vector<FactorBlock> positions_;  // ξ
  FactorBlock work_;
  FloatMatrix turned_;
  double stretch_ = 1;
  double logPrior_ = 0;
};

std::vector<Direction> directionsOf(SharedRangeScores& scores) {
  const SpatialProcess& process = scores.process();
  const bool inSpace = process.grid().size() > 1;
  const bool inTime = process.timeGrid() && process.timeGrid()->size() > 1;
  std::vector<Direction> directions;
  if (inSpace) directions.push_back({true, false, true, &scores.logWalkSizes[0]});
  if (inSpace && !inTime) directions.push_back({true, false, false, &scores.logWalkSizes[1]});
  if (inTime) directions.push_back({false, true, true, &scores.logTimeWalkSizes[0]});
  if (inSpace && inTime) directions.push_back({true, true, true, &scores.logTimeWalkSizes[1]});
  return directions;
}

}  // namespace

void addSharedRanges(State& state, Updates& updates) {
  for (const auto& level : state.levels) {
    SharedRangeScores* scores = level->priors().sharedRange;
    if (scores == nullptr) continue;
    const std::vector<Direction> directions = directionsOf(*scores);
    if (directions.empty()) continue;
    updates.push_back(
        {"shared ranges", [&state, &level, &process = scores->process(), directions](Sweep& sweep) {
           if (sweep.number % process.sweepsPerProposal() != 0) return;
           RangeWalk walk(state, *level, sweep);
           for (const Direction& direction : directions) walk.along(direction);
           if (process.grid().values[0] == 0) walk.acrossGrid();
           walk.finish();
         }});
  }
}

}  // namespace sympatry
