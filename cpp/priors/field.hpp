// A matrix whose entries have one named prior, independently, and its part in the Hamiltonian step.
#pragma once

#include <functional>
#include <tuple>

#include "priors/distribution.hpp"
#include "simd/tiling.hpp"
#include "support/archive.hpp"
#include "support/job.hpp"

namespace sympatry {

// One leapfrog step, on momenta that are standard normal: a kick by the gradient, then a drift.
struct Leap {
  // Its place in the trajectory.
  struct Stage {
    bool isFirstKick = false;
    bool isLast = false;
  };

  float kick;
  float drift;
  float* momentum;
  Job& job;
  Stage stage = {};

  // Hands out the next `count` momenta.
  float* take(Index count) { return std::exchange(momentum, momentum + count); }

  // Runs a part's step as if its mass were divided by pace².
  template <class Step>
  void atPace(float pace, const Step& step) {
    const std::pair before{std::exchange(kick, kick * pace), std::exchange(drift, drift * pace)};
    step();
    std::tie(kick, drift) = before;
  }
};

// In a change of factors: which old column each new one is, or kNewColumn.
using ColumnSources = std::vector<Index>;
constexpr Index kNewColumn = -1;

template <class Cells>
void rearrangeColumns(Cells& cells, const ColumnSources& sources) {
  Cells rearranged = Cells::Zero(cells.rows(), std::ssize(sources));
  for (Index column = 0; column < rearranged.cols(); ++column) {
    if (sources[column] != kNewColumn) rearranged.col(column) = cells.col(sources[column]);
  }
  cells = std::move(rearranged);
}

class Field {
 public:
  // Column c has entries from row `firstRow + c · rowStep` on; all other cells stay 0.
  Field(Index rows, Index columns, const Distribution& prior, Index firstRow = 0, Index rowStep = 0);

  [[nodiscard]] const Distribution& prior() const { return prior_; }
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index columns() const { return position_.cols(); }
  [[nodiscard]] Index firstRow(Index column) const { return std::min(firstRow_ + column * rowStep_, rows_); }
  [[nodiscard]] Index entries() const;
  [[nodiscard]] const FloatMatrix& values() const {
    return prior_.isBounded() ? bounded_ : position_;
  }  // padded

  [[nodiscard]] Matrix get() const;
  void set(const Matrix& values);
  void start(Matrix wanted, Stream& stream, double jitter);  // near `wanted`, within the support
  void rearrange(const ColumnSources& sources);

  [[nodiscard]] double logDensity(const Matrix& values) const;
  // logDensity less that of the Gaussian that resembles the prior.
  [[nodiscard]] double excess(const Matrix& values) const;
  // c ↦ logDensity(c · get()), up to a constant.
  [[nodiscard]] std::function<double(double)> densityByScale() const;

  // The trajectory runs on the prior's free scale. Where the likelihood sees column c times scales[c],
  // curvatures and gradients are with respect to that product.
  void learn(const Eigen::Ref<const FloatMatrix>& curvature, float rate);
  void begin(const Eigen::VectorXf& scales);
  void begin() { begin(Eigen::VectorXf::Ones(columns())); }
  void leap(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap);
  void undo();
  [[nodiscard]] double logPrior() const;
  [[nodiscard]] Index dimension() const { return position_.size(); }

  // For an owner with a metric of its own.
  FloatMatrix& position() { return position_; }
  void moved();
  void addPriorGradient(FloatMatrix& gradient) const;
  [[nodiscard]] const FloatMatrix& curvature() const { return curvature_; }

  void exchange(Archive& archive);

 private:
  template <class Visit>
  void forEachEntry(const Visit& visit) const;
  template <class PriorGradient>
  void advance(const Eigen::Ref<const FloatMatrix>& gradient, Leap& leap, const PriorGradient& priorGradient);

  Distribution prior_;
  Index rows_;
  Index firstRow_;
  Index rowStep_;
  FloatMatrix position_;
  FloatMatrix curvature_;
  // Under a bounded prior: the values, their slopes in the position, and the prior's gradient on it.
  FloatMatrix bounded_;
  FloatMatrix slopes_;
  FloatMatrix boundedGradient_;
  // During a trajectory.
  FloatMatrix saved_;
  FloatMatrix steps_;
  FloatMatrix totalGradient_;
  Eigen::VectorXf scales_;
};

}  // namespace sympatry
