#include "terms/community_term.hpp"

namespace sympatry {

CommunityTerm::CommunityTerm(const CommunityModel& model, const Tiling& tiling, const Floats& offset,
                             Stream& stream)
    : variance(model.variance, 0.1 + 0.4 * stream.uniform()),
      share(Distribution(Distribution::Kind::Uniform, {0, 1, 0}), stream.uniform()),
      model_(&model),
      tiling_(&tiling),
      offset_(&offset),
      common_(model.groups, 1, Distribution()),
      own_(model.groups, tiling.species, Distribution()),
      cells_(tiling.cells()) {
  common_.start(common_.get(), stream, 0.5);
  own_.start(own_.get(), stream, 0.5);
}

Matrix CommunityTerm::effects() const {
  const Vector common = commonSd() * common_.get();
  return (ownSd() * own_.get()).colwise() + common;
}

void CommunityTerm::split(const Matrix& effects, Stream& stream) {
  const double weight = commonSd() / square(ownSd());
  const double precision = 1 + static_cast<double>(effects.cols()) * weight * commonSd();
  Vector common = weight / precision * effects.rowwise().sum();
  for (double& entry : common) entry += stream.normal() / std::sqrt(precision);
  common_.set(common);
  own_.set((effects.colwise() - commonSd() * common) / ownSd());
}

void CommunityTerm::publish(Predictor& predictor) {
  const FloatMatrix byGroup = effects().cast<float>();
  for (Index j = 0; j < tiling_->species; ++j) {
    tiling_->forEachSite(j, [&](Index site, Index cell) {
      cells_[cell] = byGroup(model_->groupOfSite[site], j) + (offset_->empty() ? 0 : (*offset_)[cell]);
    });
  }
  predictor.offset = cells_.data();
}

FloatMatrix CommunityTerm::ontoGroups(const Floats& cells) const {
  FloatMatrix totals = FloatMatrix::Zero(padded(model_->groups), tiling_->species);
  for (Index j = 0; j < tiling_->species; ++j) {
    tiling_->forEachSite(
        j, [&](Index site, Index cell) { totals(model_->groupOfSite[site], j) += cells[cell]; });
  }
  return totals;
}

void CommunityTerm::learn(Derivatives& curvatures, float rate) {
  const FloatMatrix totals = ontoGroups(curvatures.cells);
  common_.learn(FloatMatrix(totals.rowwise().sum()), rate);
  own_.learn(totals, rate);
}

void CommunityTerm::begin(Job& /*job*/) {
  common_.begin(Eigen::VectorXf::Constant(1, static_cast<float>(commonSd())));
  own_.begin(Eigen::VectorXf::Constant(tiling_->species, static_cast<float>(ownSd())));
}

void CommunityTerm::leap(Derivatives& gradients, Leap& leap) {
  const FloatMatrix totals = ontoGroups(gradients.cells);
  common_.leap(FloatMatrix(totals.rowwise().sum()), leap);
  own_.leap(totals, leap);
}

void CommunityTerm::undo() {
  common_.undo();
  own_.undo();
}

void CommunityTerm::exchange(Archive& archive, Job& /*job*/) {
  variance.exchange(archive);
  share.exchange(archive);
  common_.exchange(archive);
  own_.exchange(archive);
}

void CommunityTerm::record(Recorder& recorder) const {
  recorder.add("paramRandom", {model_->groups, tiling_->species}, effects().transpose(), true);
  recorder.add("RandomVar", variance.value());
  recorder.add("RandomCommSp", share.value());
}

}  // namespace sympatry
