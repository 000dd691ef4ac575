#include "priors/spatial_process.hpp"

#include <numeric>

namespace sympatry {
namespace {

constexpr std::size_t kCacheBytes = std::size_t{48} << 20;
constexpr std::size_t kFullCacheBytes = std::size_t{400} << 20;  // a miss there costs O(n³)
constexpr std::size_t kLeastCached = 10;
constexpr double kMostStored = 2e9;  // weights, or distances between neighbours

Places readPlaces(const Value& spec, Index units) {
  const bool hasKnots = spec["method"].text() == "GPP";
  if (!hasKnots && spec.has("distances"))
    return Places::fromDistances(readMatrix(spec["distances"], units, units));
  Matrix coordinates = readMatrix(spec["coordinates"], units);
  if (hasKnots) {
    const Matrix knots = readMatrix(spec["knots"], kAnySize, coordinates.cols());
    spec["knots"].expect(knots.rows() > 0, "at least one place");
    coordinates.conservativeResize(units + knots.rows(), Eigen::NoChange);
    coordinates.bottomRows(knots.rows()) = knots;
  }
  return {coordinates, spec};
}

}  // namespace

void refuseDistances(double range) {
  throw InputError("The distances of a spatial level give no valid covariance at the range " +
                   std::to_string(range) +
                   ". Give coordinates, or distances that are Euclidean or great-circle.");
}

SpatialProcess::SpatialProcess(const Value& spec, Index units, Job& job, bool groupsNodes)
    : grid_(spec), places_(readPlaces(spec, units)), knots_(places_.count() - units) {
  const std::string& method = spec["method"].text();
  spec["method"].expect(method == "Full" || method == "NNGP" || method == "GPP", "Full, NNGP or GPP");
  const bool isSparse = method == "NNGP";
  if (spec.has("time")) {
    timeGrid_.emplace(spec["time"]);
    spec.expect(
        places_.hasTimes() && knots_ == 0 && grid_.values.minCoeff() > 0 && timeGrid_->values.minCoeff() > 0,
        "coordinates without knots, and ranges above 0, with times");
  }
  graph_.nodes = places_.count();
  graph_.width =
      knots_ > 0 ? knots_ : std::min<Index>(units - 1, isSparse ? spec["neighbours"].count(1) : units);
  graph_.leading.resize(graph_.width);
  std::iota(graph_.leading.begin(), graph_.leading.end(), 0);
  const auto width = static_cast<double>(graph_.width);
  require(static_cast<double>(graph_.nodes) * width * (isSparse ? width / 2 : 1) < kMostStored,
          "A spatial level is too large for its method. Use NNGP, with fewer neighbours if need be.");
  if (knots_ > 0) {
    order_.resize(graph_.nodes);
    std::iota(order_.begin(), order_.end(), 0);
    std::rotate(order_.begin(), order_.begin() + units, order_.end());
  } else {
    // Full needs no order, but this one makes the Hamiltonian step's metric accurate.
    order_ = maxMinOrder(places_, job);
  }
  if (isSparse && graph_.width > 0) {
    const std::vector<int> slots = nearestEarlier(places_, order_, static_cast<int>(graph_.width), job);
    for (Index node = 0; node < graph_.nodes; ++node) {
      const auto first = slots.begin() + node * graph_.width;
      graph_.parents.insert(graph_.parents.end(), first, first + graph_.count(node));
    }
    if (groupsNodes && places_.hasCoordinates()) groupNodes();
    pairGaps_ = neighbourGaps(places_, order_, graph_, job);
  }
  capacity_ = std::max((method == "Full" ? kFullCacheBytes : kCacheBytes) /
                           (sizeof(float) * (graph_.start(graph_.nodes) + graph_.nodes)),
                       kLeastCached);
  // Distances that are not Euclidean fail first at the longest range.
  if (!places_.hasCoordinates()) static_cast<void>(at(grid_.near(1), job));
}

// Any order in which parents come first gives the same process. This one crosses the area once, taking each
// node's ancestors along. Within a short run the old order stays, so that a node seldom waits for the last.
void SpatialProcess::groupNodes() {
  const Index run = std::max<Index>(256, graph_.width);
  std::vector<int> nodeOfPlace = nodeOfUnit();
  std::vector<int> renumbered(graph_.nodes, -1);
  std::vector<int> sequence;
  const auto parentsOf = [&](int node) {
    return std::span(graph_.parents).subspan(graph_.start(node), graph_.count(node));
  };
  const auto isNew = [&](int node) { return renumbered[node] < 0; };
  const auto take = [&](int wanted) {
    for (std::vector<int> path{wanted}; !path.empty() && isNew(wanted);) {
      const auto parents = parentsOf(path.back());
      if (const auto parent = std::ranges::find_if(parents, isNew); parent != parents.end()) {
        path.push_back(*parent);
        continue;
      }
      renumbered[sequence.emplace_back(path.back())] = 0;
      path.pop_back();
    }
  };
  for (int node = 0; node < std::min(run, graph_.nodes); ++node) take(node);
  for (const PlaceIndex index(places_); const int place : index.inOrder()) take(nodeOfPlace[place]);
  for (Index first = 0; first < graph_.nodes; first += run)
    std::sort(sequence.begin() + first, sequence.begin() + std::min(first + run, graph_.nodes));
  for (int at = 0; at < graph_.nodes; ++at) renumbered[sequence[at]] = at;
  std::vector<int> parents;
  std::vector<int> order;
  for (const int node : sequence) {
    order.push_back(order_[node]);
    for (const int parent : parentsOf(node)) parents.push_back(renumbered[parent]);
  }
  graph_.parents = std::move(parents);
  order_ = std::move(order);
}

std::vector<int> SpatialProcess::nodeOfUnit() const {
  std::vector<int> nodes(graph_.nodes - knots_);
  for (Index node = knots_; node < graph_.nodes; ++node) nodes[order_[node]] = static_cast<int>(node);
  return nodes;
}

std::vector<int> SpatialProcess::nearestAmongFirst(Index count) const {
  std::vector<int> nearest(graph_.nodes);
  Vector distances(count);
  for (Index node = 0; node < graph_.nodes; ++node) {
    for (Index at = 0; at < count; ++at) distances[at] = places_.distance(order_[node], order_[at]);
    distances.minCoeff(&nearest[node]);
  }
  return nearest;
}

int SpatialProcess::sweepsPerProposal() const {
  return keepsAllRanges() ? 1 : static_cast<int>(std::max<Index>(graph_.width / 50, 1));
}

void SpatialProcess::record(Recorder& recorder, const std::string& suffix, const Vector& ranges,
                            const Eigen::MatrixXf& scores) const {
  recorder.add("alpha" + suffix, {ranges.size()}, ranges);
  if (knots_ > 0) recorder.add("EtaKnots" + suffix, {ranges.size(), knots_}, scores.topRows(knots_), true);
}

std::shared_ptr<const Conditionals> SpatialProcess::at(int range, Job& job, int timeRange) const {
  const int key = range + grid_.size() * timeRange;
  const auto isWanted = [key](const auto& entry) { return entry.first == key; };
  {
    const std::scoped_lock lock(mutex_);
    const auto found = std::find_if(recent_.begin(), recent_.end(), isWanted);
    if (found != recent_.end()) {
      recent_.splice(recent_.begin(), recent_, found);
      return found->second;
    }
  }
  const double alpha = grid_.values[range];
  Conditionals made;
  if (alpha == 0) {
    made.variances.setOnes(graph_.nodes);
  } else {
    const double speed = timeGrid_ ? alpha / timeGrid_->values[timeRange] : 0;
    made = graph_.parents.empty() ? denseConditionals(places_, order_, graph_, alpha, speed, job)
                                  : neighbourConditionals(pairGaps_, graph_, alpha, speed, job);
  }
  made.logDeterminant = Eigen::ArrayXd(made.variances.cast<double>()).log().sum();
  auto shared = std::make_shared<const Conditionals>(std::move(made));
  const std::scoped_lock lock(mutex_);
  recent_.remove_if(isWanted);
  recent_.emplace_front(key, shared);
  if (recent_.size() > capacity_) recent_.pop_back();
  return shared;
}

}  // namespace sympatry
