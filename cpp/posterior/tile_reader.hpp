// What CellReader gives for one site, for a tile of sites at once, in lanes and single precision. It is good
// to about five digits, and many times faster.
#pragma once

#include <array>

#include "posterior/cell_reader.hpp"
#include "posterior/lane_function.hpp"
#include "support/job.hpp"

namespace sympatry::posterior {

constexpr std::size_t kVectorsPerTile = 4;
constexpr std::size_t kSitesPerTile = kVectorsPerTile * kLanes;

// One value for each site of a tile.
using TileValues = std::array<Lanes, kVectorsPerTile>;

inline float siteValue(const TileValues& values, std::size_t site) {
  return values[site / kLanes][site % kLanes];
}

// The columns of a prediction, one for each species and then perhaps richness, and how they follow from L.
class TileColumns {
 public:
  TileColumns(const Value& input, const Parameters& parameters, const Sites& sites, Job& job);

  [[nodiscard]] std::size_t count() const { return species_ + (hasRichness_ ? 1 : 0); }

 private:
  friend class TileReader;

  std::size_t species_;
  Quantity quantity_;
  bool hasRichness_;
  // Both are [draw, species], and empty where the sites must be read one by one. Behind a hurdle, a mean is
  // that given presence, and the presence follows from the second predictor.
  std::vector<LaneFunction> values_;
  std::vector<LaneFunction> presences_;
};

// Holds scratch space, so each task makes its own. Lanes beyond the last site mean nothing.
class TileReader {
 public:
  TileReader(const PredictionInputs& inputs, const TileColumns& columns, std::span<const std::size_t> sites);

  // By column. The result lasts until the next call.
  std::span<const TileValues> at(std::size_t draw);

 private:
  [[nodiscard]] std::size_t site(std::size_t lane) const { return sites_[std::min(lane, sites_.size() - 1)]; }
  template <class ValueAt>
  [[nodiscard]] TileValues gathered(const ValueAt& valueAt) const;
  void gatherRegressors(std::size_t draw);
  // Points `coefficients_` at those of a predictor for this many species.
  void findCoefficients(const Draws& beta, std::span<const RandomEffect> effects, std::size_t species,
                        std::size_t draw);
  [[nodiscard]] TileValues withTerms(TileValues sums, std::size_t species) const;
  void readHurdles(std::size_t draw);
  void readInLanes(std::size_t draw);
  void readSiteBySite(std::size_t draw);

  // Where a site's scores at one random effect lie, and what multiplies them.
  struct Scores {
    std::array<const float*, kSitesPerTile> starts;
    std::array<std::size_t, kSitesPerTile> drawSteps;
    std::array<std::size_t, kSitesPerTile> factorSteps;
    std::vector<TileValues> covariates;
  };

  const PredictionInputs& inputs_;
  const TileColumns& columns_;
  std::span<const std::size_t> sites_;
  CellReader cells_;
  std::vector<Scores> scores_;
  std::vector<TileValues> offsets_;
  // L is the sum of each regressor times the species' entry in its row of coefficients. The columns of X come
  // first.
  std::vector<TileValues> regressors_;
  std::vector<const float*> coefficients_;
  std::vector<TileValues> pastHurdle_;  // by species: the probability of presence, if it has a hurdle
  std::vector<TileValues> values_;
};

}  // namespace sympatry::posterior
