#include "posterior/kriging.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>

#include "priors/places.hpp"

namespace sympatry::posterior {
namespace {

constexpr std::size_t kUnitsPerTask = 16;

struct DrawnFactor {
  std::size_t draw;
  std::size_t factor;
};

// α lies on a grid, so few factorisations serve all the draws.
using FactorsByRange = std::map<float, std::vector<DrawnFactor>>;

FactorsByRange factorsByRange(const RandomEffect& effect, std::size_t draws) {
  FactorsByRange result;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      const float range = effect.ranges[draw][factor];
      if (range > 0) result[range].push_back({draw, factor});
    }
  }
  return result;
}

template <class Distances>
auto correlations(const Distances& distances, double range) {
  return distances.unaryExpr(
      [range](double distance) { return kSpatialShare * std::exp(-distance / range); });
}

Eigen::LLT<Matrix> factorised(const Matrix& distances, double range) {
  Matrix covariance = correlations(distances, range);
  covariance.diagonal().setOnes();
  Eigen::LLT<Matrix> result(covariance);
  require(result.info() == Eigen::Success, "The distances of a spatial level give no valid covariance.");
  return result;
}

Matrix distancesAmong(const Places& places, const std::vector<int>& members) {
  const auto count = std::ssize(members);
  return Matrix::NullaryExpr(count, count,
                             [&](Index a, Index b) { return places.distance(members[a], members[b]); });
}

std::vector<int> firstIndices(int count) {
  std::vector<int> result(static_cast<std::size_t>(count));
  std::iota(result.begin(), result.end(), 0);
  return result;
}

class Kriging {
 public:
  Kriging(const RandomEffect& effect, const SiteUnits& units, NewScores& scores)
      : effect_(effect),
        space_(*effect.space),
        units_(units),
        scores_(scores),
        observed_(observedUnits()),
        fitted_(fittedPlaces()),
        byRange_(factorsByRange(effect, scores.draws)) {
    require(!effect.scores.empty(), "The scores of the fitted units are missing.");
    space_.expect(fitted_.hasCoordinates() == (units.coordinates != nullptr), "placed as the new units are");
    if (units.coordinates == nullptr) return;
    const auto all = viewMatrix(*units.coordinates, kAnySize, space_["coordinates"]["columns"].count());
    const Matrix inHand = all(scores.units, Eigen::all);
    units.coordinates->expect(inHand.allFinite(), "finite");
    new_.emplace(inHand, isLonglat());
    index_.emplace(fitted_);
  }

  void run(Job& job) {
    scores_.spreads.assign(scores_.values.size(), 1.0F);
    const std::string& method = space_["method"].text();
    if (method == "NNGP") {
      const int count = std::min(space_["neighbours"].count(1), fitted_.count());
      forEachUnit(job, [&](std::size_t slot) { fromNeighbours(slot, count); });
    } else if (method == "GPP") {
      space_.expect(new_.has_value() && !effect_.knotScores.empty(), "a level with coordinates and knots");
      const Places knots(readMatrix(space_["knots"], kAnySize, space_["coordinates"]["columns"].count()),
                         isLonglat());
      fromAll(knots, effect_.knotScores, firstIndices(knots.count()), knots.count(), job);
    } else {
      fromAll(fitted_, effect_.scores, observed_, effect_.units, job);
    }
    forEachUnit(job, [&](std::size_t slot) { copyIfSeen(slot); });
  }

 private:
  [[nodiscard]] bool isLonglat() const { return space_.has("longlat") && space_["longlat"].flag(); }

  [[nodiscard]] std::vector<int> observedUnits() const {
    if (!space_.has("observedUnits")) return firstIndices(static_cast<int>(effect_.units));
    const Value& given = space_["observedUnits"];
    const auto units = viewIndices(given, given.array<std::int32_t>().size(), effect_.units);
    given.expect(!units.empty(), "not empty");
    return {units.begin(), units.end()};
  }

  [[nodiscard]] Places fittedPlaces() const {
    const auto count = static_cast<Index>(effect_.units);
    if (space_.has("distances"))
      return Places::fromDistances(readMatrix(space_["distances"], count, count)(observed_, observed_));
    return {readMatrix(space_["coordinates"], count)(observed_, Eigen::all), isLonglat()};
  }

  [[nodiscard]] double distance(std::size_t slot, const Places& sources, int source) const {
    if (new_) return new_->distance(static_cast<int>(slot), sources, source);
    return units_.distances(scores_.units[slot], static_cast<std::size_t>(observed_[source]));
  }

  [[nodiscard]] Vector distances(std::size_t slot, const Places& sources,
                                 const std::vector<int>& members) const {
    Vector result(members.size());
    for (Index k = 0; k < result.size(); ++k) result[k] = distance(slot, sources, members[k]);
    require(result.allFinite(), "The distances to a new unit must be finite.");
    return result;
  }

