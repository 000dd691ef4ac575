#include "state/model.hpp"

#include "random/multivariate.hpp"

namespace sympatry {
namespace {

// A slope's factors trade places with the columns of X that are multiples of its variable.
void findMultiples(const FixedModel& fixed, const LevelModel& level, Nesting& nesting) {
  constexpr double kRounding = 1e-6;
  const Vector variable = level.covariates.col(0).cast<double>();
  for (Index k = 0; k < fixed.design.cols(); ++k) {
    const Vector column = fixed.design.col(k).cast<double>();
    const double multiple = column.dot(variable) / variable.squaredNorm();
    if (!fixed.isPlainColumn(k) || !((column - multiple * variable).norm() < kRounding * column.norm()))
      continue;
    nesting.values.col(std::ssize(nesting.columns)).setConstant(multiple);
    nesting.columns.push_back(k);
  }
}

bool shareVariable(const LevelModel& level, const LevelModel& other) {
  return level.isSlope ? other.isSlope && level.covariates == other.covariates : !other.hasCovariates();
}

Nesting findNesting(const Model& model, const LevelModel& level) {
  Nesting nesting;
  nesting.values.resize(level.nodes, 0);
  if (level.hasCovariates() && !level.isSlope) return nesting;
  const FloatMatrix& design = model.fixed.design;
  nesting.values.resize(level.nodes, design.cols());
  if (level.isSlope) findMultiples(model.fixed, level, nesting);
  for (Index k = 0; k < design.cols() && !level.isSlope; ++k) {
    const double mean =
        design.col(k).cast<double>().sum() / static_cast<double>(model.observations.tiling.sites);
    const auto values = level.byNode([&](Index site) -> double { return design(site, k); }, mean);
    if (values.empty() || !model.fixed.isPlainColumn(k)) continue;
    nesting.values.col(std::ssize(nesting.columns)) = Eigen::Map<const Vector>(values.data(), level.nodes);
    nesting.columns.push_back(k);
  }
  nesting.values.conservativeResize(Eigen::NoChange, std::ssize(nesting.columns));
  for (Index position = 0; position < model.namedLevels; ++position) {
    const LevelModel& other = model.levels[position];
    if (&other == &level || !other.hasFreeLoadings() || !shareVariable(level, other)) continue;
    auto nodes = level.byNode([&](Index site) { return other.nodeOfSite[site]; }, -1);
    if (!nodes.empty()) nesting.outer.push_back({position, std::move(nodes)});
  }
  return nesting;
}

Start readStart(const Value& spec, const Model& model) {
  Start start;
  const Index species = model.fixed.part.count;
  const Index rows = model.fixed.coefficients();
  if (spec.has("beta")) start.beta = readMatrix(spec["beta"], rows, species).transpose();
  if (const auto& prior = model.fixed.hierarchical) {
    if (spec.has("gamma")) start.gamma = readMatrix(spec["gamma"], rows, prior->traits.cols());
    if (spec.has("nicheCovariance")) start.nicheCovariance = readCovariance(spec["nicheCovariance"], rows);
  }
  if (const auto& community = model.community) {
    if (spec.has("communityEffects"))
      start.communityEffects = readMatrix(spec["communityEffects"], community->groups, species);
    if (spec.has("communityVariance")) start.communityVariance = spec["communityVariance"].number();
    if (spec.has("communityShare")) start.communityShare = spec["communityShare"].number();
  }
  return start;
}

}  // namespace

Model::Model(const Value& spec, Job& job)
    : observations(spec), fixed(spec, observations, FixedModel::Role::Responses, job) {
  const Tiling& tiling = observations.tiling;
  const bool hasHurdles = observations.parts.size() > 1;
  if (hasHurdles) second.emplace(spec, observations, FixedModel::Role::Presences, job);
  if (observations.visits) second.emplace(spec, observations, FixedModel::Role::Visits, job);
  meanOffsets.setZero(tiling.species);
  if (spec.has("offset")) {
    Matrix given =
        observations.standardisation.offsets(readMatrix(spec["offset"], tiling.sites, fixed.part.count));
    given.conservativeResizeLike(Matrix::Zero(tiling.sites, tiling.species));
    offset = tiledCells(given, tiling);
    meanOffsets = given.colwise().mean();
  }
  const Matrix slopes = spec.has("slopes") ? readMatrix(spec["slopes"], tiling.sites) : Matrix();
  for (const Value& entry : spec["levels"].list())
    levels.push_back(LevelModel::readLevel(entry, slopes, tiling, job));
  namedLevels = std::ssize(levels);
  if (spec.has("siteIntercept")) {
    levels.push_back(LevelModel::readSiteEffects(spec["siteIntercept"], tiling));
    levels.push_back(LevelModel::readSiteMean(spec["siteIntercept"], tiling));
  }
  for (const LevelModel& level : levels) nestings.push_back(findNesting(*this, level));
  if (spec.has("communityEffect")) community.emplace(spec["communityEffect"], tiling);
  spec.expect(!second || (!community && std::ranges::all_of(levels, &LevelModel::hasFreeLoadings)),
              "without a second predictor, unless it has only the terms of hmsc()");
  if (spec.has("start")) start = readStart(spec["start"], *this);
}

}  // namespace sympatry
