// What CellReader gives for one site, for a tile of sites at once, in lanes and single precision. It is good
// to about six digits, and many times faster.
#pragma once

#include <array>

#include "posterior/cell_reader.hpp"
#include "posterior/lane_function.hpp"

namespace sympatry::posterior {

constexpr std::size_t kVectorsPerTile = 4;
constexpr std::size_t kSitesPerTile = kVectorsPerTile * kLanes;

// One value for each site of a tile.
using TileValues = std::array<Lanes, kVectorsPerTile>;

inline float siteValue(const TileValues& values, std::size_t site) {
  return values[site / kLanes][site % kLanes];
}

// The columns of a prediction: one for each species, and then perhaps richness.
class TileColumns {
 public:
  TileColumns(const Value& input, const Parameters& parameters);

  [[nodiscard]] std::size_t count() const { return species_ + (hasRichness_ ? 1 : 0); }

 private:
  friend class TileReader;

  std::size_t species_;
  bool isLinear_;
  bool hasRichness_;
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
  [[nodiscard]] bool isPlain() const;
  void gatherTerms(std::size_t draw);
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
  bool isPlain_;
  std::vector<Scores> scores_;
  std::vector<TileValues> offsets_;
  // L is the sum of each regressor times the species' entry in its row of coefficients. The columns of X come
  // first.
  std::vector<TileValues> regressors_;
  std::vector<const float*> coefficients_;
  std::vector<LaneFunction> means_;
  std::vector<LaneFunction> presences_;
  std::vector<TileValues> values_;
};

}  // namespace sympatry::posterior
