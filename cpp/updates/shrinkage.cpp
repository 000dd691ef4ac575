// ψ[h,j] | λ, δ ~ Gamma((nu + 1)/2, (nu + τ[h]·λ[h,j]²)/2), and then for each factor in turn
// δ[h] | rest ~ Gamma(a + S·(the factors from h on)/2, b + Σ_{l ≥ h} (τ[l]/δ[h]) Σ_j ψ[l,j]·λ[l,j]²/2),
// over-relaxed.
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void updateShrinkage(ShrinkageLoadings::Part& part, double reflection, Stream& stream) {
  Matrix standardised = part.standardised.get();
  const Index factors = standardised.cols();
  const double nu = part.prior.nu;
  for (Index at = 0; at < standardised.size(); ++at)
    part.psi(at) = 2 * stream.gamma((nu + 1) / 2) / (nu + square(standardised(at)));
  Vector squares = part.psi.cwiseProduct(standardised.cwiseAbs2()).colwise().sum();
  for (Index factor = 0; factor < factors; ++factor) {
    const Index later = factors - factor;
    const double shape = part.prior.shape(factor) + static_cast<double>(standardised.rows() * later) / 2;
    const double rate = part.prior.rate(factor) + squares.tail(later).sum() / (2 * part.delta[factor]);
    const double drawn = overrelaxGamma(rate * part.delta[factor], shape, reflection, stream) / rate;
    const double change = drawn / std::exchange(part.delta[factor], drawn);
    squares.tail(later) *= change;
    standardised.rightCols(later) *= std::sqrt(change);
  }
  part.standardised.set(standardised);
}

}  // namespace

void addShrinkage(State& state, Updates& updates) {
  const auto add = [&](ShrinkageLoadings* loadings) {
    if (loadings == nullptr) return;
    updates.push_back({"shrinkage", [loadings](Sweep& sweep) {
                         for (auto& part : loadings->parts)
                           updateShrinkage(part, sweep.reflection(), sweep.stream);
                       }});
  };
  add(state.fixed.reducedRankWeights());
  for (const auto& level : state.levels) add(level->priors().shrinkage);
}

}  // namespace sympatry
