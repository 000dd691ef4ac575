// λ[j,h] ~ N(0, v[j]) with v[j] = scale² / (factors · ψ[j]), so that turning the factors changes nothing.
// With `factorNu`, factor h has the further variance w[h]² = 1/τ[h], τ[h] ~ Gamma(factorNu/2, factorNu/2). A
// few axes can then be far stronger than the rest, and still no factor is preferred. A hurdle's presences
// have a scale of their own.
//
// The Hamiltonian step moves the scale and ψ too, in partly non-centred coordinates: λ[j] = sd[j] · ξ[j],
// where sd[j]² = v[j] / (1 + v[j] · c[j]) and c[j] is the likelihood's typical curvature. Loadings of which
// the data say little then follow their prior's width, and the rest stay where the data hold them.
#pragma once

#include "priors/loadings.hpp"

namespace sympatry {

class ExchangeableLoadings final : public Loadings {
 public:
  ExchangeableLoadings(const Distribution& scalePrior, double nu, double factorNu, const Parts& parts,
                       Index factors, Stream& stream);

  [[nodiscard]] double nu() const { return nu_; }
  [[nodiscard]] const Parts& parts() const { return parts_; }
  [[nodiscard]] const Scale& scale(std::size_t part) const { return position_.scales[part]; }
  [[nodiscard]] Vector speciesPrecisions() const;              // 1 / v
  [[nodiscard]] double factorNu() const { return factorNu_; }  // 0 where the factors are equally wide
  [[nodiscard]] Vector factorPrecisions() const { return (-2 * position_.logWidths).exp(); }
  [[nodiscard]] Vector curvature() const { return curvature_.head(species_).cast<double>(); }  // c
  // For each factor: Σ c[j] · λ[j]², relative to what is typical, and kept from falling far below that.
  [[nodiscard]] Eigen::ArrayXf strengths() const;
  // What a gradient in those amounts to in Λ.
  [[nodiscard]] FloatMatrix throughStrengths(const Eigen::ArrayXf& gradient) const;
  void setFactorPrecisions(const Vector& tau) { position_.logWidths = tau.array().log() / -2; }
  void setScale(std::size_t part, double free) { position_.scales[part].free = free; }
  void setPsi(const Vector& psi);
  // Multiplies the loadings and their scale alike, in the parts from `firstPart` on.
  void stretch(double by, std::size_t firstPart = 0);
  // The log ratio of the priors that this brings, Jacobian included.
  [[nodiscard]] double logRatioOfStretch(double by, std::size_t firstPart = 0) const;

  [[nodiscard]] Shape shape() const override { return Shape::Free; }
  [[nodiscard]] Index factors() const override { return position_.loadings.cols(); }
  void write(Eigen::Ref<FloatMatrix> columns) const override { columns = position_.loadings; }
  [[nodiscard]] Matrix get() const override { return position_.loadings.topRows(species_).cast<double>(); }
  void set(const Matrix& loadings) override { position_.loadings.topRows(species_) = loadings.cast<float>(); }
  [[nodiscard]] Matrix precisions() const override {
    return speciesPrecisions().lazyProduct(factorPrecisions().transpose());
  }

  [[nodiscard]] Index dimension() const override {
    return position_.loadings.size() + position_.logSpreads.size() + kPadding +
           (factorNu_ > 0 ? padded(factors()) : 0);
  }
  void learn(const LoadingColumns& curvature, float rate) override;
  // For scores that cannot follow the strengths: the factors' weights in their metric.
  Eigen::ArrayXf drawMetric(Stream& stream);
  void begin() override;
  void leap(const LoadingColumns& gradient, Leap& leap) override;
  void undo() override { position_ = saved_; }
  [[nodiscard]] double logPrior() const override;
  void exchange(Archive& archive) override;
  void record(Recorder& recorder, const std::string& suffix) const override;

 private:
  struct Position {
    FloatMatrix loadings;       // padded
    Eigen::ArrayXf logSpreads;  // −log(ψ) / 2
    std::vector<Scale> scales;  // by part
    Eigen::ArrayXd logWidths;   // log w
  };

  [[nodiscard]] Eigen::ArrayXf weightedSquares() const;
  // Fills `shares_` and `sds_` from the scale and ψ.
  void findWidths();
  // The log of each factor's share in the sum of w², relative to an even share, kept from falling far below
  // 0.
  [[nodiscard]] Eigen::ArrayXd logWeights() const;
  [[nodiscard]] Eigen::ArrayXd pullOfBlur() const;  // on log w

  double nu_;
  double factorNu_;
  Parts parts_;
  Index species_;
  Position position_;
  Eigen::ArrayXf isSecond_;  // by padded species: 1 in a second part
  Eigen::ArrayXf curvature_;
  Eigen::ArrayXf typicalShares_;
  double typicalStrength_ = 1;
  // During a trajectory.
  Eigen::ArrayXd blurredLogWeights_;  // empty unless `drawMetric` is used
  Position saved_;
  FloatMatrix standardised_;  // ξ
  FloatMatrix shares_;        // of the prior in the precision: sd² / v
  FloatMatrix sds_;
  Eigen::ArrayXf spreadSteps_;
  std::array<double, 2> scaleSteps_{};
};

}  // namespace sympatry
