#include "posterior/kriging.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <optional>

#include "posterior/field.hpp"
#include "simd/lanes.hpp"

namespace sympatry::posterior {
namespace {

// New units that have the same sources are solved for together, one in each lane. Every lane takes the same
// steps, so a unit's rounding does not depend on which others are in the batch.
constexpr std::size_t kUnitsPerBlock = 8;
constexpr std::size_t kUnitsPerTask = 8 * kUnitsPerBlock;

using Slots = std::span<const std::size_t>;
using BySource = Eigen::Array<double, kUnitsPerBlock, Eigen::Dynamic>;  // a row per unit of a block

// With K = RRᵀ among the sources, these turn correlations k into R⁻¹k, and that into the weights K⁻¹k.
void solveLower(const Matrix& root, BySource& values) {
  for (Index k = 0; k < values.cols(); ++k) {
    const Eigen::Array<double, kUnitsPerBlock, 1> solved = values.col(k) *= 1 / root(k, k);
    for (Index later = k + 1; later < values.cols(); ++later) values.col(later) -= root(later, k) * solved;
  }
}

void solveUpper(const Matrix& root, BySource& values) {
  for (Index k = values.cols() - 1; k >= 0; --k) {
    const Eigen::Array<double, kUnitsPerBlock, 1> solved = values.col(k) *= 1 / root(k, k);
    for (Index earlier = 0; earlier < k; ++earlier) values.col(earlier) -= root(k, earlier) * solved;
  }
}

void forEachPart(Slots slots, std::size_t size, const std::function<void(Slots)>& visit, Job& job) {
  job.forEach((slots.size() + size - 1) / size, [&](std::size_t part) {
    job.checkCancelled();
    visit(slots.subspan(part * size, std::min(size, slots.size() - part * size)));
  });
}

class Kriging {
 public:
  Kriging(const RandomEffect& effect, const SiteUnits& units, NewScores& scores)
      : effect_(effect),
        units_(units),
        scores_(scores),
        field_(effect, scores.draws, units.anchors),
        slots_(scores.units.size()) {
    std::iota(slots_.begin(), slots_.end(), 0);
    const Value& space = field_.space();
    space.expect(field_.places().hasCoordinates() == (units.coordinates != nullptr),
                 "placed as the new units are");
    if (units.coordinates == nullptr) return;
    const auto all = viewMatrix(*units.coordinates, kAnySize, space["coordinates"]["columns"].count());
    const Matrix inHand = all(scores.units, Eigen::all);
    units.coordinates->expect(inHand.allFinite(), "finite");
    new_.emplace(inHand, space);
    index_.emplace(field_.places());
  }

  void run(Job& job) {
    fillScores(scores_.spreads, scores_.values.size(), 1.0F);
    const Value& space = field_.space();
    if (field_.neighbours() > 0) {
      fromNeighbours(job);
    } else if (space["method"].text() == "GPP") {
      space.expect(new_.has_value() && !effect_.knotScores.empty(), "a level with coordinates and knots");
      const Places knots(readMatrix(space["knots"], kAnySize, space["coordinates"]["columns"].count()),
                         space);
      const auto count = static_cast<std::size_t>(knots.count());
      const auto score = [&](int knot, const DrawnFactor& drawn) {
        return effect_.knotScores[drawn.draw][drawn.factor * count + knot];
      };
      fromAll(knots, score, job);
    } else {
      fromAll(
          field_.places(), [&](int place, const DrawnFactor& drawn) { return field_.score(place, drawn); },
          job);
    }
    forEachSlot(job, [&](std::size_t slot) { copyIfSeen(slot); });
  }

 private:
  void forEachSlot(Job& job, const std::function<void(std::size_t)>& visit) const {
    forEachPart(
        slots_, kUnitsPerTask, [&](Slots part) { std::for_each(part.begin(), part.end(), visit); }, job);
  }

  [[nodiscard]] double distance(std::size_t slot, const Places& sources, int source) const {
    const double away =
        new_ ? new_->distance(static_cast<int>(slot), sources, source)
             : units_.distances(scores_.units[slot], static_cast<std::size_t>(field_.observed()[source]));
    require(std::isfinite(away), "The distances to a new unit must be finite.");
    return away;
  }

  [[nodiscard]] double lag(std::size_t slot, const Places& sources, int source) const {
    return new_ ? new_->lag(static_cast<int>(slot), sources, source) : 0;
  }

  // Block by block. Spare lanes repeat the last unit.
  [[nodiscard]] std::vector<Gaps<BySource>> gaps(Slots slots, const Places& sources,
                                                 const std::vector<int>& members) const {
    std::vector<Gaps<BySource>> blocks;
    for (std::size_t first = 0; first < slots.size(); first += kUnitsPerBlock) {
      const auto each = [&](auto gap) -> BySource {
        return BySource::NullaryExpr(kUnitsPerBlock, std::ssize(members), [&](Index lane, Index k) {
          return (this->*gap)(slots[std::min(first + lane, slots.size() - 1)], sources, members[k]);
        });
      };
      blocks.push_back({each(&Kriging::distance), sources.hasTimes() ? each(&Kriging::lag) : BySource()});
    }
    return blocks;
  }

  [[nodiscard]] std::vector<int> nearest(std::size_t slot, int count) const {
    if (index_) return index_->nearest(*new_, static_cast<int>(slot), count);
    std::vector<int> order = firstIndices(field_.places().count());
    const auto rank = [&](int place) { return std::pair(distance(slot, field_.places(), place), place); };
    std::partial_sort(order.begin(), order.begin() + count, order.end(),
                      [&](int a, int b) { return rank(a) < rank(b); });
    order.resize(static_cast<std::size_t>(count));
    return order;
  }

