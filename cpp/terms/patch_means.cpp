#include "terms/patch_means.hpp"

#include "simd/transposed.hpp"

namespace sympatry {

PatchMeans::PatchMeans(const std::vector<int>& patchOfSite, Index sites, Index patches)
    : patchOfSite_(&patchOfSite), sites_(sites), weights_(Eigen::RowVectorXf::Zero(patches)) {
  for (Index site = 0; site < sites; ++site) ++weights_[patchOfSite[site]];
  weights_ = weights_.cwiseMax(1).cwiseInverse();
}

void PatchMeans::average(Columns<const float> scores, Index factors) {
  scores_.setZero(padded(factors), weights_.size());
  const Columns<float> sums = intoRow(scores_, 0);
  const int* patches = patchOfSite_->data();
  readSquares(scores, padded(sites_), factors,
              [=](Index site, Index first, const LaneSquare& rows) SYMPATRY_INLINED {
                addRows(rows, patches + site, {sums.data + first, sums.stride});
              });
  scores_.array().rowwise() *= weights_.array();
}

void PatchMeans::writeShares(const Eigen::Ref<const FloatMatrix>& loadings, FloatMatrix& shares) const {
  multiply({loadings.data(), loadings.outerStride()}, loadings.rows(),
           Weights::of(fromRow(scores_, 0), loadings.cols(), scores_.cols()), intoRow(shares, 0), false);
}

void PatchMeans::passOn(const FloatMatrix& byShare, const Eigen::Ref<const FloatMatrix>& loadings,
                        Columns<float> byLoading, Columns<float> bySite) {
  const Index factors = loadings.cols();
  multiply(fromRow(byShare, 0), byShare.rows(),
           Weights::transposeOf(fromRow(scores_, 0), scores_.cols(), factors), byLoading, true);
  transposed_.setZero(scores_.rows(), loadings.rows());
  transposed_.topRows(factors) = loadings.transpose();
  gradients_.resizeLike(scores_);
  multiply(fromRow(transposed_, 0), transposed_.rows(),
           Weights::of(fromRow(byShare, 0), byShare.rows(), scores_.cols()), intoRow(gradients_, 0), false);
  gradients_.array().rowwise() *= weights_.array();
  const Columns<const float> byPatch = fromRow(gradients_, 0);
  const int* patches = patchOfSite_->data();
  const Index sites = sites_;
  writeRows<true>(bySite, padded(sites), factors, [=](Index site, Index first) SYMPATRY_INLINED {
    return site < sites ? load(byPatch.column(patches[site]) + first) : Lanes{};
  });
}

}  // namespace sympatry
