// A row of w grows by a factor while its coefficients shrink by the same, along with their entries in Γ and
// V. The linear predictor and the standardised β stay as they are, so only the priors of w, Γ and V count.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

// Every one of `terms` has coefficients for the weights' columns.
void rescale(const std::vector<FixedTerm*>& terms, ShrinkageLoadings& weights, Index rank, Stream& stream) {
  Matrix values = weights.get();
  const Index row = terms[0]->size() - values.cols() + rank;
  const double squares = weights.precisions().col(rank).dot(values.col(rank).cwiseAbs2());
  Index surplus = values.rows();
  for (FixedTerm* term : terms) surplus -= term->hierarchical()->gamma().cols() + term->size() + 1;
  const auto rescaled = [&](const HierarchicalNiches& niches, double by) {
    std::pair<Matrix, Matrix> result(niches.gamma(), niches.precision());
    result.first.row(row) /= by;
    result.second.row(row) *= by;
    result.second.col(row) *= by;
    return result;
  };
  const auto logDensity = [&](double logBy) {
    double total = 0;
    for (FixedTerm* term : terms) {
      const auto [gamma, precision] = rescaled(*term->hierarchical(), std::exp(logBy));
      total += term->hierarchical()->logHyperprior(gamma, precision);
    }
    return total - std::exp(2 * logBy) * squares / 2 + static_cast<double>(surplus) * logBy;
  };
  const double by = std::exp(sliceStep(0, 1, logDensity, stream));
  for (FixedTerm* term : terms) {
    HierarchicalNiches& niches = *term->hierarchical();
    const auto [gamma, precision] = rescaled(niches, by);
    Matrix beta = niches.get();
    beta.col(row) /= by;
    niches.set(beta);
    niches.setGamma(gamma);
    niches.setPrecision(precision);
  }
  values.col(rank) *= by;
  weights.set(values);
}

}  // namespace

void addReducedRankScale(State& state, Updates& updates) {
  ShrinkageLoadings* weights = state.fixed.reducedRankWeights();
  if (weights == nullptr) return;
  updates.push_back({"reduced-rank scale", [&state, weights](Sweep& sweep) {
                       for (Index rank = 0; rank < weights->factors(); ++rank)
                         rescale(state.termsOfX, *weights, rank, sweep.stream);
                       state.forgetFit();
                     }});
}

}  // namespace sympatry