  void set(std::size_t slot, const DrawnFactor& drawn, float mean, float spread) {
    const std::size_t at = scores_.at(slot, drawn.draw) + drawn.factor;
    scores_.values[at] = mean;
    scores_.spreads[at] = spread;
  }

  // The variance is 1 − |R⁻¹k|². `rows` has the group's scores η at each source, or R⁻¹η if `areWhitened`.
  void krigeBlock(Slots slots, const Gaps<BySource>& away, const FactorGroup& group, const Matrix& root,
                  std::span<const float* const> rows, bool areWhitened) {
    BySource solved = group.correlations(away);
    solveLower(root, solved);
    Eigen::Array<double, kUnitsPerBlock, 1> variances;
    variances.setOnes();
    for (Index k = 0; k < solved.cols(); ++k) variances -= solved.col(k).square();
    const Eigen::Array<float, kUnitsPerBlock, 1> spreads = variances.max(0).sqrt().cast<float>();
    if (!areWhitened) solveUpper(root, solved);
    const Eigen::Array<float, kUnitsPerBlock, Eigen::Dynamic> weights = solved.cast<float>();
    for (std::size_t first = 0; first < group.factors.size(); first += kLanes) {
      std::array<Lanes, kUnitsPerBlock> means{};
      for (std::size_t k = 0; k < rows.size(); ++k) {
        const Lanes known = load(rows[k] + first);
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < kUnitsPerBlock; ++lane)
          means[lane] += weights.data()[k * kUnitsPerBlock + lane] * known;
      }
      const std::size_t count = std::min<std::size_t>(kLanes, group.factors.size() - first);
      for (std::size_t lane = 0; lane < std::min(slots.size(), kUnitsPerBlock); ++lane) {
        std::array<float, kLanes> own{};
        store(own.data(), means[lane]);
        for (std::size_t k = 0; k < count; ++k)
          set(slots[lane], group.factors[first + k], own[k], spreads.data()[lane]);
      }
    }
  }

  template <class Score>
  void fromAll(const Places& sources, const Score& score, Job& job) {
    const std::vector<int> members = firstIndices(sources.count());
    const auto among = gapsBetween(sources, members, members);
    const auto away = gaps(slots_, sources, members);
    job.forEach(field_.groups().size(), [&](std::size_t index) {
      const FactorGroup& group = field_.groups()[index];
      const auto root = group.factorised(among);
      const auto factors = std::ssize(group.factors);
      Matrix whitened = Matrix::NullaryExpr(sources.count(), factors, [&](Index source, Index k) {
        return static_cast<double>(score(static_cast<int>(source), group.factors[k]));
      });
      root.matrixL().solveInPlace(whitened);
      Eigen::MatrixXf bySource = Eigen::MatrixXf::Zero(padded(factors), sources.count());
      bySource.topRows(factors) = whitened.transpose().cast<float>();
      std::vector<const float*> rows(members.size());
      for (const int source : members) rows[source] = bySource.col(source).data();
      job.forEach(away.size(), [&](std::size_t block) {
        job.checkCancelled();
        krigeBlock(Slots(slots_).subspan(block * kUnitsPerBlock), away[block], group, root.matrixLLT(), rows,
                   true);
      });
    });
  }

  void fromNeighbours(Job& job) {
    std::vector<std::vector<int>> neighbours(slots_.size());
    forEachSlot(job, [&, count = field_.neighbours()](std::size_t slot) {
      neighbours[slot] = nearest(slot, count);
      std::sort(neighbours[slot].begin(), neighbours[slot].end());
    });
    std::map<std::vector<int>, std::vector<std::size_t>> sharing;
    for (const std::size_t slot : slots_) sharing[neighbours[slot]].push_back(slot);
    std::vector<const std::vector<std::size_t>*> sets;
    std::vector<int> used;
    for (const auto& [members, slots] : sharing) {
      sets.push_back(&slots);
      used.insert(used.end(), members.begin(), members.end());
    }
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    std::vector<Floats> known(static_cast<std::size_t>(field_.places().count()));
    job.forEach(used.size(), [&](std::size_t k) {
      job.checkCancelled();
      known[used[k]].resize(field_.rowLength());
      field_.fillRow(used[k], known[used[k]].data());
    });
    job.forEach(sets.size(), [&](std::size_t k) {
      const std::vector<int>& members = neighbours[sets[k]->front()];
      forEachPart(
          *sets[k], kUnitsPerTask, [&](Slots part) { fromMembers(part, members, known); }, job);
    });
  }

  void fromMembers(Slots slots, const std::vector<int>& members, const std::vector<Floats>& known) {
    const auto among = gapsBetween(field_.places(), members, members);
    const auto away = gaps(slots, field_.places(), members);
    std::vector<const float*> rows(members.size());
    for (const FactorGroup& group : field_.groups()) {
      const auto root = group.factorised(among);
      for (std::size_t k = 0; k < members.size(); ++k) rows[k] = known[members[k]].data() + group.first;
      for (std::size_t block = 0; block < away.size(); ++block)
        krigeBlock(slots.subspan(block * kUnitsPerBlock), away[block], group, root.matrixLLT(), rows, false);
    }
  }

  void copyIfSeen(std::size_t slot) {
    const int closest = nearest(slot, 1).at(0);
    if (distance(slot, field_.places(), closest) + lag(slot, field_.places(), closest) > 0) return;
    for (const FactorGroup& group : field_.groups()) {
      for (const DrawnFactor& drawn : group.factors) set(slot, drawn, field_.score(closest, drawn), 0);
    }
  }

  const RandomEffect& effect_;
  const SiteUnits& units_;
  NewScores& scores_;
  Field field_;
  std::vector<std::size_t> slots_;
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
