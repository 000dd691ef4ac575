#include "terms/level_term.hpp"

#include "priors/cholesky_loadings.hpp"
#include "priors/exchangeable_loadings.hpp"
#include "priors/exchangeable_scores.hpp"
#include "priors/scaled_loadings.hpp"
#include "priors/shared_range_scores.hpp"
#include "priors/spatial_scores.hpp"
#include "simd/products.hpp"

namespace sympatry {
namespace {

using Kind = LevelModel::Kind;

constexpr Index kMostSavedFactors = 10000;

template <class Prior, class... Arguments>
std::unique_ptr<Prior> make(Prior*& alias, Arguments&&... arguments) {
  auto made = std::make_unique<Prior>(std::forward<Arguments>(arguments)...);
  alias = made.get();
  return made;
}

std::unique_ptr<Loadings> startLoadings(const LevelModel& model, const Parts& parts, LevelPriors& priors,
                                        Stream& stream) {
  const Index species = columnsOf(parts);
  switch (model.kind) {
    case Kind::Shrinkage:
      return make(priors.shrinkage, model.shrinkage, species, model.minFactors, stream);
    case Kind::Exchangeable:
      return make(priors.exchangeable, model.scale, model.nu, model.factorNu, parts, model.minFactors,
                  stream);
    case Kind::Triangular:
      return make(priors.triangular, model.entries, model.scale, species, model.minFactors, stream);
    case Kind::Cholesky:
      return make(priors.cholesky, model.scale, model.concentration, species, stream);
    case Kind::SiteEffects:
      return std::make_unique<ConstantLoadings>(Scale(model.scale, 0.1 + 0.3 * stream.uniform()), species);
    case Kind::SiteMean:
      break;
  }
  return std::make_unique<ConstantLoadings>(std::nullopt, species);
}

std::unique_ptr<Scores> makeScores(const LevelModel& model, LevelPriors& priors) {
  if (model.kind == Kind::Exchangeable) {
    if (model.space) return make(priors.sharedRange, *model.space);
    return make(priors.following, model.nodes, *priors.exchangeable);
  }
  if (model.space) return make(priors.ownRanges, *model.space);
  return make(priors.independent, model.scores, model.nodes);
}

void gather(const float* from, const std::vector<int>& positions, float* to) {
  const int* at = positions.data();
  const int* const end = at + positions.size();
  for (; end - at >= 4; at += 4, to += 4)
    store(to, FourFloats{from[at[0]], from[at[1]], from[at[2]], from[at[3]]});
  while (at < end) *to++ = from[*at++];
}

// The energy error that limits the step grows with the number of values that move. Where the scores far
// outnumber the loadings, the loadings can therefore go faster at little cost.
float loadingPace(const LevelModel& model, Index species) {
  constexpr float kMost = 1.8F;  // since the step is also limited by stability
  if (model.kind != LevelModel::Kind::Exchangeable) return 1;
  return std::clamp(std::pow(static_cast<float>(model.nodes) / static_cast<float>(species), 0.125F), 1.F,
                    kMost);
}

}  // namespace

LevelTerm::LevelTerm(const LevelModel& model, Index position, const Parts& parts, Stream& stream)
    : model_(&model),
      suffix_("." + std::to_string(position)),
      species_(columnsOf(parts)),
      loadings_(startLoadings(model, parts, priors_, stream)),
      scores_(makeScores(model, priors_)) {
  scores_->rearrange(ColumnSources(factors(), kNewColumn), stream);
}

void LevelTerm::rearrange(const ColumnSources& sources, Stream& stream) {
  priors_.shrinkage->rearrange(sources, stream);
  scores_->rearrange(sources, stream);
}

void LevelTerm::layOut(Predictor& predictor) {
  published_.setZero(padded(species_), factors());
  patchTable_.reset();
  patchMeans_.reset();
  if (predictor.wantsPatches && model_->patches > 0) {
    patchTable_ = predictor.byPatch.size();
    predictor.byPatch.push_back(
        {model_->patchOfSite.data(), FloatMatrix::Zero(padded(species_), model_->patches)});
    if (!model_->isCoarse())
      patchMeans_.emplace(model_->patchOfSite, std::ssize(model_->nodeOfSite), model_->patches);
  }
  if (!model_->isCoarse()) return;
  table_ = predictor.byUnit.size();
  predictor.byUnit.push_back(
      {model_->coarseNodeOfSite.data(), FloatMatrix::Zero(padded(species_), padded(model_->nodes))});
}

void LevelTerm::publish(Predictor& predictor) {
  const FloatMatrix& scores = scores_->values();
  if (model_->isCoarse()) {
    loadings_->write(published_);
    FloatMatrix& table = predictor.byUnit[table_].values;
    multiply(fromRow(published_, 0), published_.rows(),
             Weights::transposeOf(fromRow(scores, 0), factors(), model_->nodes), intoRow(table, 0), false);
    if (patchTable_) predictor.byPatch[*patchTable_].values = table.leftCols(model_->patches);
    return;
  }
  loadings_->write(predictor.coefficients.middleCols(firstColumn, columns()));
  for (Index column = 0; column < columns(); ++column) {
    auto design = predictor.design.col(firstColumn + column);
    const float* factor = scores.col(column % scores.cols()).data();
    if (model_->sitesAreNodes) {
      std::copy_n(factor, scores.rows(), design.data());
    } else if (!model_->runEnds.empty()) {
      for (int first = 0; const int end : model_->runEnds) {
        design.segment(first, end - first).setConstant(factor[model_->nodeOfSite[first]]);
        first = end;
      }
    } else {
      gather(factor, model_->nodeOfSite, design.data());
    }
    if (model_->hasCovariates()) design.array() *= model_->covariates.col(column / scores.cols()).array();
  }
  publishPatches(predictor);
}

void LevelTerm::arrive(Predictor& predictor) {
  if (!leapsBySite()) return publish(predictor);
  loadings_->write(predictor.coefficients.middleCols(firstColumn, columns()));
  priors_.sharedRange->writeBySite(model_->nodeOfSite, intoRow(predictor.design, 0).from(firstColumn));
  publishPatches(predictor);
}

void LevelTerm::publishPatches(Predictor& predictor) {
  if (!patchMeans_) return;
  loadings_->write(published_);
  patchMeans_->average(fromRow(predictor.design, 0).from(firstColumn), factors());
  patchMeans_->writeShares(published_, predictor.byPatch[*patchTable_].values);
}

void LevelTerm::takeGradientsByPatch(Derivatives& gradients) {
  const FloatMatrix& byPatch = gradients.byPatch[*patchTable_];
  if (patchMeans_) {
    patchMeans_->passOn(byPatch, published_, intoRow(gradients.coefficients, 0).from(firstColumn),
                        intoRow(gradients.design, 0).from(firstColumn));
  } else {
    gradients.byUnit[table_].leftCols(model_->patches) += byPatch;
  }
}

FloatMatrix LevelTerm::lessConfounded(const Eigen::Ref<const FloatMatrix>& curvature,
                                      const FloatMatrix& whitenedOverlaps) const {
  constexpr float kLeastShare = 0.05F;  // since patches only approximate the level
  const Index columns = whitenedOverlaps.cols() / model_->patches;
  const Weights scores =
      patchMeans_ ? Weights::transposeOf(fromRow(patchMeans_->scores(), 0), model_->patches, factors())
                  : Weights::of(fromRow(scores_->values(), 0), model_->patches, factors());
  FloatMatrix left = curvature;
  FloatMatrix product(left.rows(), left.cols());
  for (Index k = 0; k < columns; ++k) {
    multiply({whitenedOverlaps.col(k).data(), columns * left.rows()}, left.rows(), scores,
             intoRow(product, 0), false);
    left -= product.cwiseAbs2();
  }
  return left.cwiseMax(kLeastShare * curvature);
}

Eigen::Ref<const FloatMatrix> LevelTerm::ontoNodes(const FloatMatrix& bySite, int order) {
  const Index nodes = padded(model_->nodes);
  if (model_->sitesAreNodes && !model_->hasCovariates())
    return bySite.block(0, firstColumn, nodes, factors());
  if (!model_->siteOfNode.empty() && !model_->hasCovariates()) {
    if (byNode_.size() == 0 || byNode_.cols() != factors()) byNode_.setZero(nodes, factors());
    for (Index factor = 0; factor < factors(); ++factor)
      gather(&bySite(0, firstColumn + factor), model_->siteOfNode, &byNode_(0, factor));
    return byNode_;
  }
  byNode_.setZero(nodes, factors());
  Eigen::ArrayXf weighted;
  const Index sites = std::ssize(model_->nodeOfSite);
  const int* nodeOfSite = model_->nodeOfSite.data();
  for (Index column = 0; column < columns(); ++column) {
    const float* derivatives = bySite.col(firstColumn + column).data();
    if (model_->hasCovariates()) {
      weighted = bySite.col(firstColumn + column);
      for (int times = 0; times < order; ++times)
        weighted *= model_->covariates.col(column / factors()).array();
      derivatives = weighted.data();
    }
    float* totals = &byNode_(0, column % factors());
    // Site by site, each sum within a run would wait for the one before.
    int first = 0;
    for (const int end : model_->runEnds) {
      totals[nodeOfSite[first]] += Eigen::Map<const Eigen::VectorXf>(derivatives + first, end - first).sum();
      first = end;
    }
    for (Index site = first; site < sites; ++site) totals[nodeOfSite[site]] += derivatives[site];
  }
  return byNode_;
}

LevelTerm::OwnDerivatives LevelTerm::ownDerivatives(const Derivatives& derivatives, int order) {
  if (!model_->isCoarse())
    return {ontoNodes(derivatives.design, order),
            derivatives.coefficients.middleCols(firstColumn, columns())};
  const FloatMatrix& sums = derivatives.byUnit[table_];
  const auto fold = [&](const FloatMatrix& scores, const FloatMatrix& loadings) {
    bySpecies_.resizeLike(loadings);
    multiply(fromRow(sums, 0), sums.rows(), Weights::of(fromRow(scores, 0), model_->nodes, factors()),
             intoRow(bySpecies_, 0), false);
    byNode_.setZero(scores.rows(), factors());
    for (Index node = 0; node < model_->nodes; node += kGroupSpecies)
      addGroupProducts(fromRow(sums, 0).from(node), fromRow(loadings, 0), sums.rows(), factors(),
                       intoRow(byNode_, node));
  };
  order == 1 ? fold(scores_->values(), published_)
             : fold(scores_->values().cwiseAbs2(), published_.cwiseAbs2());
  return {byNode_, bySpecies_};
}

void LevelTerm::learn(Derivatives& curvatures, float rate) {
  const OwnDerivatives own = ownDerivatives(curvatures, 2);
  scores_->learn(own.scores, rate);
  if (!patchTable_) return loadings_->learn(own.loadings, rate);
  loadings_->learn(lessConfounded(own.loadings, curvatures.overlaps[*patchTable_]), rate);
}

void LevelTerm::drawMetric(Stream& stream) {
  if (priors_.sharedRange != nullptr)
    priors_.sharedRange->weighFactors(priors_.exchangeable->drawMetric(stream));
}

void LevelTerm::begin(Job& job) {
  scores_->begin(job);
  loadings_->begin();
}

void LevelTerm::leap(Derivatives& gradients, Leap& leap) {
  if (patchTable_ && leap.kick != 0) takeGradientsByPatch(gradients);
  const float pace = loadingPace(*model_, species_);
  const auto leapLoadings = [&](const LoadingColumns& gradient) {
    leap.atPace(pace, [&] { loadings_->leap(gradient, leap); });
  };
  if (leapsBySite()) {
    priors_.sharedRange->leapBySite(model_->nodeOfSite, fromRow(gradients.design, 0).from(firstColumn), leap);
    return leapLoadings(gradients.coefficients.middleCols(firstColumn, columns()));
  }
  const OwnDerivatives own = ownDerivatives(gradients, 1);
  // The metric of spatial scores already errs on the heavy side.
  leap.atPace(model_->space ? 1 : 1 / std::sqrt(pace), [&] { scores_->leap(own.scores, leap); });
  if (priors_.following == nullptr) return leapLoadings(own.loadings);
  leapLoadings(own.loadings + priors_.exchangeable->throughStrengths(priors_.following->byStrength()));
  priors_.following->followLoadings(leap.job);
}

void LevelTerm::undo() {
  scores_->undo();
  loadings_->undo();
}

void LevelTerm::exchange(Archive& archive, Job& job) {
  int count = static_cast<int>(factors());
  archive.whole(count, static_cast<int>(model_->minFactors),
                static_cast<int>(std::min(model_->maxFactors, std::max(kMostSavedFactors, factors()))));
  if (count != factors()) {
    Stream overwritten(0);
    rearrange(ColumnSources(count, kNewColumn), overwritten);
  }
  scores_->exchange(archive, job);
  loadings_->exchange(archive);
  archive.cells(swapAcceptance);
  archive.cells(regrowthAcceptance);
}

void LevelTerm::record(Recorder& recorder) const {
  const Index units = std::ssize(model_->nodeOfUnit);
  const auto scores = scores_->values()(model_->nodeOfUnit, Eigen::all);
  if (model_->kind == Kind::SiteMean) return recorder.add("a_bar", scores(0, 0));
  if (model_->kind == Kind::SiteEffects) {
    recorder.add("a", {units}, scores, true);
    return recorder.add("sigma_a", loadings_->commonScale()->value());
  }
  recorder.addBySpecies("Lambda" + suffix_, {factors(), model_->covariateCount(), species_},
                        loadings_->get());
  recorder.add("Eta" + suffix_, {factors(), units}, scores, true);
  scores_->record(recorder, suffix_);
  loadings_->record(recorder, suffix_);
}

// Each species' covariance with the next, and with one far down the list.
Eigen::ArrayXd LevelTerm::probes() const {
  const Matrix loadings = loadings_->get();
  Eigen::ArrayXd covariances(2 * species_);
  for (Index j = 0; j < species_; ++j) {
    covariances[2 * j] = loadings.row(j).dot(loadings.row((j + 1) % species_));
    covariances[2 * j + 1] = loadings.row(j).dot(loadings.row((j + species_ / 3) % species_));
  }
  return covariances;
}

}  // namespace sympatry
