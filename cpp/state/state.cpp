#include "state/state.hpp"

#include "random/multivariate.hpp"

namespace sympatry {
namespace {

// The sd by which chains' linear predictors differ at the start.
constexpr double kStartingSpread = 0.5;

Matrix startingBeta(const Model& model, const FixedModel& fixed, Stream& stream) {
  if (&fixed == &model.fixed && model.start.beta.size() > 0) return model.start.beta;
  const auto typical = [&](Index column) {
    return fixed.role == FixedModel::Role::Visits
               ? logit(model.observations.visits->detectionRate(column))
               : model.observations.typicalPredictor(column) - model.meanOffsets[column];
  };
  const FloatMatrix& design = fixed.design;
  Matrix beta(fixed.part.count, fixed.coefficients());
  for (Index k = 0; k < beta.cols(); ++k) {
    const double reach = k < design.cols() ? std::max(design.col(k).cwiseAbs().maxCoeff() / 2.0, 1.0) : 1;
    const double sd = kStartingSpread / (reach * std::sqrt(beta.cols()));
    for (Index j = 0; j < beta.rows(); ++j) {
      beta(j, k) = sd * stream.normal();
      if (k == fixed.intercept) beta(j, k) += typical(fixed.part.first + j);
    }
  }
  return beta;
}

void applyStart(const Start& start, State& state, Stream& stream) {
  if (auto* niches = state.fixed.hierarchical()) {
    if (start.gamma.size() > 0) niches->setGamma(start.gamma);
    if (start.nicheCovariance.size() > 0) niches->setPrecision(symmetricInverse(start.nicheCovariance));
  }
  if (!state.community) return;
  const auto startAt = [](Scale& scale, double value) {
    scale.free = scale.prior.contains(value) ? scale.prior.toFree(value) : scale.free;
  };
  startAt(state.community->variance, start.communityVariance);
  startAt(state.community->share, start.communityShare);
  if (start.communityEffects.size() > 0) state.community->split(start.communityEffects, stream);
}

}  // namespace

State::State(const Model& given, Stream stream)
    : model(given),
      families(model.observations, stream),
      fixed(model.fixed, startingBeta(model, model.fixed, stream), stream),
      fixedTerms{&fixed},
      termsOfX{&fixed},
      terms{&fixed},
      likelihood(model.observations, families, predictor) {
  const Tiling& tiling = model.observations.tiling;
  if (model.second) {
    second = std::make_unique<FixedTerm>(*model.second, startingBeta(model, *model.second, stream), stream,
                                         &fixed);
    terms.push_back(second.get());
    fixedTerms.push_back(second.get());
    if (model.observations.visits) {
      predictor.ofVisits.setZero(tiling.paddedSpecies, second->size());
    } else {
      termsOfX.push_back(second.get());
    }
  }
  for (const LevelModel& level : model.levels) {
    levels.push_back(
        std::make_unique<LevelTerm>(level, std::ssize(levels), model.observations.parts, stream));
    terms.push_back(levels.back().get());
  }
  if (model.community) {
    community = std::make_unique<CommunityTerm>(*model.community, tiling, model.offset, stream);
    terms.push_back(community.get());
    derivatives_.cells.resize(tiling.cells());
  }
  if (!families.movingDispersions().empty()) {
    dispersions = std::make_unique<DispersionTerm>(families);
    terms.push_back(dispersions.get());
  }
  step.logResidualStretchSizes.setConstant(tiling.species, -2);
  step.length = LengthTuning(probes());
  applyStart(model.start, *this, stream);
  predictor.fixedColumns = model.fixed.design.cols();
  if (!model.fixed.ownColumns.empty()) predictor.ownColumns = &model.fixed.ownColumns;
  if (!model.offset.empty()) predictor.offset = model.offset.data();
  layOut();
}

void State::layOut() {
  Index columns = 0;
  for (Term* term : terms) term->firstColumn = std::exchange(columns, columns + term->columns());
  const Tiling& tiling = model.observations.tiling;
  predictor.design.setZero(tiling.paddedSites, columns);
  predictor.design.leftCols(predictor.fixedColumns) = model.fixed.design;
  predictor.coefficients.setZero(tiling.paddedSpecies, columns);
  predictor.byUnit.clear();
  predictor.byPatch.clear();
  predictor.wantsPatches = std::ranges::all_of(termsOfX, &FixedTerm::canFollowLevels);
  for (auto term = terms.rbegin(); term != terms.rend(); ++term) (*term)->layOut(predictor);
  derivatives_.byPatch.clear();
  for (const UnitEffects& level : predictor.byPatch) derivatives_.byPatch.push_back(level.values);
  forgetFit();
}

void State::publish() {
  for (Term* term : terms) term->publish(predictor);
}

Vector& State::fit(Job& job) {
  if (fit_.size() == 0) {
    publish();
    fit_ = likelihood.bySpecies(model.observations.tiling.species, job);
  }
  return fit_;
}

bool State::keepIfAccepted(Term& term, double logRatio, const std::function<void()>& revert, Stream& stream,
                           Job& job, Index species) {
  if (logRatio > -kInfinity) {
    term.publish(predictor);
    const Vector changed = likelihood.bySpecies(species == kAnySize ? fit_.size() : species, job);
    if (changed.allFinite() && stream.accepts(logRatio + (changed - fit_.head(changed.size())).sum())) {
      fit_.head(changed.size()) = changed;
      return true;
    }
  }
  revert();
  term.publish(predictor);
  return false;
}

void State::learnCurvature(double rate, Job& job) {
  publish();
  // No pass clears the rows of padding, in which a trajectory that diverged may have left NaN.
  derivatives_.coefficients.setZero();
  likelihood.curvatures(derivatives_, job);
  for (Term* term : terms) term->learn(derivatives_, static_cast<float>(rate));
  families.learn(rate);
}

LengthTuning::Probes State::probes() const {
  LengthTuning::Probes probes;
  for (const Term* term : terms) probes.push_back(term->probes());
  return probes;
}

Derivatives& State::gradients(Job& job) {
  derivatives_.pairs.resize(0, 0);
  likelihood.gradients(derivatives_, job);
  return derivatives_;
}

Derivatives& State::noGradients() {
  derivatives_.design.setZero(predictor.design.rows(), predictor.design.cols());
  derivatives_.coefficients.setZero(predictor.coefficients.rows(), predictor.coefficients.cols());
  derivatives_.ofVisits.setZero(predictor.ofVisits.rows(), predictor.ofVisits.cols());
  derivatives_.dispersions.setZero(model.observations.tiling.species);
  derivatives_.byUnit.clear();
  for (const UnitEffects& level : predictor.byUnit)
    derivatives_.byUnit.emplace_back(FloatMatrix::Zero(level.values.rows(), level.values.cols()));
  std::fill(derivatives_.cells.begin(), derivatives_.cells.end(), 0.F);
  return derivatives_;
}

void State::exchange(Archive& archive, Job& job) {
  step.sizes.exchange(archive);
  archive.number(step.acceptanceSum);
  archive.number(step.steps);
  if (archive.version >= 2) {
    archive.number(step.divergences);
    archive.number(step.logStretchSize);
    archive.cells(step.logResidualStretchSizes);
    step.length.exchange(archive);
  }
  families.exchange(archive);
  for (Term* term : terms) term->exchange(archive, job);
  if (archive.isReading()) layOut();
}

void State::record(Recorder& recorder) const {
  recorder.parts = &model.observations.parts;
  for (const Term* term : terms) term->record(recorder);
  families.record(recorder);
  model.observations.standardisation.restoreUnits(recorder);
}

}  // namespace sympatry
