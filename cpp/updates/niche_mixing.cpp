// The scales and correlations of correlated niches given β, by slice steps on
// p(scales) · p(partials) · p(z = A⁻¹β) / |A|^S. Under LKJ(η) the canonical partial correlations of column c
// (from 0) are independent, with density ∝ (1 − r²)^(η + (K − 2 − c)/2 − 1).
#include "random/multivariate.hpp"
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

void updateMixing(StandardisedNiches& niches, Sweep& sweep) {
  const Matrix beta = niches.get();
  const Index size = beta.cols();
  const auto species = static_cast<double>(beta.rows());
  const auto logGivenMixing = [&] {
    const Matrix mixing = niches.mixing();
    return niches.z().logDensity(beta.lazyProduct(lowerInverse(mixing).transpose())) -
           species * mixing.diagonal().array().log().sum();
  };
  const auto step = [&](double& parameter, const auto& logPrior) {
    sweep.job.checkCancelled();
    const auto logDensity = [&](double at) {
      parameter = at;
      return logPrior(at) + logGivenMixing();
    };
    parameter = sliceStep(parameter, 3 / std::sqrt(species), logDensity, sweep.stream);
  };
  for (Scale& scale : niches.scales) step(scale.free, [&](double at) { return scale.logPriorAt(at); });
  // With many covariates a sweep takes a share of the pairs, which keeps its cost in step with the rest.
  const double share = 6.0 / static_cast<double>(size);
  for (Index column = 0; column < size; ++column) {
    const double power = niches.prior().concentration + static_cast<double>(size - 2 - column) / 2;
    for (Index row = column + 1; row < size; ++row) {
      if (sweep.stream.uniform() < share)
        step(niches.partials(row, column), [&](double at) { return -2 * power * std::log(std::cosh(at)); });
    }
  }
  niches.remix();
  niches.set(beta);
}

}  // namespace

void addNicheMixing(State& state, Updates& updates) {
  auto* niches = state.fixed.standardised();
  if (niches == nullptr || niches->scales.empty()) return;
  updates.push_back({"niche mixing", [&state, niches](Sweep& sweep) {
                       updateMixing(*niches, sweep);
                       state.forgetFit();
                     }});
}

}  // namespace sympatry
