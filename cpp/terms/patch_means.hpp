// A level's factors averaged over patches of sites, and so its share of the predictor there. See
// confounding.hpp for their use.
#pragma once

#include "simd/products.hpp"

namespace sympatry {

class PatchMeans {
 public:
  // `patchOfSite` is by padded site.
  PatchMeans(const std::vector<int>& patchOfSite, Index sites, Index patches);

  // From the factors by padded site.
  void average(Columns<const float> scores, Index factors);
  // Padded factors × patches.
  [[nodiscard]] const FloatMatrix& scores() const { return scores_; }
  // Padded species × patches.
  void writeShares(const Eigen::Ref<const FloatMatrix>& loadings, FloatMatrix& shares) const;
  // Adds a gradient in those shares to the gradients in the loadings and in the factors by site.
  void passOn(const FloatMatrix& byShare, const Eigen::Ref<const FloatMatrix>& loadings,
              Columns<float> byLoading, Columns<float> bySite);

 private:
  const std::vector<int>* patchOfSite_;
  Index sites_;
  Eigen::RowVectorXf weights_;  // of a site in its patch
  FloatMatrix scores_;
  FloatMatrix transposed_;
  FloatMatrix gradients_;
};

}  // namespace sympatry
