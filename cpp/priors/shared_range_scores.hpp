// Factors that are Gaussian processes with one range α between them, and one metric.
#pragma once

#include "priors/factor_block.hpp"
#include "priors/scores.hpp"
#include "simd/products.hpp"

namespace sympatry {

class SharedRangeScores final : public Scores {
 public:
  explicit SharedRangeScores(const SpatialProcess& process);

  [[nodiscard]] const SpatialProcess& process() const { return *process_; }
  [[nodiscard]] ParentWeights weights() const { return {process_->graph(), *range.conditionals}; }
  [[nodiscard]] const Eigen::ArrayXf& curvature() const { return curvature_; }
  [[nodiscard]] Index nodes() const { return process_->graph().nodes; }
  [[nodiscard]] std::vector<FactorBlock> blocks() const;

  [[nodiscard]] const FloatMatrix& values() const override { return values_; }
  [[nodiscard]] Matrix get() const override { return values_.topRows(nodes()).cast<double>(); }
  void set(const Matrix& scores) override { values_.topRows(nodes()) = scores.cast<float>(); }
  void setPadded(const FloatMatrix& scores) override { values_ = scores; }
  void start(Stream stream, Job& job) override;
  void rearrange(const ColumnSources& sources, Stream& stream) override;
  [[nodiscard]] Matrix gram(Index factor, const Matrix& columns) const override;
  void whiten(FloatMatrix& columns) const override;
  [[nodiscard]] bool isLike(Index /*factor*/, Index /*other*/) const override { return true; }
  [[nodiscard]] Index dimension() const override {
    return values_.rows() * blocksFor(values_.cols()) * kLanes;
  }
  void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) override;
  // Each factor's curvature in the next trajectory, relative to what was learnt for all.
  void weighFactors(const Eigen::ArrayXf& weights) { factorWeights_ = weights; }
  void begin(Job& job) override;
  void leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) override;
  // A leap that spares the columns by node: `values` is out of date until the trajectory's last.
  void leapBySite(const std::vector<int>& nodeOfSite, Columns<const float> gradient, Leap& leap);
  void writeBySite(const std::vector<int>& nodeOfSite, Columns<float> columns) const;
  void undo() override { values_ = saved_; }
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& archive, Job& job) override;
  void record(Recorder& recorder, const std::string& suffix) const override;

  SpatialRange range;
  // Of the random walks along the grids: of α with a stretch and without, and of τ alone and with α.
  std::array<double, 2> logWalkSizes{1, 1};
  std::array<double, 2> logTimeWalkSizes{1, 1};

 private:
  // A block of factors during a trajectory, in the coordinates of spatial_basis.hpp.
  struct Moving {
    FactorBlock position;
    FactorBlock pulls;  // of the prior on each node, given its parents
    FactorBlock work;
    FactorBlock sd;
    FactorBlock slack;
  };

  void forEachBlock(Job& job, const std::function<void(std::size_t)>& task) const;

  // Takes the block's `work` from the likelihood's gradient to the new values.
  void leapBlock(Index block, float* allMomenta, const Leap& leap);

  const SpatialProcess* process_;
  FloatMatrix values_;
  Eigen::ArrayXf curvature_;
  FloatMatrix saved_;
  Eigen::ArrayXf factorWeights_;
  std::vector<Moving> moving_;
};

}  // namespace sympatry
