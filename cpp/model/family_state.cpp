#include "model/family_state.hpp"

#include "simd/math.hpp"

namespace sympatry {
namespace {

using Kind = FamilyParameter::Kind;

// Its variance would go to 0, and take the shared scale with it.
bool isConstantNormal(const Species& one) {
  return one.isNormal() && one.observed > 1 && one.variance <= 1e-12 * square(one.mean);
}

void findPools(ParameterValues& values) {
  const auto& species = values.observations->species;
  std::vector<Family> families;
  values.scaleOfSpecies.assign(species.size(), -1);
  for (Index j = 0; j < std::ssize(species); ++j) {
    const auto& prior = values.specOf(j).scale;
    if (!prior) continue;
    const auto pool = std::find(families.begin(), families.end(), species[j].family) - families.begin();
    if (pool == std::ssize(families)) {
      families.push_back(species[j].family);
      values.scales.push_back({*prior, {}, prior->inside(1)});
    }
    if (isConstantNormal(species[j])) continue;
    values.scales[pool].members.push_back(j);
    values.scaleOfSpecies[j] = static_cast<int>(pool);
  }
}

// wanted(species, prior) gives a relative value.
template <class Wanted>
ParameterValues startValues(const Observations& observations, FamilyParameter Species::*parameter,
                            const FloatMatrix& design, const Wanted& wanted) {
  const Index count = observations.tiling.species;
  ParameterValues values{&observations,
                         parameter,
                         &design,
                         Vector(count),
                         Matrix::Zero(count, design.cols()),
                         Matrix::Constant(count, std::max<Index>(design.cols(), 1), -1)};
  findPools(values);
  for (Index j = 0; j < count; ++j) {
    const FamilyParameter& given = observations.species[j].*parameter;
    values.constants[j] = given.kind == Kind::Estimated
                              ? values.fromRelative(j, wanted(observations.species[j], given.prior))
                              : given.value;
    if (given.kind != Kind::Covariate) continue;
    values.coefficients.row(j).setConstant(given.prior.inside(0));
    values.constants[j] = parameter == &Species::dispersion ? 1 : 0;
  }
  return values;
}

void fillLinear(const ParameterValues& values, Index j, Index firstSite, Index count, float* out) {
  Eigen::Map<Eigen::VectorXf> linear(out, count);
  linear.setZero();
  for (Index column = 0; column < values.design->cols(); ++column) {
    linear += values.design->col(column).segment(firstSite, count) *
              static_cast<float>(values.coefficients(j, column));
  }
}

}  // namespace

double ParameterValues::toRelative(Index j, double value) const {
  if (scaleOfSpecies[j] < 0) return value;
  return (isProbability() ? value / (1 - value) : value) / scales[scaleOfSpecies[j]].value;
}

double ParameterValues::fromRelative(Index j, double relative) const {
  if (scaleOfSpecies[j] < 0) return relative;
  const double scaled = relative * scales[scaleOfSpecies[j]].value;
  return isProbability() ? scaled / (1 + scaled) : scaled;
}

double ParameterValues::logPriorOfLog(Index j, double value) const {
  const double relative = toRelative(j, value);
  return prior(j).logDensity(relative) + std::log(relative);
}

FamilyState::FamilyState(const Observations& observations, Stream& stream) : observations_(&observations) {
  // A dispersion starts wide, as the terms explain nothing yet. Vague priors may put their centre far below.
  dispersion = startValues(observations, &Species::dispersion, observations.dispersionDesign,
                           [&](const Species& one, const Distribution& prior) {
                             const double variance = one.isNormal() && one.variance > 0 ? one.variance : 1;
                             const double wanted =
                                 (one.family == Family::Gaussian ? std::sqrt(variance) : variance) *
                                 (0.5 + stream.uniform());
                             return prior.contains(wanted) ? wanted : prior.inside(wanted);
                           });
  zeroInflation = startValues(observations, &Species::zeroInflation, observations.zeroInflationDesign,
                              [&](const Species& /*one*/, const Distribution& prior) {
                                return prior.inside(0.1 + 0.3 * stream.uniform());
                              });
  for (const Species& one : observations.species) {
    if (one.family == Family::LognormalPoisson) residuals.resize(observations.tiling.cells());
  }
  typicalInformation_.setZero(observations.tiling.species);
}

CellRun FamilyState::cellRun(Index tile, Index j, float* scratch) const {
  const Tiling& tiling = observations_->tiling;
  const Species& one = observations_->species[j];
  const Index start = tiling.runStart(tile, j);
  const Index firstSite = tile * tiling.tileSites;
  CellRun run;
  run.count = static_cast<int>(tiling.tileSites);
  if (one.kernel->isBinary) {
    run.signs = observations_->signs.data() + start;
  } else {
    run.responses = observations_->responses.data() + start;
  }
  // The trials have a column for each species, or one for all.
  const FloatMatrix& trials = observations_->trials;
  if (one.usesTrials) run.trials = trials.col(j % trials.cols()).data() + firstSite;
  if (one.family == Family::LognormalPoisson) run.residuals = residuals.data() + start;
  run.dispersion = static_cast<float>(dispersion.constants[j]);
  const double share = zeroInflation.constants[j];
  if (share > 0) run.zeroLogit = static_cast<float>(std::log(share / (1 - share)));
  if (one.dispersion.kind != Kind::Covariate && one.zeroInflation.kind != Kind::Covariate) return run;

  float* logits = scratch + run.count;
  if (one.dispersion.kind == Kind::Covariate) {
    fillLinear(dispersion, j, firstSite, run.count, scratch);
    for (int at = 0; at < run.count; at += kLanes)
      store(scratch + at, exp(clamp(load(scratch + at), -40, 40)));
  } else {
    std::fill_n(scratch, run.count, run.dispersion);
  }
  if (one.zeroInflation.kind == Kind::Covariate) {
    fillLinear(zeroInflation, j, firstSite, run.count, logits);
  } else {
    std::fill_n(logits, run.count, run.zeroLogit);
  }
  run.dispersions = scratch;
  run.zeroLogits = logits;
  return run;
}

double FamilyState::information(Index j) const {
  const Species& one = observations_->species[j];
  const double value = dispersion.constants[j];
  if (one.family == Family::Gaussian) return 1 / square(value);
  if (one.family == Family::Normal || one.family == Family::Probit) return 1 / value;
  return one.family == Family::LognormalPoisson ? 1 / (value + 1 / (one.mean + 0.1)) : 1;
}

double FamilyState::stiffness() const {
  double worst = 1;
  for (Index j = 0; j < typicalInformation_.size(); ++j) {
    const Species& one = observations_->species[j];
    if (one.dispersion.kind == Kind::Estimated && one.observed > 0)
      worst = std::max(worst, information(j) / typicalInformation_[j]);
  }
  return worst;
}

void FamilyState::learn(double rate) {
  for (Index j = 0; j < typicalInformation_.size(); ++j)
    typicalInformation_[j] += rate * (information(j) - typicalInformation_[j]);
}

void FamilyState::exchange(Archive& archive) {
  for (ParameterValues* values : {&dispersion, &zeroInflation}) {
    archive.cells(values->constants);
    archive.cells(values->coefficients);
    archive.cells(values->logWalkSizes);
    for (SharedScale& shared : values->scales) {
      archive.number(shared.value);
      archive.number(shared.logWalkSize);
      archive.check(shared.value > 0);
    }
  }
  archive.cells(residuals);
  archive.cells(typicalInformation_);
}

void FamilyState::record(Recorder& recorder) const {
  const auto add = [&](const ParameterValues& values, const char* name, const char* coefficientName) {
    const auto& species = observations_->species;
    if (std::any_of(species.begin(), species.end(),
                    [&](const Species& one) { return (one.*values.parameter).kind != Kind::Absent; })) {
      recorder.add(name, {values.constants.size()}, values.constants);
    }
    Vector scales(values.scales.size());
    for (Index pool = 0; pool < scales.size(); ++pool) scales[pool] = values.scales[pool].value;
    if (scales.size() > 0) recorder.add(std::string(name) + "Scale", {scales.size()}, scales);
    const Matrix& coefficients = values.coefficients;
    if (coefficients.size() > 0)
      recorder.add(coefficientName, {coefficients.cols(), coefficients.rows()}, coefficients);
  };
  add(dispersion, "dispersion", "shp_betas");
  add(zeroInflation, "zi", "zi_betas");
}

}  // namespace sympatry
