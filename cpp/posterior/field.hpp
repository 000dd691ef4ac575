// A spatial level's posterior draws at the places where its scores are known. Kriging starts from these.
#pragma once

#include <Eigen/Cholesky>
#include <vector>

#include "posterior/parameters.hpp"
#include "priors/places.hpp"

namespace sympatry::posterior {

struct DrawnFactor {
  std::size_t draw;
  std::size_t factor;
};

// Between pairs of places.
template <class Array>
struct Gaps {
  Array distances;
  Array lags;  // empty without times
};

// The factors of all draws that have one range above 0. α lies on a grid, so few factorisations serve them
// all.
struct FactorGroup {
  template <class Array>
  [[nodiscard]] Array correlations(const Gaps<Array>& gaps) const {
    Array exponents = gaps.distances * (-1 / range);
    if (timeRange > 0) exponents -= gaps.lags / timeRange;
    // Below exp(−60) there is no correlation to speak of, and products of smaller numbers are slow.
    return kSpatialShare * exponents.max(-60).exp();
  }

  [[nodiscard]] Eigen::LLT<Matrix> factorised(const Gaps<Eigen::ArrayXXd>& gaps) const;

  double range = 0;
  double timeRange = 0;  // 0 without times
  std::vector<DrawnFactor> factors;
  std::size_t first = 0;  // where its factors start in a row of scores
};

class Field {
 public:
  // `anchors` are further places, which count after the fitted units. See anchors.cpp.
  Field(const RandomEffect& effect, std::size_t draws, const Value* anchors);

  [[nodiscard]] const Value& space() const { return *effect_.space; }

  [[nodiscard]] const Places& places() const { return places_; }
  // The fit's units with data, which are the first places. The scores of the others add nothing to theirs.
  [[nodiscard]] const std::vector<int>& observed() const { return observed_; }
  [[nodiscard]] const std::vector<FactorGroup>& groups() const { return groups_; }

  // How many of the nearest places a new one depends on, unless it depends on all.
  [[nodiscard]] int neighbours() const;

  // A row holds a place's scores group by group, and has room to be read in whole lanes.
  [[nodiscard]] std::size_t rowLength() const { return rowLength_; }
  [[nodiscard]] float score(int place, const DrawnFactor& drawn) const;
  void fillRow(int place, float* row) const;

 private:
  [[nodiscard]] std::vector<int> observedUnits() const;
  [[nodiscard]] Places knownPlaces() const;

  const RandomEffect& effect_;
  const Value* anchors_;
  std::vector<int> observed_;
  Places places_;
  Draws anchorScores_;  // by anchor: [draw, factor]
  std::vector<FactorGroup> groups_;
  std::size_t rowLength_ = 0;
};

std::vector<int> firstIndices(int count);

Gaps<Eigen::ArrayXXd> gapsBetween(const Places& places, const std::vector<int>& rows,
                                  const std::vector<int>& columns);

}  // namespace sympatry::posterior
