#include "model/unit_effects.hpp"

namespace sympatry {
namespace {

// A level's table, from the batch's first site and species on.
template <class Float>
struct Table {
  [[nodiscard]] SYMPATRY_INLINE Float* at(Index site, Index species) const {
    return values.column(units[site]) + species;
  }

  const int* units;
  Columns<Float> values;
};

// Two levels share the cost of a transposition. Calls pass(first level, its tables).
template <class TableOf, class Pass>
SYMPATRY_INLINE void forEachPair(std::size_t levels, const TableOf& tableOf, const Pass& pass) {
  std::size_t level = 0;
  for (; level + 1 < levels; level += 2) pass(level, tableOf(level), tableOf(level + 1));
  if (level < levels) pass(level, tableOf(level));
}

}  // namespace

void spreadUnitEffects(const std::vector<UnitEffects>& levels, const CellBatch& batch) {
  const auto tableOf = [&](std::size_t level) {
    return Table<const float>{levels[level].unitOfSite + batch.firstSite,
                              fromRow(levels[level].values, batch.firstSpecies)};
  };
  forEachPair(levels.size(), tableOf, [batch](std::size_t first, const auto... tables) {
    const auto totalAt = [=](Index site, Index j)
                             SYMPATRY_INLINED { return (load(tables.at(site, j)) + ...); };
    const Columns<float> cells{batch.cells, batch.sites};
    first == 0 ? writeRows(cells, batch.sites, batch.species, totalAt)
               : writeRows<true>(cells, batch.sites, batch.species, totalAt);
  });
}

void sumByUnit(const std::vector<UnitEffects>& levels, const CellBatch& batch,
               std::vector<FloatMatrix>& sums) {
  const auto tableOf = [&](std::size_t level) {
    return Table<float>{levels[level].unitOfSite + batch.firstSite, intoRow(sums[level], batch.firstSpecies)};
  };
  forEachPair(levels.size(), tableOf, [batch](std::size_t /*first*/, const auto... tables) {
    readSquares({batch.cells, batch.sites}, batch.sites, batch.species,
                [=](Index site, Index j, const LaneSquare& cells) SYMPATRY_INLINED {
                  (addRows(cells, tables.units + site, {tables.values.data + j, tables.values.stride}), ...);
                });
  });
}

void sumProductsByUnit(const UnitEffects& level, const CellBatch& batch, const FloatMatrix& design,
                       Index columns, FloatMatrix& sums) {
  const Columns<const float> x = fromRow(design, batch.firstSite);
  const Columns<float> totals = intoRow(sums, batch.firstSpecies);
  const int* units = level.unitOfSite + batch.firstSite;
  readRows({batch.cells, batch.sites}, batch.sites, batch.species,
           [=](Index site, Index j, Lanes cells) SYMPATRY_INLINED {
             for (Index k = 0; k < columns; ++k)
               addTo(totals.column(units[site] * columns + k) + j, x.column(k)[site] * cells);
           });
}

}  // namespace sympatry
