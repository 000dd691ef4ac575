#include "terms/fixed_model.hpp"

namespace sympatry {
namespace {

Selection readSelection(const Value& spec, Index columns, Index species) {
  Selection selection{readIndices(spec["columns"], kAnySize, columns), {}, readVector(spec["probabilities"])};
  std::sort(selection.columns.begin(), selection.columns.end());
  selection.columns.erase(std::unique(selection.columns.begin(), selection.columns.end()),
                          selection.columns.end());
  spec.expect(!selection.columns.empty() &&
                  (selection.probabilities.array() >= 0 && selection.probabilities.array() <= 1).all(),
              "some columns, with probabilities from 0 to 1");
  selection.members.resize(selection.probabilities.size());
  int j = 0;
  for (const int group : readIndices(spec["groups"], species, selection.probabilities.size()))
    selection.members[group].push_back(j++);
  return selection;
}

ReducedRank readReducedRank(const Value& spec, const Tiling& tiling) {
  const Matrix design = readMatrix(spec["design"], tiling.sites);
  ReducedRank reduced{paddedCopy(design, tiling.paddedSites), readVector(spec["centres"], design.cols()),
                      readVector(spec["scales"], design.cols()), spec["rank"].whole(1, 1000),
                      ShrinkagePrior(spec["shrinkage"])};
  spec.expect(design.cols() > 0 && (reduced.scales.array() != 0).all(),
              "some covariates, with scales other than 0");
  return reduced;
}

}  // namespace

Floats tiledCells(const Matrix& cells, const Tiling& tiling) {
  Floats tiled(tiling.cells());
  for (Index j = 0; j < tiling.species; ++j) {
    const FloatMatrix column = paddedCopy(cells.col(j), tiling.sites);
    tiling.forEachSite(j, [&](Index site, Index cell) { tiled[cell] = column(site); });
  }
  return tiled;
}

FixedModel::FixedModel(const Value& whole, const Observations& observations, Role given, const Job& job)
    : role(given), part(role == Role::Presences ? observations.parts.back() : observations.parts[0]) {
  const bool isOfVisits = role == Role::Visits;
  const Value& spec = (isOfVisits ? whole["detection"] : whole)["fixed"];
  const Value& priors = role == Role::Presences ? whole["presence"] : spec;
  const Tiling tiling = isOfVisits ? Tiling(viewMatrix(whole["detection"]["responses"]).rows(), part.count)
                                   : observations.tiling;
  if (isOfVisits) part.suffix = "Detection";
  spec.expect(!isOfVisits || !(spec.has("selection") || spec.has("reducedRank")), "plain, for detection");
  const auto& designs = spec["designs"].list();
  spec["designs"].expect(designs.size() == 1 || std::ssize(designs) == observations.parts[0].count,
                         "one matrix, or one for each species");
  design = paddedCopy(readMatrix(designs[0], tiling.sites), tiling.paddedSites);
  const Index columns = design.cols();
  isPlain.assign(columns, 1);
  for (Index k = 0; k < columns && designs.size() > 1 && role == Role::Responses; ++k) {
    Matrix cells(tiling.sites, tiling.species);
    for (Index j = 0; j < tiling.species; ++j)
      cells.col(j) = viewMatrix(designs[observations.speciesOfColumn[j]], tiling.sites, columns).col(k);
    ownColumns.push_back(tiledCells(cells, tiling));
    isPlain[k] = cells == cells.col(0).replicate(1, tiling.species) ? 1 : 0;
  }
  transform = readMatrix(spec["transform"], columns, columns);
  intercept = spec["intercept"].whole(-1, columns - 1);
  if (priors.has("selection")) {
    for (const Value& entry : priors["selection"].list()) {
      selections.push_back(readSelection(entry, columns, part.count));
      for (const int column : selections.back().columns) isPlain[column] = 0;
    }
  }
  if (spec.has("reducedRank")) reducedRank = readReducedRank(spec["reducedRank"], tiling);
  if (priors["prior"]["kind"].text() == "hierarchical") {
    hierarchical.emplace(priors["prior"], part.count, coefficients(), job);
    spec.expect(hierarchical->curves.count() == 0 || (selections.empty() && !reducedRank),
                "without curves, for selection or reduced rank");
  } else {
    spec.expect(selections.empty() && !reducedRank && observations.parts.size() == 1 && !observations.visits,
                "hierarchical, for selection, reduced rank or a second predictor");
    standardised.emplace(spec["prior"]);
  }
}

}  // namespace sympatry
