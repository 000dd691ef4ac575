// Two neighbouring factors under a shrinkage prior whose τ are part of the way to each other's place, and
// the steps on them that need only the priors. ψ is integrated out.
#pragma once

#include "updates/update.hpp"

namespace sympatry {

class FactorPair {
 public:
  // `backwards` takes the steps of `relax` in the opposite order.
  FactorPair(LevelTerm& level, Index first, bool backwards);

  // Keeps the loadings, and gives the change in their log prior.
  double moveTo(double share);

  // Slice steps in linear maps of the two factors that keep the linear predictor, and in the first δ. The
  // second δ stays: half way along, the loadings no longer hold it, and the path would lengthen.
  void relax(Stream& stream);

  // At a share of 1, exchanges the labels. Each factor takes along its range and its learnt curvature.
  void relabel(Stream& stream);

 private:
  using Map = Eigen::Matrix2d;

  [[nodiscard]] Eigen::RowVectorXd deltaAlong(std::size_t part) const;
  [[nodiscard]] double logPrior(const Matrix& loadings, Index factors) const;
  void store(const Matrix& loadings);

  LevelTerm& level_;
  ShrinkageLoadings& loadings_;
  Index first_;
  bool backwards_;
  double share_ = 0;
  std::vector<Eigen::RowVectorXd> deltas_;  // by part, as at a share of 0
};

}  // namespace sympatry
