#include "priors/places.hpp"

#include <algorithm>
#include <numeric>
#include <queue>

#include "support/special.hpp"

namespace sympatry {
namespace {

constexpr double kEarthRadiusKm = 6371.0088;
constexpr int kLeafSize = 12;

double squaredGap(const double* a, const double* b, Index dimensions) {
  double total = 0;
  for (Index axis = 0; axis < dimensions; ++axis) total += square(a[axis] - b[axis]);
  return total;
}

int mostCentral(const Places& places) {
  Vector remoteness = Vector::Zero(places.count());
  if (places.hasCoordinates()) {
    const Vector centre = places.points().rowwise().mean();
    remoteness = (places.points().colwise() - centre).colwise().squaredNorm();
  } else {
    for (int from = 0; from < places.count(); ++from) {
      for (int to = 0; to < places.count(); ++to) remoteness[from] += square(places.distance(to, from));
    }
  }
  return static_cast<int>(std::min_element(remoteness.begin(), remoteness.end()) - remoteness.begin());
}

}  // namespace

Places::Places(const Matrix& coordinates, const Value& space)
    : Places(coordinates, space.has("longlat") && space["longlat"].flag(),
             space.has("time") ? space["time"]["pace"].positive() : 0) {}

Places::Places(const Matrix& coordinates, bool longlat, double pace)
    : count_(static_cast<int>(coordinates.rows())), onSphere_(longlat), pace_(pace) {
  const Index axes = coordinates.cols() - (hasTimes() ? 1 : 0);
  require(axes > 0 && (!longlat || axes == 2), "Coordinates need a column, and two for longlat.");
  require((coordinates.array().abs() < 1e100).all(), "Coordinates must be finite and below 1e100.");
  points_.resize(coordinates.cols() + (longlat ? 1 : 0), count_);
  if (hasTimes()) {
    times_ = coordinates.col(axes);
    points_.bottomRows(1) = times_.transpose() * (longlat ? pace / kEarthRadiusKm : pace);
  }
  if (!longlat) {
    points_.topRows(axes) = coordinates.leftCols(axes).transpose();
    return;
  }
  for (int place = 0; place < count_; ++place) {
    const double longitude = coordinates(place, 0) * std::numbers::pi / 180;
    const double latitude = coordinates(place, 1) * std::numbers::pi / 180;
    points_(0, place) = std::cos(latitude) * std::cos(longitude);
    points_(1, place) = std::cos(latitude) * std::sin(longitude);
    points_(2, place) = std::sin(latitude);
  }
}

Places Places::fromDistances(Matrix distances) {
  require(distances.size() > 0 && distances.rows() == distances.cols() && (distances.array() >= 0).all(),
          "Distances must be a square matrix with no negative cell.");
  Places places;
  places.count_ = static_cast<int>(distances.rows());
  places.distances_ = std::move(distances);
  return places;
}

double Places::distance(int from, const Places& others, int to) const {
  const double straight = std::sqrt(squaredGap(points_.col(from).data(), others.points_.col(to).data(),
                                               points_.rows() - (hasTimes() ? 1 : 0)));
  return onSphere_ ? 2 * kEarthRadiusKm * std::asin(std::min(straight / 2, 1.0)) : straight;
}

PlaceIndex::PlaceIndex(const Places& places)
    : hasTimes_(places.hasTimes()),
      points_(places.points()),
      members_(places.count()),
      ranks_(places.count()) {
  std::iota(members_.begin(), members_.end(), 0);
  nodes_.push_back({0, places.count()});
  for (int node = 0; node < std::ssize(nodes_); ++node) divide(node);
}

void PlaceIndex::divide(int node) {
  const int begin = nodes_[node].begin;
  const int end = nodes_[node].end;
  if (end - begin <= kLeafSize) return;
  const auto first = members_.begin() + begin;
  const auto last = members_.begin() + end;
  const auto along = [&](int axis) {
    return [this, axis](int a, int b) {
      return std::pair(points_(axis, a), a) < std::pair(points_(axis, b), b);
    };
  };
  int widest = 0;
  double width = -1;
  for (int axis = 0; axis < points_.rows(); ++axis) {
    const auto [low, high] = std::minmax_element(first, last, along(axis));
    const double extent = points_(axis, *high) - points_(axis, *low);
    if (extent > width) std::tie(widest, width) = std::pair(axis, extent);
  }
  const int middle = std::midpoint(begin, end);
  std::nth_element(first, members_.begin() + middle, last, along(widest));
  nodes_[node] = {begin, end, static_cast<int>(nodes_.size()), widest, points_(widest, members_[middle])};
  nodes_.push_back({begin, middle});
  nodes_.push_back({middle, end});
}

std::vector<int> PlaceIndex::inOrder() const {
  std::vector<int> places = members_;
  for (const Node& node : nodes_) {
    if (node.children == 0) std::sort(places.begin() + node.begin, places.begin() + node.end);
  }
  return places;
}

void PlaceIndex::setRanks(const std::vector<int>& ranks) {
  ranks_ = ranks;
  for (Node& node : nodes_) {
    node.lowestRank = INT32_MAX;
    for (int at = node.begin; at < node.end; ++at)
      node.lowestRank = std::min(node.lowestRank, ranks_[members_[at]]);
  }
}

// The visitor may shrink the radius as it goes.
template <class Visit>
void PlaceIndex::search(int node, const double* point, double lastWeight, const double& squaredRadius,
                        int rankBound, const Visit& visit) const {
  const Node& here = nodes_[node];
  if (here.lowestRank >= rankBound) return;
  const Index last = points_.rows() - 1;
  if (here.children == 0) {
    for (int at = here.begin; at < here.end; ++at) {
      const int place = members_[at];
      const double gap = lastWeight == 1 ? squaredGap(point, points_.col(place).data(), points_.rows())
                                         : squaredGap(point, points_.col(place).data(), last) +
                                               lastWeight * square(point[last] - points_(last, place));
      if (gap < squaredRadius && ranks_[place] < rankBound) visit(place, gap);
    }
    return;
  }
  const double beyond = point[here.axis] - here.split;
  const int near = beyond < 0 ? 0 : 1;
  search(here.children + near, point, lastWeight, squaredRadius, rankBound, visit);
  if ((here.axis == last ? lastWeight : 1) * square(beyond) < squaredRadius)
    search(here.children + 1 - near, point, lastWeight, squaredRadius, rankBound, visit);
}

std::vector<int> PlaceIndex::nearest(const Places& others, int from, int count, int rankBound) const {
  if (count <= 0) return {};
  const double* point = others.points().col(from).data();
  if (!hasTimes_) return nearestBy(1, point, count, rankBound);
  constexpr double kWeight = 40;
  const std::array lists{nearestBy(1, point, count, rankBound), nearestBy(kWeight, point, count, rankBound),
                         nearestBy(1 / kWeight, point, count, rankBound)};
  std::vector<int> chosen;
  const auto isNew = [&](int place) { return std::ranges::find(chosen, place) == chosen.end(); };
  while (chosen.size() < lists[0].size())
    chosen.push_back(*std::ranges::find_if(lists[chosen.size() % lists.size()], isNew));
  return chosen;
}

std::vector<int> PlaceIndex::nearestBy(double lastWeight, const double* point, int count,
                                       int rankBound) const {
  std::vector<std::pair<double, int>> best;
  double radius = kInfinity;
  search(0, point, lastWeight, radius, rankBound, [&](int place, double gap) {
    const std::pair found(gap, place);
    best.insert(std::upper_bound(best.begin(), best.end(), found), found);
    if (std::ssize(best) > count) best.pop_back();
    if (std::ssize(best) == count) radius = best.back().first;
  });
  std::vector<int> places(best.size());
  std::transform(best.begin(), best.end(), places.begin(), [](const auto& found) { return found.second; });
  return places;
}

void PlaceIndex::forEachWithin(int from, double squaredRadius,
                               const std::function<void(int, double)>& visit) const {
  search(0, points_.col(from).data(), 1, squaredRadius, INT32_MAX, visit);
}

std::vector<int> maxMinOrder(const Places& places, const Job& job) {
  constexpr double kTaken = -1;
  const auto index = places.hasCoordinates() ? std::make_unique<PlaceIndex>(places) : nullptr;
  std::vector<double> gaps(places.count(), kInfinity);  // squared, to the nearest place taken
  std::priority_queue<std::pair<double, int>> farthest;
  const auto approach = [&](int place, double gap) { gaps[place] = std::min(gaps[place], gap); };
  std::vector<int> order;
  const auto take = [&](int place) {
    job.checkCancelled();
    const double radius = std::exchange(gaps[place], kTaken);
    order.push_back(place);
    if (index) return index->forEachWithin(place, radius, approach);
    for (int other = 0; other < places.count(); ++other)
      approach(other, square(places.distance(other, place)));
  };
  take(mostCentral(places));
  for (int place = 0; place < places.count(); ++place) {
    if (gaps[place] != kTaken) farthest.emplace(gaps[place], place);
  }
  while (!farthest.empty()) {
    const auto [gap, place] = farthest.top();
    farthest.pop();
    if (gap == gaps[place]) {
      take(place);
    } else {
      farthest.emplace(gaps[place], place);
    }
  }
  return order;
}

std::vector<int> nearestEarlier(const Places& places, const std::vector<int>& order, int count, Job& job) {
  std::vector<int> ranks(order.size());
  for (int position = 0; position < places.count(); ++position) ranks[order[position]] = position;
  const auto index = places.hasCoordinates() ? std::make_unique<PlaceIndex>(places) : nullptr;
  if (index) index->setRanks(ranks);
  const auto nearestTo = [&](int position) {
    const int place = order[position];
    const int wanted = std::min(position, count);
    if (index) return index->nearest(places, place, wanted, position);
    std::vector<int> earlier(order.begin(), order.begin() + position);
    std::partial_sort(earlier.begin(), earlier.begin() + wanted, earlier.end(), [&](int a, int b) {
      return std::pair(places.distance(a, place), a) < std::pair(places.distance(b, place), b);
    });
    earlier.resize(wanted);
    return earlier;
  };
  constexpr std::size_t kBlock = 1024;
  std::vector<int> neighbours(order.size() * count);
  job.forEach((order.size() + kBlock - 1) / kBlock, [&](std::size_t block) {
    job.checkCancelled();
    for (std::size_t position = block * kBlock; position < std::min(order.size(), (block + 1) * kBlock);
         ++position) {
      std::size_t slot = position * count;
      for (const int place : nearestTo(static_cast<int>(position))) neighbours[slot++] = ranks[place];
    }
  });
  return neighbours;
}

}  // namespace sympatry
