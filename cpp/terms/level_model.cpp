#include "terms/level_model.hpp"

namespace sympatry {
namespace {

constexpr Index kMostUnits = 100000000;
constexpr Index kMostStartingFactors = 10000;
constexpr Index kLeastCoarseFactors = 6;

void readLoadings(const Value& spec, Index species, LevelModel& level) {
  const std::string& kind = spec["kind"].text();
  if (kind == "shrinkage") {
    for (const Value& entry : spec["shrinkage"].list()) level.shrinkage.emplace_back(entry);
    spec["shrinkage"].expect(std::ssize(level.shrinkage) == level.covariateCount(),
                             "a list with an entry for each covariate");
    level.minFactors = spec["minFactors"].whole(0, kMostStartingFactors);
    level.maxFactors = spec["maxFactors"].whole(level.minFactors, INT32_MAX);
    return;
  }
  spec.expect(!level.hasCovariates(), "shrinkage, in a level with covariates");
  if (kind == "exchangeable") {
    level.kind = LevelModel::Kind::Exchangeable;
    level.minFactors = level.maxFactors = spec["factors"].whole(1, kMostStartingFactors);
    level.nu = spec["nu"].positive();
    level.factorNu = spec.has("factorNu") ? spec["factorNu"].positive() : 0;
    level.scale = Distribution::read(spec["scale"], 0);
    return;
  }
  spec.expect(!level.space, "shrinkage or exchangeable, in a level with space");
  if (kind == "triangular") {
    level.kind = LevelModel::Kind::Triangular;
    level.minFactors = level.maxFactors = spec["factors"].whole(1, species);
    level.entries = Distribution::read(spec["entries"]);
    level.scale = Distribution::read(spec["scale"], 0);
    return;
  }
  spec["kind"].expect(kind == "cholesky", "shrinkage, exchangeable, triangular or cholesky");
  level.kind = LevelModel::Kind::Cholesky;
  level.minFactors = level.maxFactors = species;
  level.scale = Distribution::read(spec["scales"], 0);
  level.concentration = spec["concentration"].positive();
}

}  // namespace

// Without space the nodes follow the sites, so that a level with a unit for each site needs no gathering.
void LevelModel::assignSites(const std::vector<int>& unitOfSite, Index units) {
  if (space) {
    nodes = space->graph().nodes;
    nodeOfUnit = space->nodeOfUnit();
  } else {
    nodeOfUnit.assign(units, -1);
    const auto number = [&](int& node) { node = node < 0 ? static_cast<int>(nodes++) : node; };
    for (const int unit : unitOfSite) number(nodeOfUnit[unit]);
    for (int& node : nodeOfUnit) number(node);
  }
  sitesAreNodes = nodes == std::ssize(unitOfSite);
  for (const int unit : unitOfSite) {
    sitesAreNodes = sitesAreNodes && nodeOfUnit[unit] == std::ssize(nodeOfSite);
    nodeOfSite.push_back(nodeOfUnit[unit]);
  }
  for (int end = 1; end <= std::ssize(nodeOfSite); ++end) {
    if (end == std::ssize(nodeOfSite) || nodeOfSite[end] != nodeOfSite[end - 1]) runEnds.push_back(end);
  }
  if (runEnds.size() * kPadding > nodeOfSite.size()) runEnds = std::vector<int>();
  if (nodes != std::ssize(nodeOfSite)) return;
  siteOfNode.assign(nodes, -1);
  for (int site = 0; site < nodes; ++site) siteOfNode[nodeOfSite[site]] = site;
  if (std::ranges::count(siteOfNode, -1) > 0) siteOfNode.clear();
}

// Many independent units cannot all mimic X at once, so a level of those has no patches.
void LevelModel::assignPatches(const Tiling& tiling) {
  constexpr Index kMostNodes = 512;
  constexpr Index kMostSpatialPatches = 48;
  if (nodes <= kMostNodes && (isCoarse() || 3 * nodes <= tiling.sites)) {
    patches = nodes;
    patchOfSite = nodeOfSite;
  } else if (space && !isCoarse()) {
    patches = std::min(kMostSpatialPatches, divideUp(nodes, 8));
    const std::vector<int> patchOfNode = space->nearestAmongFirst(patches);
    for (const int node : nodeOfSite) patchOfSite.push_back(patchOfNode[node]);
  }
  if (patches > 0) patchOfSite.resize(tiling.paddedSites);
}

LevelModel LevelModel::readLevel(const Value& spec, const Matrix& slopes, const Tiling& tiling, Job& job) {
  LevelModel level;
  const Index units = spec["units"].whole(1, kMostUnits);
  const std::vector<int> unitOfSite = readIndices(spec["unitOfSite"], tiling.sites, units);
  if (spec.has("covariates")) {
    level.covariates =
        paddedCopy(Matrix(readMatrix(spec["covariates"], units)(unitOfSite, Eigen::all)), tiling.paddedSites);
  }
  if (spec.has("scores")) level.scores = Distribution::read(spec["scores"]);
  const bool isExchangeable = spec["loadings"]["kind"].text() == "exchangeable";
  if (spec.has("space"))
    level.space = std::make_unique<SpatialProcess>(spec["space"], units, job, isExchangeable);
  readLoadings(spec["loadings"], tiling.species, level);
  spec.expect(!level.space || !level.space->timeGrid() || level.kind == Kind::Exchangeable,
              "exchangeable, with times");
  if (spec.has("slope")) {
    spec.expect(level.hasFreeLoadings() && !level.hasCovariates(),
                "free loadings without covariates, for a slope");
    level.isSlope = true;
    level.covariates =
        paddedCopy(Matrix(slopes.col(spec["slope"].whole(0, slopes.cols() - 1))), tiling.paddedSites);
  }
  spec.expect(!level.hasFreeLoadings() || !spec.has("scores"),
              "standard scores, with shrinkage or exchangeable loadings");
  level.assignSites(unitOfSite, units);
  // Taking a table to the cells and back costs as much as several columns, and each block of sites sums its
  // own.
  const Index leastSitesPerNode = std::max<Index>(3, std::min(tiling.blocks(), tiling.tiles));
  if (!level.hasCovariates() && level.minFactors >= kLeastCoarseFactors &&
      level.nodes * leastSitesPerNode <= tiling.sites) {
    level.coarseNodeOfSite = level.nodeOfSite;
    level.coarseNodeOfSite.resize(tiling.paddedSites);
  }
  if (level.kind == Kind::Exchangeable && !level.hasCovariates()) level.assignPatches(tiling);
  return level;
}

LevelModel LevelModel::readSiteEffects(const Value& spec, const Tiling& tiling) {
  LevelModel level;
  level.kind = Kind::SiteEffects;
  level.scores = Distribution::read(spec["effects"]);
  level.scale = Distribution::read(spec["scale"], 0);
  const Index groups = spec["groups"].whole(1, kMostUnits);
  level.assignSites(readIndices(spec["groupOfSite"], tiling.sites, groups), groups);
  return level;
}

LevelModel LevelModel::readSiteMean(const Value& spec, const Tiling& tiling) {
  LevelModel level;
  level.kind = Kind::SiteMean;
  level.scores = Distribution::read(spec["mean"]);
  level.assignSites(std::vector<int>(tiling.sites), 1);
  return level;
}

}  // namespace sympatry
