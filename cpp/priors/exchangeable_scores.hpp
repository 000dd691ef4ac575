// Independent standard normal factors that turn freely, and so share one metric.
#pragma once

#include "priors/scores.hpp"

namespace sympatry {

class ExchangeableScores final : public IndependentScores {
 public:
  explicit ExchangeableScores(Index nodes) : IndependentScores(Distribution(), nodes) {}

  void setPadded(const FloatMatrix& scores) override { field().position() = scores; }
  void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) override {
    IndependentScores::learn(meanOfColumns(curvature).replicate(1, curvature.cols()), rate);
  }
  void weighFactors(const Eigen::ArrayXf& weights) override { weights_ = weights; }
  void begin(Job& /*job*/) override { field().begin(Eigen::VectorXf::Ones(weights_.size()), weights_); }

 private:
  Eigen::ArrayXf weights_;
};

}  // namespace sympatry
