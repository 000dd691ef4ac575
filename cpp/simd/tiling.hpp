// How cells lie in memory: by tiles of sites that fit the first-level cache, then species, then sites.
#pragma once

#include "simd/lanes.hpp"
#include "support/matrix.hpp"

namespace sympatry {

using FloatMatrix = Eigen::MatrixXf;

constexpr Index kMostTileSites = 320;
constexpr Index kGroupSpecies = 4;  // worked on together, to share the loads of the design

constexpr Index divideUp(Index count, Index by) { return (count + by - 1) / by; }

// The place of an entry in a packed lower triangle, where column ≤ row.
constexpr Index pairIndex(Index row, Index column) { return row * (row + 1) / 2 + column; }

// Sites and species beyond the real ones are gaps.
struct Tiling {
  Tiling(Index siteCount, Index speciesCount)
      : sites(siteCount),
        species(speciesCount),
        tiles(divideUp(sites, kMostTileSites)),
        tileSites(padded(divideUp(sites, tiles))),
        groups(divideUp(species, kGroupSpecies)),
        paddedSites(tiles * tileSites),
        paddedSpecies(padded(species)) {}

  [[nodiscard]] Index cells() const { return paddedSites * groups * kGroupSpecies; }
  // The pieces into which a pass is cut for the threads.
  [[nodiscard]] Index blocks() const { return std::clamp<Index>(cells() / 50000, 1, 32); }
  [[nodiscard]] Index runStart(Index tile, Index j) const {
    return (tile * groups * kGroupSpecies + j) * tileSites;
  }
  [[nodiscard]] Index cell(Index site, Index j) const {
    return runStart(site / tileSites, j) + site % tileSites;
  }

  // Calls visit(site, cell) for each real site of species j.
  template <class Visit>
  void forEachSite(Index j, const Visit& visit) const {
    for (Index tile = 0; tile < tiles; ++tile) {
      const Index first = tile * tileSites;
      for (Index site = first; site < std::min(sites, first + tileSites); ++site)
        visit(site, runStart(tile, j) + site - first);
    }
  }

  Index sites;
  Index species;
  Index tiles;
  Index tileSites;
  Index groups;
  Index paddedSites;
  Index paddedSpecies;
};

inline Eigen::VectorXf meanOfColumns(const Eigen::Ref<const FloatMatrix>& columns) {
  Eigen::VectorXf total = Eigen::VectorXf::Zero(columns.rows());
  for (Index column = 0; column < columns.cols(); ++column) total += columns.col(column);
  return total / static_cast<float>(columns.cols());
}

// A single-precision copy with rows of zeros added.
template <class Cells>
FloatMatrix paddedCopy(const Cells& cells, Index rows) {
  FloatMatrix copy = FloatMatrix::Zero(rows, cells.cols());
  copy.topRows(cells.rows()) = cells.template cast<float>();
  require(copy.allFinite(), "A covariate or offset is beyond the range of single precision. Rescale it.");
  return copy;
}

}  // namespace sympatry
