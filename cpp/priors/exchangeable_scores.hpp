// Independent standard normal factors with exchangeable loadings.
//
// As a factor's loadings grow, the data hold its scores more tightly. A trajectory keeps its energy, and so
// could squeeze thousands of scores only a little. It therefore runs in ξ = η / sd, where 1/sd² is 1 plus the
// node's typical curvature times the factor's present strength.
#pragma once

#include "priors/exchangeable_loadings.hpp"
#include "priors/scores.hpp"

namespace sympatry {

class ExchangeableScores final : public IndependentScores {
 public:
  ExchangeableScores(Index nodes, const ExchangeableLoadings& loadings);

  void setPadded(const FloatMatrix& scores) override { field().position() = scores; }
  void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) override;
  void begin(Job& job) override;
  // This moves ξ alone. `followLoadings` must end the leap, once they have moved too.
  void leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) override;
  void followLoadings(Job& job);
  // The last leap's gradient in each factor's strength, with ξ held still.
  [[nodiscard]] const Eigen::ArrayXf& byStrength() const { return byStrength_; }
  void undo() override { field().position() = saved_; }
  // As a density in ξ.
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& archive, Job& job) override;

 private:
  void forEachFactor(Job& job, const std::function<void(std::size_t)>& task) const;

  const ExchangeableLoadings* loadings_;
  Eigen::ArrayXf curvature_;  // by padded node
  Eigen::ArrayXf isNode_;
  // During a trajectory.
  FloatMatrix saved_;
  FloatMatrix standardised_;  // ξ
  FloatMatrix sds_;
  Eigen::ArrayXf byStrength_;
};

}  // namespace sympatry
