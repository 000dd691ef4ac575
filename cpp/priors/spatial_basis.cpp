#include "priors/spatial_basis.hpp"

namespace sympatry {

void ParentWeights::draw(float* x, Stream& stream) const {
  stream.fillNormal(x, graph_->nodes);
  forwards(x, [&](Index node, float mean) { x[node] = mean + std::sqrt(variances()[node]) * x[node]; });
}

Vector ParentWeights::whiten(const float* x) const {
  Eigen::ArrayXf deviations(graph_->nodes);
  forwards(x, [&](Index node, float mean) { deviations[node] = x[node] - mean; });
  return (deviations / variances().sqrt()).cast<double>();
}

// Eliminates the nodes from the last, as a Cholesky factorisation would. What a node tells its parents is a
// precision of rank one, for which each of them takes the diagonal bound.
BasisScales::BasisScales(const ParentWeights& weights, const float* curvature) {
  const Eigen::ArrayXf& variances = weights.variances();
  Eigen::ArrayXf known = ParentWeights::Row(curvature, variances.size());
  weights.backwards<true>(known.data(), [&](Index node, const auto& row) {
    return known[node] / (1 + variances[node] * known[node]) * row.cwiseAbs().sum();
  });
  keep = (1 + variances * known).inverse();
  sd = (variances * keep).sqrt();
  stiffness = sd / variances;
  slack = known * keep;
}

double BasisScales::logJacobian() const { return Eigen::ArrayXd(sd.cast<double>()).log().sum(); }

SpatialBasis::SpatialBasis(const ParentWeights& weights, const float* curvature)
    : BasisScales(weights, curvature), weights_(weights), means_(sd.size()) {}

void SpatialBasis::enter(const float* scores) {
  weights_.forwards(scores, [&](Index node, float mean) { means_[node] = mean; });
  position = (ParentWeights::Row(scores, means_.size()).array() - keep * means_) / sd;
}

void SpatialBasis::leave(float* scores) {
  weights_.forwards(scores, [&](Index node, float mean) {
    means_[node] = mean;
    scores[node] = keep[node] * mean + sd[node] * position[node];
  });
}

void SpatialBasis::leap(const float* gradient, float* momentum, float kick, float drift, float* scores) {
  // means_ becomes the prior's pull, until `leave` fills it again.
  means_ = stiffness * position - slack * means_;
  gathered_ = ParentWeights::Row(gradient, means_.size()).array() - means_;
  weights_.backwards(gathered_.data(), [&](Index node, const auto& /*row*/) {
    return keep[node] * gathered_[node] + means_[node];
  });
  Eigen::Map<Eigen::ArrayXf> momenta(momentum, means_.size());
  momenta += kick * sd * gathered_;
  position += drift * momenta;
  leave(scores);
}

Eigen::ArrayXf SpatialBasis::centre(Eigen::ArrayXf linear) const {
  weights_.backwards(linear.data(),
                     [&](Index node, const auto& /*row*/) { return keep[node] * linear[node]; });
  return sd * linear;
}

}  // namespace sympatry
