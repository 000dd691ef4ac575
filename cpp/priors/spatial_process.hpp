// Full, NNGP and GPP in one form: in some order, each node is normal given some earlier ones, its parents.
// Full takes all earlier units, NNGP the nearest, and GPP puts its knots first and takes those.
#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <optional>

#include "priors/grid.hpp"
#include "priors/places.hpp"
#include "support/recorder.hpp"

namespace sympatry {

struct ParentGraph {
  [[nodiscard]] Index count(Index node) const { return std::min(node, width); }
  [[nodiscard]] Index start(Index node) const {
    return count(node) * (count(node) - 1) / 2 + (node - count(node)) * width;
  }

  Index nodes = 0;
  Index width = 0;
  std::vector<int> parents;  // from start(node) on; empty where the parents are the first count(node) nodes
  std::vector<int> leading;  // 0 … width − 1
};

// η[node] ~ N(Σ weights · η[parents], variances[node]) at one range α. At α = 0 there are no weights.
struct Conditionals {
  std::vector<float> weights;
  Eigen::ArrayXf variances;
  double logDeterminant = 0;
};

struct SpatialRange {
  int index = 0;  // in the grid
  std::shared_ptr<const Conditionals> conditionals;
  int timeIndex = 0;  // in the grid of τ, if there is one
};

// Rounding can take a conditional variance below its true floor, 1 − kSpatialShare.
constexpr double kLeastVariance = 1e-9;
[[noreturn]] void refuseDistances(double range);

// Products of weights near the floor of a float would take the slow path for subnormal numbers.
inline float significantWeight(double weight) {
  return std::abs(weight) < 1e-12 ? 0 : static_cast<float>(weight);
}

// For each block of kNeighbourBlock nodes, the gaps among their parents and themselves.
constexpr Index kNeighbourBlock = 8;
struct PairGaps {
  std::vector<double> distances;
  std::vector<double> lags;  // empty without times
};
PairGaps neighbourGaps(const Places& places, const std::vector<int>& order, const ParentGraph& graph,
                       const Job& job);
// `speed` is α/τ, or 0 without times.
Conditionals neighbourConditionals(const PairGaps& gaps, const ParentGraph& graph, double range, double speed,
                                   Job& job);
Conditionals denseConditionals(const Places& places, const std::vector<int>& order, const ParentGraph& graph,
                               double range, double speed, Job& job);

class SpatialProcess {
 public:
  // With `groupsNodes`, neighbours lie near each other in memory too. The process is the same either way, but
  // saved chains have their values by node.
  SpatialProcess(const Value& spec, Index units, Job& job, bool groupsNodes = false);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const std::optional<Grid>& timeGrid() const { return timeGrid_; }
  [[nodiscard]] const ParentGraph& graph() const { return graph_; }
  [[nodiscard]] Index knots() const { return knots_; }
  [[nodiscard]] std::vector<int> nodeOfUnit() const;
  // For each node, the nearest of the first `count` nodes, which are well spread.
  [[nodiscard]] std::vector<int> nearestAmongFirst(Index count) const;

  // Chains share the conditionals last used, within a fixed budget of memory.
  [[nodiscard]] std::shared_ptr<const Conditionals> at(int range, Job& job, int timeRange = 0) const;
  [[nodiscard]] SpatialRange rangeAt(int index, Job& job, int timeIndex = 0) const {
    return {index, at(index, job, timeIndex), timeIndex};
  }
  [[nodiscard]] bool keepsAllRanges() const { return capacity_ >= static_cast<std::size_t>(grid_.size()); }
  // Where a new range costs as much as several sweeps, it is proposed only once in this many.
  [[nodiscard]] int sweepsPerProposal() const;
  // Whether one pass over the graph is enough work for a thread of its own.
  [[nodiscard]] bool isWorthThreads() const { return graph_.start(graph_.nodes) >= 20000; }

  // Each factor's range, and its values at any knots.
  void record(Recorder& recorder, const std::string& suffix, const Vector& ranges,
              const Eigen::MatrixXf& scores) const;

 private:
  void groupNodes();

  Grid grid_;
  std::optional<Grid> timeGrid_;
  Places places_;  // the units, then the knots
  Index knots_;
  std::vector<int> order_;  // the place of each node
  ParentGraph graph_;
  PairGaps pairGaps_;
  std::size_t capacity_ = 0;
  mutable std::mutex mutex_;
  mutable std::list<std::pair<int, std::shared_ptr<const Conditionals>>> recent_;
};

}  // namespace sympatry
