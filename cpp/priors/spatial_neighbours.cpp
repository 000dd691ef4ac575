// The conditionals of an NNGP: a small Cholesky factorisation for each node, eight nodes at a time.
#include "priors/spatial_process.hpp"

namespace sympatry {
namespace {

using Block = Eigen::Array<double, kNeighbourBlock, 1>;

constexpr Index kBlocksPerTask = 256;
constexpr double kNoParent = 1e200;  // a distance at which there is no correlation

constexpr Index belowDiagonal(Index row, Index column) { return row * (row - 1) / 2 + column; }
Index blocksOf(const ParentGraph& graph) { return (graph.nodes + kNeighbourBlock - 1) / kNeighbourBlock; }

// The node itself is the last row, so that row of the factor gives its weights and its variance.
void conditionBlock(const double* distances, const ParentGraph& graph, Index firstNode, double range,
                    std::vector<Block>& work, Conditionals& out) {
  const Index width = graph.width;
  Block* inversePivots = work.data() + belowDiagonal(width + 1, 0);
  Block variance = Block::Ones();
  inversePivots[0] = variance;
  for (Index row = 1; row <= width; ++row) {
    Block* factor = work.data() + belowDiagonal(row, 0);
    variance.setOnes();
    for (Index column = 0; column < row; ++column) {
      const Block distance =
          Eigen::Map<const Block>(distances + belowDiagonal(row, column) * kNeighbourBlock);
      Block entry = kSpatialShare * (distance * (-1 / range)).max(-60).exp();
      const Block* above = work.data() + belowDiagonal(column, 0);
      for (Index earlier = 0; earlier < column; ++earlier) entry -= factor[earlier] * above[earlier];
      factor[column] = entry * inversePivots[column];
      variance -= factor[column].square();
    }
    if (!(variance > -1e-6).all()) refuseDistances(range);
    variance = variance.max(kLeastVariance);
    inversePivots[row] = variance.sqrt().inverse();
  }
  Block* weights = work.data() + belowDiagonal(width, 0);
  for (Index row = width - 1; row >= 0; --row) {
    weights[row] *= inversePivots[row];
    for (Index column = 0; column < row; ++column)
      weights[column] -= work[belowDiagonal(row, column)] * weights[row];
  }
  for (Index node = firstNode; node < std::min(graph.nodes, firstNode + kNeighbourBlock); ++node) {
    out.variances[node] = static_cast<float>(variance[node - firstNode]);
    float* stored = out.weights.data() + graph.start(node);
    for (Index slot = 0; slot < graph.count(node); ++slot)
      stored[slot] = significantWeight(weights[slot][node - firstNode]);
  }
}

}  // namespace

PairGaps neighbourGaps(const Places& places, const std::vector<int>& order, const ParentGraph& graph,
                       const Job& job) {
  const Index pairs = belowDiagonal(graph.width + 1, 0);
  PairGaps gaps{std::vector<double>(blocksOf(graph) * pairs * kNeighbourBlock, kNoParent), {}};
  if (places.hasTimes()) gaps.lags.resize(gaps.distances.size());
  for (Index node = 0; node < graph.nodes; ++node) {
    job.checkCancelled();
    const Index lane = node / kNeighbourBlock * pairs * kNeighbourBlock + node % kNeighbourBlock;
    const int* parents = graph.parents.data() + graph.start(node);
    const auto measure = [&](Index row, int place, Index columns) {
      for (Index column = 0; column < columns; ++column) {
        const Index at = lane + belowDiagonal(row, column) * kNeighbourBlock;
        gaps.distances[at] = places.distance(place, order[parents[column]]);
        if (places.hasTimes()) gaps.lags[at] = places.lag(place, places, order[parents[column]]);
      }
    };
    for (Index row = 1; row < graph.count(node); ++row) measure(row, order[parents[row]], row);
    measure(graph.width, order[node], graph.count(node));
  }
  return gaps;
}

Conditionals neighbourConditionals(const PairGaps& gaps, const ParentGraph& graph, double range, double speed,
                                   Job& job) {
  const Index pairs = belowDiagonal(graph.width + 1, 0);
  const Index blocks = blocksOf(graph);
  Conditionals out{std::vector<float>(graph.parents.size()), Eigen::ArrayXf(graph.nodes)};
  job.forEach((blocks + kBlocksPerTask - 1) / kBlocksPerTask, [&](std::size_t task) {
    std::vector<Block> work(pairs + graph.width + 1);
    std::vector<double> withLags(gaps.lags.empty() ? 0 : pairs * kNeighbourBlock);
    const Index first = static_cast<Index>(task) * kBlocksPerTask;
    for (Index block = first; block < std::min(blocks, first + kBlocksPerTask); ++block) {
      job.checkCancelled();
      const Index start = block * pairs * kNeighbourBlock;
      for (Index at = 0; at < std::ssize(withLags); ++at)
        withLags[at] = gaps.distances[start + at] + speed * gaps.lags[start + at];
      conditionBlock(withLags.empty() ? gaps.distances.data() + start : withLags.data(), graph,
                     block * kNeighbourBlock, range, work, out);
    }
  });
  return out;
}

}  // namespace sympatry