  [[nodiscard]] std::vector<int> nearest(std::size_t slot, int count) const {
    if (index_) return index_->nearest(*new_, static_cast<int>(slot), count);
    std::vector<int> order = firstIndices(fitted_.count());
    const Vector away = distances(slot, fitted_, order);
    std::partial_sort(order.begin(), order.begin() + count, order.end(),
                      [&](int a, int b) { return std::pair(away[a], a) < std::pair(away[b], b); });
    order.resize(static_cast<std::size_t>(count));
    return order;
  }

  void forEachUnit(Job& job, const std::function<void(std::size_t)>& visit) const {
    const std::size_t count = scores_.units.size();
    job.forEach((count + kUnitsPerTask - 1) / kUnitsPerTask, [&](std::size_t task) {
      for (std::size_t slot = task * kUnitsPerTask; slot < std::min(count, (task + 1) * kUnitsPerTask);
           ++slot) {
        job.checkCancelled();
        visit(slot);
      }
    });
  }

  void set(std::size_t slot, const DrawnFactor& drawn, double mean, double spread) {
    const std::size_t at = scores_.at(slot, drawn.draw) + drawn.factor;
    scores_.values[at] = static_cast<float>(mean);
    scores_.spreads[at] = static_cast<float>(spread);
  }

  [[nodiscard]] const float* fittedScores(const DrawnFactor& drawn) const {
    return effect_.scores[drawn.draw] + drawn.factor * effect_.units;
  }

  // With K = RRᵀ among the sources, the mean is (R⁻¹k)·(R⁻¹η) and the variance 1 − |R⁻¹k|². Each unit is
  // solved for alone, so that its rounding does not depend on which others are in the batch. The sources'
  // scores are at `positions` among the `stride` that a factor has.
  void fromAll(const Places& sources, const Draws& sourceScores, const std::vector<int>& positions,
               std::size_t stride, Job& job) {
    const std::vector<int> members = firstIndices(sources.count());
    const Matrix among = distancesAmong(sources, members);
    for (const auto& entry : byRange_) {
      job.checkCancelled();
      const std::vector<DrawnFactor>& factors = entry.second;
      const auto root = factorised(among, entry.first);
      Matrix whitened(among.rows(), std::ssize(factors));
      for (Index k = 0; k < whitened.cols(); ++k) {
        const float* own = sourceScores[factors[k].draw] + factors[k].factor * stride;
        for (Index at = 0; at < whitened.rows(); ++at) whitened(at, k) = own[positions[at]];
      }
      root.matrixL().solveInPlace(whitened);
      forEachUnit(job, [&](std::size_t slot) {
        Vector weights = correlations(distances(slot, sources, members), entry.first);
        root.matrixL().solveInPlace(weights);
        const double spread = std::sqrt(std::max(0.0, 1 - weights.squaredNorm()));
        const Vector means = whitened.transpose() * weights;
        for (Index k = 0; k < means.size(); ++k) set(slot, factors[k], means[k], spread);
      });
    }
  }

  void fromNeighbours(std::size_t slot, int count) {
    std::vector<int> neighbours = nearest(slot, count);
    const Matrix among = distancesAmong(fitted_, neighbours);
    const Vector away = distances(slot, fitted_, neighbours);
    for (int& neighbour : neighbours) neighbour = observed_[neighbour];
    for (const auto& [range, factors] : byRange_) {
      const Vector shared = correlations(away, range);
      const Vector weights = factorised(among, range).solve(shared);
      const double spread = std::sqrt(std::max(0.0, 1 - weights.dot(shared)));
      for (const DrawnFactor& drawn : factors) {
        const float* known = fittedScores(drawn);
        double mean = 0;
        for (Index k = 0; k < weights.size(); ++k) mean += weights[k] * known[neighbours[k]];
        set(slot, drawn, mean, spread);
      }
    }
  }

  void copyIfSeen(std::size_t slot) {
    const int closest = nearest(slot, 1).at(0);
    if (distance(slot, fitted_, closest) > 0) return;
    for (const auto& entry : byRange_) {
      for (const DrawnFactor& drawn : entry.second)
        set(slot, drawn, fittedScores(drawn)[observed_[closest]], 0);
    }
  }

  const RandomEffect& effect_;
  const Value& space_;
  const SiteUnits& units_;
  NewScores& scores_;
  std::vector<int> observed_;  // the units with data: the scores of the others add nothing to theirs
  Places fitted_;              // in step with observed_
  FactorsByRange byRange_;
  std::optional<Places> new_;  // by slot
  std::optional<PlaceIndex> index_;
};

}  // namespace

void krige(const RandomEffect& effect, const SiteUnits& units, NewScores& scores, Job& job) {
  const bool hasPlaces = units.coordinates != nullptr || !units.distances.empty();
  if (effect.space == nullptr || !hasPlaces || scores.values.empty()) return;
  Kriging(effect, units, scores).run(job);
}

bool krigingFactorisesAllUnits(const RandomEffect& effect) {
  return effect.space != nullptr && (*effect.space)["method"].text() == "Full";
}

}  // namespace sympatry::posterior
