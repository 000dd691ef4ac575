// The multiplicative gamma process. The chain holds λ·√τ, which is Student's t once ψ is integrated out;
// the Hamiltonian step uses that form, and the update of the shrinkage draws ψ afresh straight after it.
#pragma once

#include "priors/loadings.hpp"

namespace sympatry {

struct ShrinkagePrior {
  explicit ShrinkagePrior(const Value& spec)
      : nu(spec["nu"].positive()),
        a1(spec["a1"].positive()),
        b1(spec["b1"].positive()),
        a2(spec["a2"].positive()),
        b2(spec["b2"].positive()) {}

  [[nodiscard]] double shape(Index factor) const { return factor == 0 ? a1 : a2; }
  [[nodiscard]] double rate(Index factor) const { return factor == 0 ? b1 : b2; }

  double nu;
  double a1;
  double b1;
  double a2;
  double b2;
};

class ShrinkageLoadings final : public Loadings {
 public:
  // The loadings that multiply one covariate of the level.
  struct Part {
    [[nodiscard]] Vector scales() const;  // 1/√τ

    ShrinkagePrior prior;
    Field standardised;
    Matrix psi;
    Eigen::RowVectorXd delta;
  };

  ShrinkageLoadings(const std::vector<ShrinkagePrior>& priors, Index species, Index factors, Stream& stream);

  // A new factor starts small.
  void rearrange(const ColumnSources& sources, Stream& stream);

  [[nodiscard]] Shape shape() const override { return Shape::Free; }
  [[nodiscard]] Index factors() const override { return parts[0].delta.size(); }
  void write(Eigen::Ref<FloatMatrix> columns) const override;
  [[nodiscard]] Matrix get() const override;
  void set(const Matrix& loadings) override;
  [[nodiscard]] Matrix precisions() const override;
  [[nodiscard]] std::function<double(double)> entryDensity(Index factor) const override;
  [[nodiscard]] Index dimension() const override {
    return parts[0].standardised.dimension() * std::ssize(parts);
  }
  void learn(const LoadingColumns& curvature, float rate) override;
  void begin() override;
  void leap(const LoadingColumns& gradient, Leap& leap) override;
  void undo() override;
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& archive) override;
  void record(Recorder& recorder, const std::string& suffix) const override;

  std::vector<Part> parts;

 private:
  template <class Block>
  Matrix stacked(const Block& block) const;

  Index species_;
};

}  // namespace sympatry
