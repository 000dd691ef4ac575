// A row of w grows by a factor while its coefficients shrink by the same, along with their entries in Γ and
// V. The linear predictor and the standardised β stay as they are, so only the priors of w, Γ and V count.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void rescale(HierarchicalNiches& niches, ShrinkageLoadings& weights, Index rank, Stream& stream) {
  Matrix values = weights.get();
  const Index row = niches.gamma().rows() - values.cols() + rank;
  const double squares = weights.precisions().col(rank).dot(values.col(rank).cwiseAbs2());
  const auto surplus = static_cast<double>(values.rows() - niches.gamma().cols() - niches.gamma().rows() - 1);
  const auto rescaled = [&](double by) {
    std::pair<Matrix, Matrix> result(niches.gamma(), niches.precision());
    result.first.row(row) /= by;
    result.second.row(row) *= by;
    result.second.col(row) *= by;
    return result;
  };
  const auto logDensity = [&](double logBy) {
    const auto [gamma, precision] = rescaled(std::exp(logBy));
    return niches.logHyperprior(gamma, precision) - std::exp(2 * logBy) * squares / 2 + surplus * logBy;
  };
  const double by = std::exp(sliceStep(0, 1, logDensity, stream));
  const auto [gamma, precision] = rescaled(by);
  Matrix beta = niches.get();
  beta.col(row) /= by;
  values.col(rank) *= by;
  niches.set(beta);
  niches.setGamma(gamma);
  niches.setPrecision(precision);
  weights.set(values);
}

}  // namespace

void addReducedRankScale(State& state, Updates& updates) {
  ShrinkageLoadings* weights = state.fixed.reducedRankWeights();
  if (weights == nullptr) return;
  updates.push_back({"reduced-rank scale", [&state, weights](Sweep& sweep) {
                       for (Index rank = 0; rank < weights->factors(); ++rank)
                         rescale(*state.fixed.hierarchical(), *weights, rank, sweep.stream);
                       state.forgetFit();
                     }});
}

}  // namespace sympatry
