// vec(β) ~ N(vec(Γ Tᵀ), Q ⊗ V): niches that follow traits and the phylogeny.
#pragma once

#include "priors/curves.hpp"
#include "priors/niches.hpp"
#include "priors/phylogeny.hpp"

namespace sympatry {

struct HierarchicalPrior {
  HierarchicalPrior(const Value& spec, Index species, Index rows, const Job& job);

  // Those of Γ and V that are free, with each variance counted twice: what a stretch of β multiplies.
  [[nodiscard]] Index stretchedEntries() const;

  Matrix traits;  // T
  Matrix traitTransform;
  Curves curves;  // the matrices below are 0 in their rows
  Matrix gammaMean;
  Matrix gammaPrecision;  // of vec(Γ); empty where each column of Γ has precision gammaWeight · V⁻¹
  double gammaWeight = 0;
  double degrees;  // f0
  Matrix scale;    // V0
  std::unique_ptr<const Phylogeny> phylogeny;
};

// Adds weights[j] · precision to each species' curvature, which is by pairIndex.
void addPriorCurvature(FloatMatrix& pairs, const Eigen::VectorXf& weights, const Matrix& precision);

class HierarchicalNiches final : public Niches {
 public:
  HierarchicalNiches(const HierarchicalPrior& prior, const Matrix& beta, Stream& stream);

  [[nodiscard]] const HierarchicalPrior& prior() const { return *prior_; }
  [[nodiscard]] const Matrix& gamma() const { return gamma_; }
  [[nodiscard]] int rho() const { return rho_; }
  [[nodiscard]] const FloatMatrix& paddedMean() const { return paddedMean_; }
  // The diagonal of Q⁻¹, padded.
  [[nodiscard]] Eigen::VectorXf speciesWeights() const;
  // Q⁻¹(β − TΓᵀ), as `completeGradient` left it.
  [[nodiscard]] const FloatMatrix& solvedDeviations() const { return deviations_; }
  void setGamma(const Matrix& gamma);
  void setPrecision(const Matrix& precision) { precision_ = precision; }
  void setRho(int rho) { rho_ = rho; }
  // The sd of a curve's community coefficients, and those of the species' deviations from them.
  [[nodiscard]] double curveScale(Index curve) const { return curveScales_[curve]; }
  [[nodiscard]] Eigen::ArrayXd logDeviations(Index curve) const {
    return prior_->curves.logSds(curve, precision_);
  }
  void setCurveScale(Index curve, double sd);
  void setLogDeviations(Index curve, const Eigen::ArrayXd& logSds);
  // Of vec(Γ), given the curves' scales.
  [[nodiscard]] const Matrix& gammaPrecision() const {
    return curveScales_.size() == 0 ? prior_->gammaPrecision : gammaPrecision_;
  }
  void whiten(int rho, Matrix& columns) const;
  [[nodiscard]] double logDensity(const Matrix& beta) const;
  // Of Γ and V, as densities in those.
  [[nodiscard]] double logHyperprior(const Matrix& gamma, const Matrix& precision) const;

  [[nodiscard]] const FloatMatrix& coefficients() const override { return beta_; }
  [[nodiscard]] Matrix get() const override { return beta_.topRows(mean_.rows()).cast<double>(); }
  void set(const Matrix& beta) override { beta_.topRows(beta.rows()) = beta.cast<float>(); }
  FloatMatrix& position() override { return beta_; }
  void completeGradient(FloatMatrix& gradient) override;
  void completeCurvature(FloatMatrix& pairs) override {
    addPriorCurvature(pairs, speciesWeights(), precision_);
  }
  [[nodiscard]] double logPrior() const override { return logDensity(get()); }
  void solveSpecies(Matrix& columns) const override;
  void exchange(Archive& archive) override;
  void record(Recorder& recorder, const Matrix& transform) const override;

 private:
  [[nodiscard]] bool hasPhylogeneticSignal() const {
    return prior_->phylogeny && prior_->phylogeny->grid().values[rho_] > 0;
  }

  const HierarchicalPrior* prior_;
  FloatMatrix beta_;
  Matrix gamma_;
  int rho_ = 0;
  Vector curveScales_;
  Matrix gammaPrecision_;
  FloatMatrix paddedMean_;
  FloatMatrix deviations_;
  Matrix solved_;
};

}  // namespace sympatry
