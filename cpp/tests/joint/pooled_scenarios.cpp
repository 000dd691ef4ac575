#include "tests/joint/scenarios.hpp"

namespace sympatry::testing {
namespace {

Value pooled(const Value& prior, const Value& scale) { return with(estimated(prior), {{"scale", scale}}); }

// The responses differ, since a normal species with one value throughout stays out of its pool.
Value pooledModel(const Value::List& members, double size) {
  const int count = static_cast<int>(members.size());
  std::vector<double> responses(static_cast<std::size_t>(kSites) * count);
  for (std::size_t at = 0; at < responses.size(); ++at) responses[at] = static_cast<double>(at % 2);
  const Value fixed = fixedEffects(withIntercept(kSites, 2, 1), hierarchicalNiches(2, count, 1, size));
  return with(modelOf(kSites, members, fixed, {siteLevel(kSites, shrinkageLoadings(1, size))}),
              {{"responses", matrix(kSites, count, std::move(responses))}});
}

Value standardised(const Value& model, std::vector<double> centres, std::vector<double> scales) {
  const Value standardisation = Fields{
      {"centres", std::move(centres)}, {"scales", std::move(scales)}, {"constantColumns", wholes({0})}};
  return with(model, {{"standardisation", standardisation}, {"offset", scattered(kSites, kSpecies, 9, 0.5)}});
}

}  // namespace

Scenarios pooledFamilies() {
  const Value variance = pooled(distribution("inv_gamma", {5, 5}), distribution("gamma", {6, 6}));
  const Value sd = pooled(distribution("uniform", {0.6, 1.6}), distribution("lognormal", {0.2, 0.3}));
  const Value residual = pooled(distribution("inv_gamma", {5, 5}), distribution("inv_gamma", {6, 1.5}));
  const Value kappa = pooled(distribution("lognormal", {0, 0.6}), distribution("lognormal", {0.7, 0.7}));
  const Value odds = pooled(distribution("gamma", {3, 3}), distribution("lognormal", {-0.7, 0.8}));
  const Value normal = species("normal", variance);
  const Value gaussian = species("gaussian", sd);
  const Value counts = species("neg_binomial", kappa);
  const Value inflated = species("zi_neg_binomial", kappa, odds);
  const Value alone = species("neg_binomial", estimated(distribution("gamma", {3, 2})));
  return {
      {"pooled normal with gaps", withGaps(pooledModel(Value::List(4, normal), 0.6))},
      {"two pools of normal species", pooledModel({gaussian, normal, gaussian, normal}, 0.6)},
      {"pooled lognormal Poisson",
       pooledModel(Value::List(kSpecies, species("lognormal_poisson", residual)), 0.22)},
      {"pooled kappa", pooledModel({counts, alone, counts, counts}, 0.3)},
      {"pooled kappa and zi", pooledModel({inflated, species("zi_poisson", {}, odds), inflated}, 0.3)},
      {"standardised responses",
       standardised(pooledModel({normal, gaussian, normal}, 0.6), {40, -3, 0}, {25, 0.2, 3})},
      {"standardised beside presences",
       standardised(pooledModel({normal, species("probit", fixedAt(1)), normal}, 0.6), {5, 0, -2},
                    {4, 1, 0.5})},
  };
}

}  // namespace sympatry::testing
