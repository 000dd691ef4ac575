#include "tests/joint/scenario_parts.hpp"

namespace sympatry::testing {

Scenarios hurdleModels() {
  const Value size = estimated(distribution("gamma", {8, 2}));
  const Value counts = species("hurdle_neg_binomial", size);
  const Value poisson = species("hurdle_poisson");
  const Value::List mixed{poisson, probitSpecies(), counts};
  const Value ofTwo = hierarchicalNiches(2, 2, 1, kSize);
  const auto small = [](int rows, const Value& phylogeny, int members) {
    return with(hierarchicalNiches(rows, members, 2, kCountSize), {{"phylogeny", phylogeny}});
  };
  const Value pairs = level(3, {2, 2, 0, 0, 1, 1}, unevenLoadings(2, kCountSize));
  const Value ranked = siteLevel(kSites, shrinkageLoadings(2, kCountSize));
  const Value plain = plainFixed(kSpecies, kCountSize);
  const Value everything =
      with(scaledFixed(4, {}), {{"prior", small(4, {}, kSpecies)},
                                {"designs", ownDesigns()},
                                {"selection", Value::List{selection({1}, {0, 1, 2}, {0.3, 0.5, 0.8})}},
                                {"reducedRank", reducedRank(1)}});
  const Value bySpace = with(siteLevel(kSites, unevenLoadings(2, kCountSize)),
                             {{"space", spaceOf("NNGP", kSites, {{"neighbours", 2}})}});
  const Value gamma = species("hurdle_gamma", size);
  const Value::List amounts{gamma, species("hurdle_lognormal", estimated(distribution("gamma", {12, 14}))),
                            species("hurdle_beta", size)};
  const Value inUnits =
      Fields{{"centres", reals({3, 3, 0})}, {"scales", reals({1, 1, 1})}, {"constantColumns", wholes({0})}};
  return {
      {"amounts and cover, in units of their own",
       with(withPresence(modelOf(kSites, amounts, plainFixed(kSpecies, 0.4),
                                 {siteLevel(kSites, unevenLoadings(2, 0.4))}),
                         hierarchicalNiches(2, kSpecies, 1, 1)),
            {{"standardisation", inUnits}})},
      {"counts with traits and a tree",
       withPresence(modelOf(kSites, {counts, poisson, counts},
                            with(scaledFixed(3, {}), {{"prior", small(3, tree(), kSpecies)}}),
                            {siteLevel(kSites, unevenLoadings(2, kCountSize))}),
                    small(3, tree(), kSpecies))},
      {"beside another family, in space and within pairs",
       withPresence(modelOf(kSites, mixed, plain, {bySpace, pairs}), ofTwo)},
      {"ranked factors with xData and gaps",
       withGaps(withPresence(modelOf(kSites, mixed, plain,
                                     {ranked, withUnitCovariates(level(3, {2, 2, 0, 0, 1, 1},
                                                                       shrinkageLoadings(1, kCountSize)))}),
                             ofTwo))},
      {"own X, an offset, selection and reduced rank",
       with(withPresence(modelOf(kSites, mixed, everything, {ranked}), small(4, {}, 2),
                         Value::List{selection({1}, {0, 2}, {0.3, 0.5, 0.8})}),
            {{"offset", scattered(kSites, kSpecies, 9, 0.5)}})},
  };
}

Scenarios occupancyModels() {
  const Value::List members(kSpecies, species("occupancy"));
  const Value alike =
      matrix(12, 2, {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0.5, -1, 1, 0.5, 0, 1, 0.3, 0.5, 1, -0.6, -1, 0.3});
  return {
      {"occupancy with gaps, and visits that are alike", withVisits(familyModel(members, 1), true, alike)},
      {"occupancy with traits and a tree",
       withVisits(modelOf(kSites, members, scaledFixed(3, tree()), {siteLevel(kSites, unevenLoadings(2, 1))}),
                  false)},
      {"occupancy with gaps, an offset and ranked factors",
       with(withVisits(familyModel(members, 1), true), {{"offset", scattered(kSites, kSpecies, 9)}})},
  };
}

}  // namespace sympatry::testing
