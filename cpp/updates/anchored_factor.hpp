// A proposal for one factor's loadings λ and all the species' own variances σ that owes nothing to their
// present values. One species, the anchor, shares its variance between λ² and σ at random. Each other species
// is then drawn from close to its posterior given the earlier ones, with independent scores integrated out.
#pragma once

#include "updates/normal_residuals.hpp"

namespace sympatry {

struct AnchoredFactor {
  [[nodiscard]] Vector signals() const { return loadings.cwiseAbs2().cwiseQuotient(variances); }

  Index anchor = 0;
  Vector loadings;
  Vector variances;
  // Given all the species, a site's score is N(its evidence / precision, 1 / precision).
  Vector evidence;
  double precision = 1;
  // The posterior's density over the proposal's. The anchor counts as a parameter that is chosen in
  // proportion to its signal, λ²/σ.
  double logWeight = 0;
};

class AnchoredProposal {
 public:
  // The residuals leave this factor out. Its loadings have a Student's t prior of the given scale.
  AnchoredProposal(const NormalResiduals& residuals, const Distribution& standardPrior, double scale);

  [[nodiscard]] AnchoredFactor draw(Stream& stream) const;
  // Chooses an anchor for the present values, and weighs them.
  [[nodiscard]] AnchoredFactor weigh(const Vector& loadings, Stream& stream) const;

 private:
  // With a stream these draw the values; without, they take them as they stand.
  void grow(AnchoredFactor& factor, Stream* stream) const;
  void placeAnchor(AnchoredFactor& factor, Stream* stream) const;
  void placeFollower(AnchoredFactor& factor, Index j, Stream* stream) const;
  // `logWeight` has all of the species' share in the weight but the prior of its loading.
  void count(AnchoredFactor& factor, Index j, double logWeight) const;

  [[nodiscard]] double drawVariance(double squares, Stream& stream) const;
  [[nodiscard]] double logWeightOfVariance(Index j, double variance, double unexplained) const;

  const NormalResiduals& residuals_;
  const Distribution& standardPrior_;
  double scale_;
  double sites_;
  Vector squares_;
  std::vector<int> anchors_;  // the species that can be one: those whose σ is estimated
};

}  // namespace sympatry
