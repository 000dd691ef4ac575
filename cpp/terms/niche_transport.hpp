// A Hamiltonian step in β that moves Γ and V as well, in coordinates that flatten the funnel between them.
//
// Under a Gaussian stand-in for its likelihood, learnt in warm-up, species j's coefficients have the
// conditional N(m[j], (L[j]·L[j]ᵀ)⁻¹), which depends on Γ and V. The trajectory runs in ξ[j] = L[j]ᵀ(β[j] −
// m[j]). The coefficients of a rare species then follow their prior, and those of a common one stay where its
// data hold them (a transport map, as in Osmundsen, Kleppe and Liesenfeld 2021). A poor stand-in only costs
// speed. With a phylogeny, the stand-in takes the prior of each species given its relatives' typical values.
#pragma once

#include "priors/hierarchical_niches.hpp"
#include "terms/confounding.hpp"

namespace sympatry {

class NicheTransport {
 public:
  static bool suits(const HierarchicalPrior& prior);

  // `curvature` is the stand-in's precision: padded species × pairIndex.
  NicheTransport(HierarchicalNiches& niches, const FloatMatrix& curvature, const Part& part);

  // From now on m depends on the predictor's patches too.
  void followLevels(const Predictor& predictor);
  // `fresh` is the present value of the stand-in's precision.
  void learn(Derivatives& curvatures, const FloatMatrix& fresh, float rate);
  // Whether, by what has been learnt, there is a funnel or a level to follow.
  [[nodiscard]] bool isWorthItsCost() const;
  [[nodiscard]] Index dimension() const { return typicalBeta_.size() + padded(hyperCount()); }
  void begin();
  // Uses `gradient`, the likelihood's, as scratch.
  void leap(FloatMatrix& gradient, Derivatives& passedOn, Leap& leap);
  void arrive();  // works out β, once the levels have moved
  void undo();
  // As a density in the trajectory's coordinates.
  [[nodiscard]] double logPrior() const;
  void exchange(Archive& archive);

 private:
  [[nodiscard]] Index size() const { return typicalBeta_.cols(); }
  [[nodiscard]] Index hyperCount() const { return niches_->gamma().size() + pairIndex(size(), 0); }
  [[nodiscard]] const Curves& curves() const { return niches_->prior().curves; }
  [[nodiscard]] Matrix triangleOfPrecision() const;
  [[nodiscard]] Matrix gammaStepsFor(const Matrix& curvature) const;
  void factorise(SpeciesMetric& metric, const FloatMatrix& curvature, const Eigen::VectorXf& weights,
                 const Matrix& precision) const;
  // Q⁻¹ times these, over its diagonal.
  [[nodiscard]] FloatMatrix contrastsOf(Matrix columns) const;
  void findConditionals();
  void addToSums(Index at, const FloatMatrix& whitenedGradient);
  void leapHyperparameters(float* momenta, const Leap& leap);

  HierarchicalNiches* niches_;
  const FloatMatrix* curvature_;
  FloatMatrix traits_;  // padded
  const Predictor* predictor_ = nullptr;
  Confounding confounding_;

  // Learnt in warm-up.
  FloatMatrix typicalBeta_;
  FloatMatrix typicalPull_;  // of V⁻¹ times the contrasts of β − TΓᵀ
  Matrix typicalCovariance_;
  Matrix frame_;  // F, where V⁻¹ = F·G·Gᵀ·Fᵀ and G is lower triangular, and typically the identity
  Matrix inverseFrame_;
  Matrix triangleSteps_;   // for G, whose diagonal moves on the log scale
  Matrix gammaSteps_;      // the inverse root of Γ's metric
  Matrix gammaCurvature_;  // the data's part of that metric, kept where the prior's changes with the curves'
                           // scales
  // For Γ and G: the mean square of the gradients, per unit of those steps. It is 1 if the stand-in is exact.
  Eigen::Array2d stiffness_ = Eigen::Array2d::Ones();
  Eigen::Array2d latestStiffness_ = Eigen::Array2d::Ones();

  double largestPriorShare_ = 1;  // of the axes, at the last `learn`

  // During a trajectory.
  Eigen::VectorXf weights_;  // the diagonal of Q⁻¹
  // A species' prior mean given its relatives is its offset, plus Γ times the contrasts of its traits.
  FloatMatrix offsets_;
  FloatMatrix traitContrasts_;
  FloatMatrix priorMeans_;
  SpeciesMetric metric_;
  FloatMatrix centres_;       // m
  FloatMatrix standardised_;  // ξ
  FloatMatrix byCentrePull_;  // (L·Lᵀ)⁻¹ times the gradient in β
  Matrix triangle_;           // G
  FloatMatrix savedBeta_;
  Matrix savedGamma_;
  Matrix savedPrecision_;
  // Sums over the species, from which the gradients in V⁻¹ and Γ follow.
  Aligned<Lanes> byPrecision_;
  Aligned<Lanes> byGamma_;
  Aligned<Lanes> scratch_;
};

}  // namespace sympatry
