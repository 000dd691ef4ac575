#include "posterior/field.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "simd/lanes.hpp"

namespace sympatry::posterior {
namespace {

// An anchor stands between the fitted units and a new one, so more neighbours are needed to reach those.
constexpr int kLeastNeighboursAmongAnchors = 15;

}  // namespace

Eigen::LLT<Matrix> FactorGroup::factorised(const Gaps<Eigen::ArrayXXd>& gaps) const {
  Matrix covariance = correlations(gaps).matrix();
  covariance.diagonal().setOnes();
  Eigen::LLT<Matrix> result(covariance);
  require(result.info() == Eigen::Success, "The distances of a spatial level give no valid covariance.");
  return result;
}

Field::Field(const RandomEffect& effect, std::size_t draws, const Value* anchors)
    : effect_(effect), anchors_(anchors), observed_(observedUnits()), places_(knownPlaces()) {
  require(!effect.scores.empty(), "The scores of the fitted units are missing.");
  if (anchors != nullptr)
    anchorScores_ =
        drawsIfPresent(*anchors, "scores", places_.count() - observed_.size(), {draws, effect.width});
  std::map<std::pair<float, float>, std::vector<DrawnFactor>> byRange;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      const float range = effect.ranges[draw][factor];
      if (range > 0)
        byRange[{range, effect.timeRanges.empty() ? 0 : *effect.timeRanges[draw]}].push_back({draw, factor});
    }
  }
  for (auto& [ranges, factors] : byRange) {
    groups_.push_back({.range = ranges.first,
                       .timeRange = ranges.second,
                       .factors = std::move(factors),
                       .first = rowLength_});
    rowLength_ += groups_.back().factors.size();
  }
  rowLength_ += kLanes;
}

std::vector<int> Field::observedUnits() const {
  if (!space().has("observedUnits")) return firstIndices(static_cast<int>(effect_.units));
  const Value& given = space()["observedUnits"];
  const auto units = viewIndices(given, given.array<std::int32_t>().size(), effect_.units);
  given.expect(!units.empty(), "not empty");
  return {units.begin(), units.end()};
}

Places Field::knownPlaces() const {
  const auto count = static_cast<Index>(effect_.units);
  if (anchors_ == nullptr && space().has("distances"))
    return Places::fromDistances(readMatrix(space()["distances"], count, count)(observed_, observed_));
  const Matrix fitted = readMatrix(space()["coordinates"], count)(observed_, Eigen::all);
  if (anchors_ == nullptr) return {fitted, space()};
  const Matrix further = readMatrix((*anchors_)["coordinates"], kAnySize, fitted.cols());
  Matrix all(fitted.rows() + further.rows(), fitted.cols());
  all.topRows(fitted.rows()) = fitted;
  all.bottomRows(further.rows()) = further;
  return {all, space()};
}

int Field::neighbours() const {
  const int own = space()["method"].text() == "NNGP" ? space()["neighbours"].count(1) : 0;
  return std::min(anchors_ != nullptr ? std::max(own, kLeastNeighboursAmongAnchors) : own, places_.count());
}

float Field::score(int place, const DrawnFactor& drawn) const {
  const auto at = static_cast<std::size_t>(place);
  if (at < observed_.size()) return effect_.scores[drawn.draw][drawn.factor * effect_.units + observed_[at]];
  require(!anchorScores_.empty(), "The scores of the anchors are missing.");
  return anchorScores_[at - observed_.size()][drawn.draw * effect_.width + drawn.factor];
}

void Field::fillRow(int place, float* row) const {
  for (const FactorGroup& group : groups_) {
    for (const DrawnFactor& drawn : group.factors) *row++ = score(place, drawn);
  }
}

std::vector<int> firstIndices(int count) {
  std::vector<int> result(static_cast<std::size_t>(count));
  std::iota(result.begin(), result.end(), 0);
  return result;
}

Gaps<Eigen::ArrayXXd> gapsBetween(const Places& places, const std::vector<int>& rows,
                                  const std::vector<int>& columns) {
  const auto each = [&](const auto& gap) -> Eigen::ArrayXXd {
    return Eigen::ArrayXXd::NullaryExpr(std::ssize(rows), std::ssize(columns),
                                        [&](Index a, Index b) { return gap(rows[a], columns[b]); });
  };
  return {
      each([&](int a, int b) { return places.distance(a, b); }),
      places.hasTimes() ? each([&](int a, int b) { return places.lag(a, places, b); }) : Eigen::ArrayXXd()};
}

}  // namespace sympatry::posterior
