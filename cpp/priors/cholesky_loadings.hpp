// Λ = diag(scales) · the Cholesky factor of an LKJ correlation matrix. Row j of that factor (from 0) is the
// direction of a vector with j standard normal entries and a last one whose square is χ² with
// S − 1 − j + 2·concentration degrees of freedom. The vector's length is auxiliary.
#pragma once

#include "priors/loadings.hpp"

namespace sympatry {

class CholeskyLoadings final : public Loadings {
 public:
  CholeskyLoadings(const Distribution& scales, double concentration, Index species, Stream& stream);

  [[nodiscard]] Shape shape() const override { return Shape::LowerTriangular; }
  [[nodiscard]] Index factors() const override { return species_; }
  void write(Eigen::Ref<FloatMatrix> columns) const override;
  [[nodiscard]] Matrix get() const override;
  void set(const Matrix& loadings) override;
  [[nodiscard]] Matrix precisions() const override { return Matrix::Zero(species_, species_); }
  [[nodiscard]] double excess(const Matrix& loadings) const override;

  [[nodiscard]] Index dimension() const override {
    return scales_.dimension() + below_.dimension() + diagonalSquares_.dimension();
  }
  void learn(const LoadingColumns& curvature, float rate) override;
  void begin() override;
  void leap(const LoadingColumns& gradient, Leap& leap) override;
  void undo() override;
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& archive) override;

 private:
  void normalise();

  Index species_;
  double concentration_;
  Field scales_;
  Field below_;
  // Their field has the last row's prior; each row's density has the further factor square^extraPowers_.
  Field diagonalSquares_;
  Eigen::ArrayXf extraPowers_;
  // Derived, and padded.
  Eigen::ArrayXXf directions_;
  Eigen::ArrayXf lengths_;
};

}  // namespace sympatry
