// Coordinates ξ in which a spatial factor's posterior is close to standard normal, given a Gaussian
// stand-in for the likelihood at each node:  η[node] = keep · (its prior mean given its parents) + sd · ξ.
// A node about which the data say little is non-centred (keep → 1); one that they pin down is centred.
#pragma once

#include "priors/spatial_process.hpp"
#include "simd/products.hpp"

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

  // The same two passes for a block of factors, one in each lane.
  template <class Visit>
  SYMPATRY_INLINE void forwards(const Lanes* x, const Visit& visit) const {
    const float* weights = conditionals_->weights.data();
    for (Index node = 0; node < graph_->nodes; ++node) {
      const Index count = countAt(node);
      const int* parents = parentsAt(weights);
      std::array<Lanes, 2> mean{};  // two sums halve the wait for each addition
      forEachRun(count, [&](Index first, auto length) SYMPATRY_INLINED {
        unrolled<length>(
            [&](int at) SYMPATRY_INLINED { mean[at % 2] += weights[first + at] * x[parents[first + at]]; });
      });
      visit(node, mean[0] + mean[1]);
      weights += count;
    }
  }

  template <bool Magnitudes = false, class Share>
  SYMPATRY_INLINE void backwards(Lanes* x, const Share& share) const {
    const float* weights = conditionals_->weights.data() + conditionals_->weights.size();
    for (Index node = graph_->nodes - 1; node >= 0; --node) {
      const Index count = countAt(node);
      weights -= count;
      const int* parents = parentsAt(weights);
      Lanes amount;
      if constexpr (Magnitudes) {
        amount = share(node, Row(weights, count));
      } else {
        amount = share(node);
      }
      // The parents differ, so a run of them can be read before any is written, and none waits for another.
      forEachRun(count, [&](Index first, auto length) SYMPATRY_INLINED {
        std::array<Lanes, length> sums;
        unrolled<length>([&](int at) SYMPATRY_INLINED {
          const float weight = weights[first + at];
          sums[at] = x[parents[first + at]] + (Magnitudes ? std::abs(weight) : weight) * amount;
        });
        unrolled<length>([&](int at) SYMPATRY_INLINED { x[parents[first + at]] = sums[at]; });
      });
    }
  }

  void draw(float* x, Stream& stream) const;
  // Each node's deviation from its conditional mean, in conditional sds.
  [[nodiscard]] Vector whiten(const float* x) const;
  [[nodiscard]] double logDensity(const float* x) const {
    return -(whiten(x).squaredNorm() + conditionals_->logDeterminant) / 2;
  }
  [[nodiscard]] const Eigen::ArrayXf& variances() const { return conditionals_->variances; }

  using Row = Eigen::Map<const Eigen::VectorXf>;

 private:
  // Calls step(first, length as a constant) over a node's parents, of which there are usually 10 or 15.
  template <class Step>
  SYMPATRY_INLINE static void forEachRun(Index count, const Step& step) {
    Index first = 0;
    for (; first + 10 <= count; first += 10) step(first, std::integral_constant<int, 10>{});
    for (; first + 5 <= count; first += 5) step(first, std::integral_constant<int, 5>{});
    for (; first < count; ++first) step(first, std::integral_constant<int, 1>{});
  }

  [[nodiscard]] Index countAt(Index node) const {
    return conditionals_->weights.empty() ? 0 : graph_->count(node);
  }

  [[nodiscard]] const int* parentsAt(const float* weights) const {
    return graph_->parents.empty() ? graph_->leading.data()
                                   : graph_->parents.data() + (weights - conditionals_->weights.data());
  }

  const ParentGraph* graph_;
  const Conditionals* conditionals_;
};

// What a node tells each parent, per unit of its weight's size, if the pattern is smooth. It is added up in
// order: Eigen's sum would round by the row's address, and a seed would then not repeat its draws.
inline float smoothShare(const ParentWeights::Row& weights) {
  float net = 0;
  for (const float weight : weights) net += weight;
  return net == 0 ? 0 : net * net / weights.cwiseAbs().sum();
}

// The coefficients of the basis, by node.
struct BasisScales {
  // The stand-in for the likelihood has precision `curvature` at each node.
  BasisScales(const ParentWeights& weights, const float* curvature);

  [[nodiscard]] double logJacobian() const;

  Eigen::ArrayXf keep;
  Eigen::ArrayXf sd;
  // The prior's pull on a node is stiffness · ξ − slack · mean, which has no difference of near equals.
  Eigen::ArrayXf stiffness;
  Eigen::ArrayXf slack;
};

class SpatialBasis : public BasisScales {
 public:
  SpatialBasis(const ParentWeights& weights, const float* curvature);

  // Reads ξ off η.
  void enter(const float* scores);
  // Writes η from ξ.
  void leave(float* scores);
  // A leapfrog step in ξ, from the likelihood's gradient on η.
  void leap(const float* gradient, float* momentum, float kick, float drift, float* scores);

  // The mean of ξ under a stand-in for the likelihood with this linear term at each node.
  [[nodiscard]] Eigen::ArrayXf centre(Eigen::ArrayXf linear) const;

  Eigen::ArrayXf position;  // ξ

 private:
  ParentWeights weights_;
  Eigen::ArrayXf means_;
  Eigen::ArrayXf gathered_;
};

}  // namespace sympatry
