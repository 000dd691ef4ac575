#include "model/family_state.hpp"

#include "simd/math.hpp"

namespace sympatry {
namespace {

using Kind = FamilyParameter::Kind;

// Its variance would go to 0, and take the shared scale with it.
bool isConstantNormal(const Species& one) {
  return one.family->isNormal() && one.observed > 1 && one.inner.variance <= 1e-12 * square(one.inner.mean);
}

void findPools(ParameterValues& values) {
  const auto& species = values.observations->species;
  std::vector<const Family*> families;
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

ParameterValues startValues(const Observations& observations, int slot, Stream& stream) {
  const Index count = observations.tiling.species;
  const auto& [parameter, design] = observations.parameters[slot];
  ParameterValues values{&observations, slot, Vector::Constant(count, parameter->placeholder()),
                         Matrix::Zero(count, design.cols()),
                         Matrix::Constant(count, std::max<Index>(design.cols(), 1), -1)};
  findPools(values);
  for (Index j = 0; j < count; ++j) {
    const Species& one = observations.species[j];
    const FamilyParameter& given = values.specOf(j);
    if (given.kind == Kind::Fixed) values.constants[j] = given.value;
    if (given.kind == Kind::Covariate) values.coefficients.row(j).setConstant(given.prior.inside(0));
    if (given.kind != Kind::Estimated) continue;
    const double typical = one.family->startingValue(*parameter, one);
    const double drawn = parameter->startFrom + parameter->startWidth * stream.uniform();
    const double wanted = parameter->isReal() ? typical + drawn : typical * drawn;
    // A vague prior may have its centre far below the scale of the responses, so that is not moved towards
    // it.
    const bool isKept = !parameter->isProbability() && given.prior.contains(wanted);
    values.constants[j] = values.fromRelative(j, isKept ? wanted : given.prior.inside(wanted));
  }
  return values;
}

SharedValues startShared(const SharedSlot& slot, Stream& stream) {
  Vector values(slot.length);
  for (double& value : values)
    value = slot.prior.inside(slot.parameter->startFrom + slot.parameter->startWidth * stream.uniform());
  return {&slot, values, Vector::Constant(slot.length, -2)};
}

void fillLinear(const ParameterValues& values, Index j, Index firstSite, Index count, float* out) {
  const FloatMatrix& design = values.observations->parameters[values.slot].design;
  Eigen::Map<Eigen::VectorXf> linear(out, count);
  linear.setZero();
  for (Index column = 0; column < design.cols(); ++column) {
    linear +=
        design.col(column).segment(firstSite, count) * static_cast<float>(values.coefficients(j, column));
  }
}

}  // namespace

const FamilyParameter& ParameterValues::specOf(Index j) const {
  static const FamilyParameter kAbsent;
  const auto& own = observations->species[j].parameters;
  const auto found = std::ranges::find_if(
      own, [&](const FamilyParameter& each) { return each.slot == slot && each.kind != Kind::Shared; });
  return found == own.end() ? kAbsent : *found;
}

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

void SharedValues::write(float* totals) const {
  double total = 0;
  for (const double value : values) *totals++ = static_cast<float>(total += value);
}

FamilyState::FamilyState(const Observations& observations, Stream& stream) : observations_(&observations) {
  for (int slot = 0; slot < std::ssize(observations.parameters); ++slot)
    parameters.push_back(startValues(observations, slot, stream));
  for (const SharedSlot& slot : observations.shared) shared.push_back(startShared(slot, stream));
  for (const Species& one : observations.species) {
    if (one.family->hasResiduals) residuals.resize(observations.tiling.cells());
  }
  typicalInformation_.setZero(observations.tiling.species);
  for (Index j = 0; const Species& one : observations.species) {
    const bool isLone = one.parameters.size() == 1 && !one.family->parameters[0]->isProbability() &&
                        (one.parameters[0].kind == Kind::Estimated || one.parameters[0].kind == Kind::Fixed);
    loneSlots_.push_back(isLone ? one.parameters[0].slot : -1);
    movesDispersion_.push_back(isLone && one.parameters[0].kind == Kind::Estimated &&
                               one.kernel->gradientWithDispersion != nullptr &&
                               firstOf(j).scaleOfSpecies[j] >= 0);
    ++j;
  }
}

std::vector<Index> FamilyState::movingDispersions() const {
  std::vector<Index> moving;
  for (Index j = 0; j < std::ssize(movesDispersion_); ++j) {
    if (movesDispersion(j)) moving.push_back(j);
  }
  return moving;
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
  if (one.kernel->needsOnlyResponses) return run;
  // The trials have a column for each species, or one for all.
  const FloatMatrix& trials = observations_->trials;
  if (one.usesTrials) run.trials = trials.col(j % trials.cols()).data() + firstSite;
  if (one.family->hasResiduals) run.residuals = residuals.data() + start;
  if (const int slot = loneSlots_[j]; slot >= 0) {
    run.constants[0] = static_cast<float>(parameters[slot].constants[j]);
    return run;
  }
  bool varies = false;
  const ByParameter<double> constants = constantsOf(j);
  for (int k = 0; k < std::ssize(one.parameters); ++k) {
    const Parameter& parameter = *one.family->parameters[k];
    const double value = constants[k];
    run.constants[k] =
        static_cast<float>(parameter.isProbability() && value > 0 ? std::log(value / (1 - value)) : value);
    varies = varies || one.parameters[k].kind == Kind::Covariate;
    if (parameter.extent != Extent::Vector) continue;
    const SharedValues& steps = shared[one.parameters[k].slot];
    steps.write(scratch);
    run.vector = {scratch, static_cast<std::size_t>(steps.values.size())};
    scratch += kLongestVector;
  }
  for (int k = 0; varies && k < std::ssize(one.parameters); ++k, scratch += run.count) {
    run.byCell[k] = scratch;
    if (one.parameters[k].kind != Kind::Covariate) {
      std::fill_n(scratch, run.count, run.constants[k]);
      continue;
    }
    const ParameterValues& values = parameters[one.parameters[k].slot];
    fillLinear(values, j, firstSite, run.count, scratch);
    if (values.isProbability()) continue;
    for (int at = 0; at < run.count; at += kLanes)
      store(scratch + at, exp(clamp(load(scratch + at), -40, 40)));
  }
  return run;
}

ByParameter<double> FamilyState::constantsOf(Index j) const {
  ByParameter<double> values{};
  for (int k = 0; const FamilyParameter& given : observations_->species[j].parameters)
    values[k++] =
        given.kind == Kind::Shared ? shared[given.slot].values.sum() : parameters[given.slot].constants[j];
  return values;
}

double FamilyState::information(Index j) const {
  const Species& one = observations_->species[j];
  return one.family->information(constantsOf(j), one);
}

double FamilyState::stiffness() const {
  const auto isEstimatedScale = [&](const FamilyParameter& given) {
    return given.kind == Kind::Estimated && !parameters[given.slot].isProbability();
  };
  double worst = 1;
  for (Index j = 0; j < typicalInformation_.size(); ++j) {
    const Species& one = observations_->species[j];
    if (one.observed > 0 && !movesDispersion(j) && std::ranges::any_of(one.parameters, isEstimatedScale))
      worst = std::max(worst, information(j) / typicalInformation_[j]);
  }
  return worst;
}

void FamilyState::learn(double rate) {
  for (Index j = 0; j < typicalInformation_.size(); ++j)
    typicalInformation_[j] += rate * (information(j) - typicalInformation_[j]);
}

void FamilyState::exchange(Archive& archive) {
  for (ParameterValues& values : parameters) {
    archive.cells(values.constants);
    archive.cells(values.coefficients);
    archive.cells(values.logWalkSizes);
    for (SharedScale& shared : values.scales) {
      archive.number(shared.value);
      archive.number(shared.logWalkSize);
      archive.check(shared.value > 0);
    }
  }
  for (SharedValues& values : shared) {
    archive.cells(values.values);
    archive.cells(values.logWalkSizes);
    for (const double value : values.values) archive.check(values.slot->prior.contains(value));
  }
  archive.cells(residuals);
  archive.cells(typicalInformation_);
}

void FamilyState::record(Recorder& recorder) const {
  const Index species = observations_->parts[0].count;
  for (const SharedValues& values : shared) {
    Eigen::VectorXf totals(values.values.size());
    values.write(totals.data());
    if (values.slot->parameter->extent == Extent::OneForAll) {
      recorder.add(values.slot->parameter->drawName, totals[0]);
    } else if (totals.size() > 0) {
      recorder.add(values.slot->parameter->drawName, {totals.size()}, totals);
    }
  }
  const Standardisation& units = observations_->standardisation;
  for (const ParameterValues& values : parameters) {
    const char* name = values.parameter().drawName;
    bool isUsed = false;
    Vector constants = values.constants.head(species);
    for (Index j = 0; j < constants.size(); ++j) {
      if (values.specOf(j).kind == Kind::Absent) continue;
      isUsed = true;
      const Family& family = *observations_->species[j].family;
      if (family.parameters[0] == &values.parameter())
        constants[j] *= family.unitOfFirst(constantsOf(j), units.centre(j), units.scale(j));
    }
    if (isUsed) recorder.add(name, {constants.size()}, constants);
    Vector scales(values.scales.size());
    for (Index pool = 0; pool < scales.size(); ++pool) scales[pool] = values.scales[pool].value;
    if (scales.size() > 0) recorder.add(std::string(name) + "Scale", {scales.size()}, scales);
    const auto coefficients = values.coefficients.topRows(species);
    if (coefficients.size() > 0)
      recorder.add(values.parameter().coefficientName, {coefficients.cols(), coefficients.rows()},
                   coefficients);
  }
}

}  // namespace sympatry
