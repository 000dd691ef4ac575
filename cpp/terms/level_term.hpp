// η[unit(i)]·λ[j] for one level.
#pragma once

#include "priors/scores.hpp"
#include "terms/level_model.hpp"
#include "terms/patch_means.hpp"
#include "terms/term.hpp"

namespace sympatry {

class CholeskyLoadings;
class ExchangeableLoadings;
class ExchangeableScores;
class SharedRangeScores;
class SpatialScores;
class TriangularLoadings;

// A level's priors under their own types, for the updates that suit only one. Those that it lacks are null.
struct LevelPriors {
  ShrinkageLoadings* shrinkage = nullptr;
  ExchangeableLoadings* exchangeable = nullptr;
  TriangularLoadings* triangular = nullptr;
  CholeskyLoadings* cholesky = nullptr;
  IndependentScores* independent = nullptr;
  ExchangeableScores* following = nullptr;
  SpatialScores* ownRanges = nullptr;
  SharedRangeScores* sharedRange = nullptr;
};

class LevelTerm final : public Term {
 public:
  LevelTerm(const LevelModel& model, Index position, const Parts& parts, Stream& stream);

  [[nodiscard]] const LevelModel& model() const { return *model_; }
  [[nodiscard]] Index factors() const { return loadings_->factors(); }
  Scores& scores() { return *scores_; }
  Loadings& loadings() { return *loadings_; }
  [[nodiscard]] const LevelPriors& priors() const { return priors_; }

  // Drops, keeps or adds factors, under shrinkage. The predictor must then be laid out again.
  void rearrange(const ColumnSources& sources, Stream& stream);

  [[nodiscard]] Index columns() const override {
    return model_->isCoarse() ? 0 : factors() * model_->covariateCount();
  }
  void layOut(Predictor& predictor) override;
  void publish(Predictor& predictor) override;
  void learn(Derivatives& curvatures, float rate) override;
  [[nodiscard]] Index dimension() const override { return scores_->dimension() + loadings_->dimension(); }
  void drawMetric(Stream& stream) override;
  void begin(Job& job) override;
  void leap(Derivatives& gradients, Leap& leap) override;
  void arrive(Predictor& predictor) override;
  void undo() override;
  [[nodiscard]] double logPrior() const override { return scores_->logPrior() + loadings_->logPrior(); }
  [[nodiscard]] Eigen::ArrayXd probes() const override;
  void exchange(Archive& archive, Job& job) override;
  void record(Recorder& recorder) const override;

  // For the first few factors: how often, in warm-up, trading places with the next came near to acceptance.
  Eigen::Vector3d swapAcceptance = Eigen::Vector3d::Zero();
  // Likewise, how often a regrowth was accepted that gave the factor another anchor.
  Eigen::Vector3d regrowthAcceptance = Eigen::Vector3d::Zero();

 private:
  struct OwnDerivatives {
    Eigen::Ref<const FloatMatrix> scores;
    Eigen::Ref<const FloatMatrix> loadings;
  };

  // Those of the given order in η and Λ.
  OwnDerivatives ownDerivatives(const Derivatives& derivatives, int order);
  [[nodiscard]] bool leapsBySite() const {
    return priors_.sharedRange != nullptr && !model_->isCoarse() && !model_->hasCovariates();
  }
  void publishPatches(Predictor& predictor);
  void takeGradientsByPatch(Derivatives& gradients);
  // What is left of the loadings' curvature when the coefficients of X follow them.
  [[nodiscard]] FloatMatrix lessConfounded(const Eigen::Ref<const FloatMatrix>& curvature,
                                           const FloatMatrix& whitenedOverlaps) const;
  // Derivatives of the given order in the design's columns, as derivatives in η.
  Eigen::Ref<const FloatMatrix> ontoNodes(const FloatMatrix& bySite, int order);

  const LevelModel* model_;
  std::string suffix_;
  Index species_;
  LevelPriors priors_;
  std::unique_ptr<Loadings> loadings_;
  std::unique_ptr<Scores> scores_;
  FloatMatrix byNode_;
  FloatMatrix published_;  // Λ, in a level that is coarse or has patches
  // For a coarse level.
  std::size_t table_ = 0;  // its place in the predictor's `byUnit`
  FloatMatrix bySpecies_;
  // For a level with patches.
  std::optional<std::size_t> patchTable_;  // its place in the predictor's `byPatch`
  std::optional<PatchMeans> patchMeans_;   // unless it is coarse
};

}  // namespace sympatry
