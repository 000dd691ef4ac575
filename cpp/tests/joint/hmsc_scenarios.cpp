#include "tests/joint/scenario_parts.hpp"

namespace sympatry::testing {

Scenarios hmscFamilies() {
  const Value scaledProbit = species("probit", estimated(distribution("inv_gamma", {3, 2})));
  const Value poisson = species("lognormal_poisson", fixedAt(0.01));
  const Value negBinomial = species("zi_neg_binomial", estimated(distribution("gamma", {3, 1})),
                                    estimated(distribution("beta", {2, 4})));
  const Value::List mixed{probitSpecies(), lognormalSpecies(), normalSpecies(),
                          probitSpecies(), negBinomial,        species("binomial")};
  return {
      {"normal", familyModel(Value::List(kSpecies, normalSpecies()), kSize)},
      {"normal with gaps",
       withGaps(familyModel(
           {normalSpecies(), normalSpecies(), species("normal", fixedAt(0.5)), normalSpecies()}, kSize))},
      {"probit", familyModel(Value::List(kSpecies, probitSpecies()), 1)},
      {"probit with a variance",
       familyModel({scaledProbit, species("probit", fixedAt(0.4)), scaledProbit}, 1)},
      {"Poisson with offsets", with(familyModel(Value::List(kSpecies, poisson), kCountSize),
                                    {{"offset", scattered(kSites, kSpecies, 9, 0.8)}})},
      {"lognormal Poisson", familyModel(Value::List(kSpecies, lognormalSpecies()), kCountSize)},
      {"mixed families with gaps", withGaps(familyModel(mixed, kCountSize))},
  };
}

Scenarios hmscNiches() {
  const Value bySpecies = Value::List{selection({1}, {0, 1, 2}, {0.3, 0.5, 0.8})};
  const Value overlapping =
      Value::List{selection({2, 1}, {1, 1, 0}, {0.6, 0.4}), selection({0, 2}, {0, 2, 2}, {0.7, 0.2, 0.5})};
  return {
      {"traits and a tree", nicheModel(scaledFixed(3, tree()))},
      {"traits and a correlation matrix", nicheModel(scaledFixed(3, correlationMatrix()))},
      {"selection", nicheModel(with(scaledFixed(3, {}), {{"selection", bySpecies}}))},
      {"overlapping selection with a tree",
       nicheModel(with(scaledFixed(3, tree()), {{"selection", overlapping}}))},
      {"reduced rank", nicheModel(with(scaledFixed(5, {}), {{"reducedRank", reducedRank(2)}}))},
      {"own X, selection and reduced rank",
       with(nicheModel(
                with(scaledFixed(4, correlationMatrix()),
                     {{"designs", ownDesigns()}, {"selection", bySpecies}, {"reducedRank", reducedRank(1)}})),
            {{"offset", scattered(kSites, kSpecies, 9)}})},
  };
}

Scenarios hmscLevels() {
  const Value crossing = level(4, {0, 3, 0, 3, 1, 0}, shrinkageLoadings(2, kSize));
  const Value adaptive = with(shrinkageLoadings(1, kSize), {{"maxFactors", 3}});
  // A wide gap between the factors' scales takes a swap of two factors through several stages.
  const Value steep = with(shrinkagePrior(1.2), {{"a2", 8}, {"b2", 1}});
  const Value steepLoadings = with(shrinkageLoadings(3, kSize), {{"shrinkage", Value::List{steep}}});
  return {
      {"three factors of unlike size", levelModel({siteLevel(kSites, steepLoadings)})},
      {"nested levels", levelModel({siteLevel(kSites, shrinkageLoadings(2, kSize)), pairLevel(2)})},
      {"crossed levels, and a unit without sites", levelModel({pairLevel(1), crossing})},
      {"xData", levelModel({withUnitCovariates(crossing), pairLevel(1)})},
      {"adapted factors", levelModel({siteLevel(kSites, adaptive)})},
  };
}

Scenarios hmscSpace() {
  const Value distances = matrix(3, 3, {0, 1, 3, 1, 0, 2.5, 3, 2.5, 0});
  const Value globe =
      spaceOf("Full", kSites, {{"coordinates", scattered(kSites, 2, 8, 0.01)}, {"longlat", true}});
  const Value knots = scattered(2, 2, 10);
  return {
      {"Full", levelModel({spatialSites(2, globe)})},
      {"Full by distances, around sites",
       levelModel({with(pairLevel(1),
                        {{"space", spaceOf("Full", 3, {{"coordinates", {}}, {"distances", distances}})}}),
                   siteLevel(kSites, shrinkageLoadings(1, kSize))})},
      {"NNGP within pairs",
       levelModel({spatialSites(2, spaceOf("NNGP", kSites, {{"neighbours", 2}})), pairLevel(1)})},
      {"NNGP with xData and empty units",
       levelModel({withUnitCovariates(sparseLevel(1, spaceOf("NNGP", 6, {{"neighbours", 1}})))})},
      {"GPP with empty units", levelModel({sparseLevel(2, spaceOf("GPP", 6, {{"knots", knots}}))})},
  };
}

// Small variances beside large loadings, so that a factor is often anchored to one species.
Scenarios hmscAnchors() {
  const Value::List members{species("normal", estimated(distribution("inv_gamma", {3, 0.8}))),
                            species("normal", estimated(distribution("inv_gamma", {4, 2}))),
                            species("gaussian", estimated(distribution("gamma", {8, 12})))};
  const Value emptyUnits = level(8, {6, 3, 0, 7, 5, 2}, shrinkageLoadings(2, 0.8));
  const Value knots = scattered(2, 2, 10);
  return {
      {"anchors with gaps and empty units", withGaps(levelModel({emptyUnits}, members))},
      {"anchors beside presences and a fixed variance, with gaps",
       withGaps(familyModel({probitSpecies(), members[0], species("normal", fixedAt(0.5)),
                             species("probit", fixedAt(2)), members[2]},
                            0.8))},
      {"anchors beside logistic presences", familyModel({members[0], species("binomial"), members[2]}, 0.8)},
      {"anchors in Full", levelModel({spatialSites(2, spaceOf("Full", kSites))}, members)},
      {"anchors in NNGP within pairs",
       levelModel({spatialSites(1, spaceOf("NNGP", kSites, {{"neighbours", 2}})), pairLevel(1)}, members)},
      {"anchors in GPP with empty units",
       levelModel({with(emptyUnits, {{"space", spaceOf("GPP", 8, {{"knots", knots}})}})}, members)},
  };
}

Scenarios classicModels() {
  return {
      {"classic logit with traits", classicModel(species("binomial"), 2, 1)},
      {"classic Poisson", classicModel(species("poisson"), 1, kCountSize)},
      {"classic normal", classicModel(species("gaussian", fixedAt(1.3)), 1, kSize)},
  };
}

}  // namespace sympatry::testing
