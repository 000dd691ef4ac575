// Factors that are Gaussian processes, each with a range α of its own.
#pragma once

#include "priors/scores.hpp"
#include "priors/spatial_basis.hpp"

namespace sympatry {

class SpatialScores final : public Scores {
 public:
  using Range = SpatialRange;

  explicit SpatialScores(const SpatialProcess& process);

  [[nodiscard]] const SpatialProcess& process() const { return *process_; }
  [[nodiscard]] Range rangeAt(int index, Job& job) const { return process_->rangeAt(index, job); }
  [[nodiscard]] ParentWeights weights(const Range& range) const {
    return {process_->graph(), *range.conditionals};
  }
  [[nodiscard]] const float* curvature(Index factor) const { return curvature_.col(factor).data(); }
  [[nodiscard]] auto factorValues(Index factor) { return values_.col(factor).head(nodes()); }
  [[nodiscard]] Index nodes() const { return process_->graph().nodes; }

  [[nodiscard]] const FloatMatrix& values() const override { return values_; }
  [[nodiscard]] Matrix get() const override { return values_.topRows(nodes()).cast<double>(); }
  void set(const Matrix& scores) override { values_.topRows(nodes()) = scores.cast<float>(); }
  void start(Stream stream, Job& job) override;
  void rearrange(const ColumnSources& sources, Stream& stream) override;
  [[nodiscard]] Matrix gram(Index factor, const Matrix& columns) const override;
  [[nodiscard]] bool isLike(Index factor, Index other) const override {
    return ranges[factor].index == ranges[other].index;
  }
  void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate) override;
  void begin(Job& job) override;
  void leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap) override;
  void undo() override { values_ = saved_; }
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& archive, Job& job) override;
  void record(Recorder& recorder, const std::string& suffix) const override;

  std::vector<Range> ranges;

 private:
  void forEachFactor(Job& job, const std::function<void(std::size_t)>& task) const;

  const SpatialProcess* process_;
  FloatMatrix values_;
  FloatMatrix curvature_;
  FloatMatrix saved_;
  std::vector<std::unique_ptr<SpatialBasis>> bases_;
};

}  // namespace sympatry
