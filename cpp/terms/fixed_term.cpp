#include "terms/fixed_term.hpp"

namespace sympatry {

FixedTerm::FixedTerm(const FixedModel& model, const Matrix& beta, Stream& stream, const FixedTerm* first)
    : model_(&model),
      first_(first),
      species_(beta.rows()),
      curvature_(FloatMatrix::Zero(padded(species_), pairIndex(beta.cols(), 0))) {
  if (model.hierarchical) {
    hierarchical_ = std::make_unique<HierarchicalNiches>(*model.hierarchical, beta, stream);
    niches_ = hierarchical_.get();
    if (model.selections.empty() && !model.reducedRank && NicheTransport::suits(*model.hierarchical))
      transport_.emplace(*hierarchical_, curvature_, model.part);
  } else {
    standardised_ = std::make_unique<StandardisedNiches>(*model.standardised, beta);
    niches_ = standardised_.get();
  }
  if (const auto& reduced = model.reducedRank; reduced && first == nullptr) {
    weights_ = std::make_unique<ShrinkageLoadings>(std::vector{reduced->shrinkage}, reduced->design.cols(),
                                                   reduced->rank, stream);
  }
  for (const Selection& selection : model.selections)
    included.emplace_back((selection.probabilities.array() > 0).cast<double>());
  applySwitches();
}

Matrix FixedTerm::mask(Index ignored) const {
  Matrix mask = Matrix::Ones(species_, size());
  for (Index entry = 0; entry < std::ssize(included); ++entry) {
    const Selection& selection = model_->selections[entry];
    for (Index group = 0; group < included[entry].size(); ++group) {
      if (entry != ignored && included[entry][group] == 0)
        mask(selection.members[group], selection.columns).setZero();
    }
  }
  return mask;
}

void FixedTerm::applySwitches() {
  if (!included.empty()) mask_ = paddedCopy(mask(), padded(species_));
}

Matrix FixedTerm::curvatureOf(Index j) const {
  Matrix curvature(size(), size());
  for (Index a = 0; a < size(); ++a) {
    for (Index b = 0; b <= a; ++b) curvature(a, b) = curvature(b, a) = curvature_(j, pairIndex(a, b));
  }
  return curvature;
}

void FixedTerm::layOut(Predictor& predictor) {
  if (transport_ && !isOfVisits()) transport_->followLevels(predictor);
}

void FixedTerm::publish(Predictor& predictor) {
  auto coefficients = (isOfVisits() ? predictor.ofVisits : predictor.coefficients)
                          .block(model_->part.first, 0, species_, size());
  coefficients = niches_->coefficients().topRows(species_);
  if (mask_.size() > 0) coefficients.array() *= mask_.topRows(species_).array();
  if (!weights_) return;
  const auto& reduced = model_->reducedRank;
  FloatMatrix weights(padded(reduced->design.cols()), reduced->rank);
  weights_->write(weights);
  for (Index rank = 0; rank < reduced->rank; ++rank) {
    auto column = predictor.design.col(model_->design.cols() + rank);
    column.setZero();
    for (Index k = 0; k < reduced->design.cols(); ++k) column += reduced->design.col(k) * weights(k, rank);
  }
}

FloatMatrix FixedTerm::ontoWeights(const FloatMatrix& design, const FloatMatrix& bySite) const {
  FloatMatrix folded = FloatMatrix::Zero(padded(design.cols()), weights_->factors());
  folded.topRows(design.cols()) =
      design.transpose().lazyProduct(bySite.middleCols(model_->design.cols(), folded.cols()));
  return folded;
}

// The reduced-rank columns can change sign, so their products with other columns are left out.
void FixedTerm::learn(Derivatives& curvatures, float rate) {
  FloatMatrix fresh = FloatMatrix::Zero(curvature_.rows(), curvature_.cols());
  const Index first = model_->part.first;
  const FloatMatrix& pairs = isOfVisits() ? curvatures.ofVisits : curvatures.pairs;
  fresh.topLeftCorner(species_, pairs.cols()) = pairs.middleRows(first, species_);
  for (Index k = model_->design.cols(); k < size(); ++k)
    fresh.col(pairIndex(k, k)).head(species_) = curvatures.coefficients.col(k).segment(first, species_);
  if (fresh.allFinite()) curvature_ += rate * (fresh - curvature_);
  niches_->learn(rate);
  if (transport_) transport_->learn(curvatures, fresh, rate);
  constexpr float kSettledRate = 0.1F;
  if (transport_ && rate < kSettledRate && !transport_->isWorthItsCost()) transport_.reset();
  if (weights_)
    weights_->learn(ontoWeights(model_->reducedRank->design.cwiseAbs2(), curvatures.design), rate);
}

void FixedTerm::begin(Job& /*job*/) {
  if (transport_) return transport_->begin();
  saved_ = niches_->position();
  metric_.pairs = curvature_;
  for (Index a = 0; a < mask_.cols(); ++a) {
    for (Index b = 0; b <= a; ++b)
      metric_.pairs.col(pairIndex(a, b)).array() *= mask_.col(a).array() * mask_.col(b).array();
  }
  niches_->completeCurvature(metric_.pairs);
  metric_.factorise(size(), species_);
  if (weights_) weights_->begin();
}

void FixedTerm::leap(Derivatives& gradients, Leap& leap) {
  gradient_.setZero(curvature_.rows(), size());
  gradient_.topRows(species_) = (isOfVisits() ? gradients.ofVisits : gradients.coefficients)
                                    .block(model_->part.first, 0, species_, size());
  if (transport_) return transport_->leap(gradient_, gradients, leap);
  if (mask_.size() > 0) gradient_.array() *= mask_.array();
  niches_->completeGradient(gradient_);
  metric_.leap(gradient_, niches_->position(), leap);
  niches_->moved();
  if (weights_) weights_->leap(ontoWeights(model_->reducedRank->design, gradients.design), leap);
}

void FixedTerm::arrive(Predictor& predictor) {
  if (transport_) transport_->arrive();
  publish(predictor);
}

void FixedTerm::undo() {
  if (transport_) return transport_->undo();
  niches_->position() = saved_;
  niches_->moved();
  if (weights_) weights_->undo();
}

void FixedTerm::exchange(Archive& archive, Job& /*job*/) {
  niches_->exchange(archive);
  archive.cells(curvature_);
  // A chain of version 1 learnt nothing for the transport in its warm-up, and so goes on without it.
  int hasTransport = transport_ && archive.version >= 2 ? 1 : 0;
  if (archive.version >= 2) archive.whole(hasTransport, 0, hasTransport);
  if (hasTransport == 0) transport_.reset();
  if (transport_) transport_->exchange(archive);
  if (weights_) weights_->exchange(archive);
  for (Vector& switches : included) archive.cells(switches);
  applySwitches();
}

void FixedTerm::record(Recorder& recorder) const {
  recorder.addPart(model_->part, [&] { recordOwn(recorder); });
}

void FixedTerm::recordOwn(Recorder& recorder) const {
  const Index fixed = model_->design.cols();
  Matrix transform = Matrix::Identity(size(), size());
  transform.topLeftCorner(fixed, fixed) = model_->transform;
  if (const auto& reduced = model_->reducedRank) {
    const Matrix weights =
        reduced->scales.cwiseInverse().asDiagonal() * (first_ != nullptr ? first_ : this)->weights_->get();
    // Centring XRRR took a constant off each reduced column, which the intercept makes up.
    if (model_->intercept >= 0)
      transform.row(model_->intercept).tail(reduced->rank) =
          -reduced->centres.transpose().lazyProduct(weights);
    if (weights_) {
      recorder.add("wRRR", {weights.cols(), weights.rows()}, weights);
      recorder.add("PsiRRR", {weights.cols(), weights.rows()}, weights_->parts[0].psi);
      recorder.add("DeltaRRR", {weights.cols()}, weights_->parts[0].delta);
    }
  }
  Matrix beta = niches_->get();
  if (!included.empty()) {
    beta.array() *= mask_.topRows(species_).cast<double>().array();
    std::vector<double> switches;
    for (const Vector& entry : included) switches.insert(switches.end(), entry.begin(), entry.end());
    recorder.add("included", {std::ssize(switches)},
                 Eigen::Map<const Vector>(switches.data(), std::ssize(switches)));
  }
  recorder.add("Beta", {size(), species_}, beta.lazyProduct(transform.transpose()));
  niches_->record(recorder, transform);
}

}  // namespace sympatry
