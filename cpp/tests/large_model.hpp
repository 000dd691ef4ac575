// Models with simulated responses, large enough for several tiles and blocks.
#pragma once

#include "families/family.hpp"
#include "tests/joint/joint_chain.hpp"

namespace sympatry::testing {

inline Value withSimulatedResponses(const Value& spec, const std::vector<Index>& factors) {
  Stream stream(2);
  const Cells cells = cellsOf(spec, Prior(spec, factors).draw(stream));
  std::vector<double> responses;
  for (Index j = 0; const Value& member : spec["species"].list()) {
    for (Index i = 0; i < cells.trials.rows(); ++i)
      responses.push_back(familyNamed(member["family"].text()).simulate(cells.at(i, j), stream));
    ++j;
  }
  return with(spec, {{"responses", matrix(spec["responses"]["rows"].count(),
                                          spec["responses"]["columns"].count(), responses)}});
}

// Groups of four species of one family, then mixed ones.
inline Value largeModel(int sites, int speciesCount, int factors) {
  const Value variance = estimated(distribution("inv_gamma", {5, 2}));
  const Value::List kinds{species("probit", fixedAt(1)), species("poisson"), species("normal", variance),
                          species("lognormal_poisson", variance), species("neg_binomial", variance)};
  Value::List members;
  for (int j = 0; j < speciesCount; ++j) members.push_back(kinds[(j < 8 ? j / 4 : j) % kinds.size()]);
  const Value fixed = fixedEffects(withIntercept(sites, 3, 1), hierarchicalNiches(3, speciesCount, 2, 0.3));
  const Value spec = modelOf(sites, members, fixed, {siteLevel(sites, shrinkageLoadings(factors, 0.3))});
  return withGaps(
      withSimulatedResponses(with(spec, {{"offset", scattered(sites, speciesCount, 2, 0.3)}}), {factors}));
}

}  // namespace sympatry::testing
