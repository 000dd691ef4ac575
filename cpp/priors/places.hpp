// Where the units of a spatial level lie, and which are near each other.
#pragma once

#include <vector>

#include "support/job.hpp"
#include "support/matrix.hpp"

namespace sympatry {

// The correlation at a distance, for a range α > 0, is kSpatialShare · exp(−distance/α). With times it is
// also multiplied by exp(−lag/τ), as if each lag added α/τ times itself to the distance. The rest of the
// variance is each unit's own, which keeps K invertible when two units, or a unit and a knot, share a place.
constexpr double kSpatialShare = 1 - 1e-8;

class Places {
 public:
  // One row per place. With `longlat` the columns are degrees, and distances are great-circle kilometres.
  // With a `pace` above 0 there is a last column of times, and one unit of time counts as that distance in
  // the
  // search for neighbours.
  Places(const Matrix& coordinates, bool longlat, double pace = 0);
  // With the coordinates of a SpaceSpec, or others like them.
  Places(const Matrix& coordinates, const Value& space);
  static Places fromDistances(Matrix distances);

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] bool hasCoordinates() const { return distances_.size() == 0; }
  [[nodiscard]] double distance(int from, int to) const {
    return hasCoordinates() ? distance(from, *this, to) : distances_(from, to);
  }

  // Both sets need coordinates of the same kind.
  [[nodiscard]] double distance(int from, const Places& others, int to) const;

  [[nodiscard]] bool hasTimes() const { return pace_ > 0; }
  // The time between two places, or 0 without times.
  [[nodiscard]] double lag(int from, const Places& others, int to) const {
    return hasTimes() ? std::abs(times_[from] - others.times_[to]) : 0;
  }

  // One column per place, in a Euclidean space that ranks distances as `distance` does. Any time is its last
  // axis.
  [[nodiscard]] const Matrix& points() const { return points_; }

 private:
  Places() = default;

  int count_ = 0;
  bool onSphere_ = false;
  double pace_ = 0;
  Vector times_;
  Matrix points_;
  Matrix distances_;
};

// A k-d tree over places with coordinates, which must outlive it.
class PlaceIndex {
 public:
  explicit PlaceIndex(const Places& places);

  // The `count` places nearest to place `from` of `others`, nearest first. After setRanks, only those
  // whose rank is below `rankBound` count. With times, what is nearest depends on ranges that are not known
  // yet, so three weights of time against distance take turns to choose.
  [[nodiscard]] std::vector<int> nearest(const Places& others, int from, int count,
                                         int rankBound = INT32_MAX) const;
  // All the places, with near ones together. Saved chains rely on this order, so it is the same on every
  // platform.
  [[nodiscard]] std::vector<int> inOrder() const;
  void setRanks(const std::vector<int>& ranks);

  // Calls visit(place, squared distance between the points) for all within a squared radius of place `from`.
  void forEachWithin(int from, double squaredRadius, const std::function<void(int, double)>& visit) const;

 private:
  struct Node {
    int begin;
    int end;
    int children = 0;  // the first of two, or 0 for a leaf
    int axis = 0;
    double split = 0;
    int lowestRank = 0;
  };

  void divide(int node);
  [[nodiscard]] std::vector<int> nearestBy(double lastWeight, const double* point, int count,
                                           int rankBound) const;
  // Squared gaps along the last axis count times `lastWeight`.
  template <class Visit>
  void search(int node, const double* point, double lastWeight, const double& squaredRadius, int rankBound,
              const Visit& visit) const;

  bool hasTimes_;
  const Matrix& points_;
  std::vector<int> members_;
  std::vector<int> ranks_;
  std::vector<Node> nodes_;
};

// Starts from the most central place; each next one is the farthest from all before it.
std::vector<int> maxMinOrder(const Places& places, const Job& job);

// For each position in `order`, the positions of its nearest earlier places: `count` slots each, of which
// position p fills min(p, count).
std::vector<int> nearestEarlier(const Places& places, const std::vector<int>& order, int count, Job& job);

}  // namespace sympatry
