#include "priors/spatial_basis.hpp"

namespace sympatry {

Vector ParentWeights::whiten(const float* x) const {
  Eigen::ArrayXf deviations(graph_->nodes);
  forwards(x, [&](Index node, float mean) { deviations[node] = x[node] - mean; });
  return (deviations / variances().sqrt()).cast<double>();
}

// Eliminates the nodes from the last, as a Cholesky factorisation would. What a node tells its parents is a
// precision of rank one, for which each of them takes the diagonal bound.
SpatialBasis::SpatialBasis(const ParentWeights& weights, const float* curvature) : weights_(weights) {
  const Eigen::ArrayXf& variances = weights.variances();
  Eigen::ArrayXf known = ParentWeights::Row(curvature, variances.size());
  weights.backwards<true>(known.data(), [&](Index node, const auto& row) {
    return known[node] / (1 + variances[node] * known[node]) * row.cwiseAbs().sum();
  });
  keep_ = (1 + variances * known).inverse();
  sd_ = (variances * keep_).sqrt();
  stiffness_ = sd_ / variances;
  slack_ = known * keep_;
  means_.resizeLike(variances);
}

void SpatialBasis::enter(const float* scores) {
  weights_.forwards(scores, [&](Index node, float mean) { means_[node] = mean; });
  position = (ParentWeights::Row(scores, means_.size()).array() - keep_ * means_) / sd_;
}

void SpatialBasis::leave(float* scores) {
  weights_.forwards(scores, [&](Index node, float mean) {
    means_[node] = mean;
    scores[node] = keep_[node] * mean + sd_[node] * position[node];
  });
}

void SpatialBasis::leap(const float* force, float* momentum, float kick, float drift, float* scores) {
  // means_ becomes the prior's pull, until `leave` fills it again.
  means_ = stiffness_ * position - slack_ * means_;
  gathered_ = ParentWeights::Row(force, means_.size()).array() - means_;
  weights_.backwards(gathered_.data(), [&](Index node, const auto& /*row*/) {
    return keep_[node] * gathered_[node] + means_[node];
  });
  Eigen::Map<Eigen::ArrayXf> momenta(momentum, means_.size());
  momenta += kick * sd_ * gathered_;
  position += drift * momenta;
  leave(scores);
}

Eigen::ArrayXf SpatialBasis::centre(Eigen::ArrayXf linear) const {
  weights_.backwards(linear.data(),
                     [&](Index node, const auto& /*row*/) { return keep_[node] * linear[node]; });
  return sd_ * linear;
}

double SpatialBasis::logJacobian() const { return Eigen::ArrayXd(sd_.cast<double>()).log().sum(); }

}  // namespace sympatry
