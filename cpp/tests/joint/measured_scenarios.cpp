#include "tests/joint/scenarios.hpp"

namespace sympatry::testing {
namespace {

// The responses suit every family here but those of whole numbers, and differ, so that none is taken for
// constant.
Value measuredModel(const Value::List& members, double size, bool isWhole = false) {
  const int count = static_cast<int>(members.size());
  std::vector<double> responses(static_cast<std::size_t>(kSites) * count);
  for (std::size_t at = 0; at < responses.size(); ++at) responses[at] = isWhole ? 0 : at % 2 == 0 ? 0.3 : 0.6;
  const Value loadings =
      Fields{{"kind", "exchangeable"}, {"factors", 2}, {"nu", 7}, {"scale", normal(size, size / 2)}};
  const Value fixed = fixedEffects(withIntercept(kSites, 2, 1), hierarchicalNiches(2, count, 1, size));
  return with(
      modelOf(kSites, members, fixed, {siteLevel(kSites, loadings)}),
      {{"responses", matrix(kSites, count, std::move(responses))}, {"trials", reals({3, 1, 5, 0, 2, 4})}});
}

}  // namespace

Scenarios measuredFamilies() {
  const Value own = estimated(distribution("gamma", {6, 3}));
  const Value pooled = with(estimated(distribution("lognormal", {0, 0.4})),
                            {{"scale", distribution("lognormal", {0.4, 0.4})}});
  const Value steps = with(estimated(distribution("gamma", {3, 5})), {{"length", 3}});
  const Value ordinal = with(species("ordinal"), {{"cutSteps", steps}});
  const Value probit = species("probit", fixedAt(1));
  const auto cover = [](const Value& phi) {
    return with(species("ordered_beta", phi),
                {{"cutZero", estimated(normal(-1, 0.7))},
                 {"cutSpan", estimated(distribution("lognormal", {0.7, 0.4}))}});
  };
  const auto tweedie = [](const Value& phi) {
    return with(species("tweedie", phi), {{"power", estimated(distribution("uniform", {1.25, 1.8}))}});
  };
  // Under a small phi, a response often lies nearer to 1 than a double can hold, and so cannot be simulated.
  const Value pooledBeta = species("beta", with(pooled, {{"scale", distribution("lognormal", {2.2, 0.4})}}));
  const Value trials = with(species("beta_binomial", own), {{"usesTrials", true}});
  const Value units = Fields{
      {"centres", reals({3, -2, 1.5})}, {"scales", reals({1, 1, 1})}, {"constantColumns", wholes({0})}};
  return {
      {"ordinal beside presences, with gaps",
       withGaps(measuredModel({ordinal, ordinal, probit, ordinal}, 0.7, true))},
      {"beta",
       measuredModel({pooledBeta, species("beta", estimated(distribution("gamma", {6, 0.6}))), pooledBeta},
                     0.5)},
      {"ordered beta with gaps",
       withGaps(measuredModel({cover(own), cover(pooled), cover(own), cover(pooled)}, 0.5))},
      {"beta-binomial beside classes", measuredModel({trials, ordinal, trials}, 0.7, true)},
      {"gamma",
       measuredModel({species("gamma", pooled), species("gamma", own), species("gamma", pooled)}, 0.4)},
      {"lognormal",
       measuredModel({species("lognormal", pooled), species("lognormal", own), species("lognormal", pooled)},
                     0.6)},
      {"tweedie", measuredModel({tweedie(pooled), tweedie(own), tweedie(pooled)}, 0.6)},
      {"amounts in other units",
       with(measuredModel({tweedie(own), species("gamma", own), species("lognormal", own)}, 0.4),
            {{"standardisation", units}, {"offset", scattered(kSites, kSpecies, 9, 0.5)}})},
  };
}

}  // namespace sympatry::testing
