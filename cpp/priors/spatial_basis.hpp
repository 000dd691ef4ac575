// Coordinates ξ in which a spatial factor's posterior is close to standard normal, given a Gaussian
// stand-in for the likelihood at each node:  η[node] = keep · (its prior mean given its parents) + sd · ξ.
// A node about which the data say little is non-centred (keep → 1); one that they pin down is centred.
#pragma once

#include "priors/spatial_process.hpp"

namespace sympatry {

// The passes over the graph that the weights define.
class ParentWeights {
 public:
  ParentWeights(const ParentGraph& graph, const Conditionals& conditionals)
      : graph_(&graph), conditionals_(&conditionals) {}

  // From the first node on, calls visit(node, Σ weights · x[parents]), which may write x[node].
  template <class Visit>
  void forwards(const float* x, const Visit& visit) const {
    const float* weights = conditionals_->weights.data();
    const int* parents = graph_->parents.data();
    for (Index node = 0; node < graph_->nodes; ++node) {
      const Index count = countAt(node);
      float mean = 0;
      if (graph_->parents.empty()) {
        mean = Row(weights, count).dot(Row(x, count));
      } else {
        for (Index slot = 0; slot < count; ++slot) mean += weights[slot] * x[parents[slot]];
        parents += count;
      }
      visit(node, mean);
      weights += count;
    }
  }

  // From the last node back, adds weights · share(node, its weights) to x[parents]; their magnitudes if
  // asked.
  template <bool Magnitudes = false, class Share>
  void backwards(float* x, const Share& share) const {
    std::size_t start = conditionals_->weights.size();
    for (Index node = graph_->nodes - 1; node >= 0; --node) {
      const Index count = countAt(node);
      start -= count;
      const Row weights(conditionals_->weights.data() + start, count);
      const float amount = share(node, weights);
      if (!graph_->parents.empty()) {
        const int* parents = graph_->parents.data() + start;
        for (Index slot = 0; slot < count; ++slot)
          x[parents[slot]] += (Magnitudes ? std::abs(weights[slot]) : weights[slot]) * amount;
      } else if constexpr (Magnitudes) {
        Eigen::Map<Eigen::VectorXf>(x, count) += weights.cwiseAbs() * amount;
      } else {
        Eigen::Map<Eigen::VectorXf>(x, count) += weights * amount;
      }
    }
  }

  // Each node's deviation from its conditional mean, in conditional sds.
  [[nodiscard]] Vector whiten(const float* x) const;
  [[nodiscard]] double logDensity(const float* x) const {
    return -(whiten(x).squaredNorm() + conditionals_->logDeterminant) / 2;
  }
  [[nodiscard]] const Eigen::ArrayXf& variances() const { return conditionals_->variances; }

  using Row = Eigen::Map<const Eigen::VectorXf>;

 private:
  [[nodiscard]] Index countAt(Index node) const {
    return conditionals_->weights.empty() ? 0 : graph_->count(node);
  }

  const ParentGraph* graph_;
  const Conditionals* conditionals_;
};

class SpatialBasis {
 public:
  // The stand-in for the likelihood has precision `curvature` at each node.
  SpatialBasis(const ParentWeights& weights, const float* curvature);

  // Reads ξ off η.
  void enter(const float* scores);
  // Writes η from ξ.
  void leave(float* scores);
  // A leapfrog step in ξ, from the likelihood's force on η.
  void leap(const float* force, float* momentum, float kick, float drift, float* scores);

  // The mean of ξ under a stand-in for the likelihood with this linear term at each node.
  [[nodiscard]] Eigen::ArrayXf centre(Eigen::ArrayXf linear) const;
  [[nodiscard]] double logJacobian() const;

  Eigen::ArrayXf position;  // ξ

 private:
  ParentWeights weights_;
  Eigen::ArrayXf keep_;
  Eigen::ArrayXf sd_;
  // The prior's pull on a node is stiffness · ξ − slack · mean, which has no difference of near equals.
  Eigen::ArrayXf stiffness_;
  Eigen::ArrayXf slack_;
  Eigen::ArrayXf means_;
  Eigen::ArrayXf gathered_;
};

}  // namespace sympatry
