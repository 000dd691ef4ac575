// What the scenarios of hmsc() and community() are built from.
#pragma once

#include "tests/joint/scenarios.hpp"

namespace sympatry::testing {

// Counts need small effects: a chain seldom gets in or out of the far tail, where they pin L down.
constexpr double kCountSize = 0.22;
constexpr double kSize = 0.6;

inline Value normalSpecies() { return species("normal", estimated(distribution("inv_gamma", {4, 4}))); }
inline Value probitSpecies() { return species("probit", fixedAt(1)); }
inline Value lognormalSpecies() {
  return species("lognormal_poisson", estimated(distribution("inv_gamma", {5, 1.5})));
}
inline Value::List mixedSpecies() {
  return {normalSpecies(), probitSpecies(), species("normal", fixedAt(1.5))};
}

inline Value plainFixed(int speciesCount, double size) {
  return fixedEffects(withIntercept(kSites, 2, 1), hierarchicalNiches(2, speciesCount, 1, size));
}

inline Value familyModel(const Value::List& members, double size) {
  return modelOf(kSites, members, plainFixed(static_cast<int>(members.size()), size),
                 {siteLevel(kSites, shrinkageLoadings(2, size))});
}

inline Value nicheModel(const Value& fixed) {
  return modelOf(kSites, mixedSpecies(), fixed, {siteLevel(kSites, shrinkageLoadings(1, kSize))});
}

// The covariate is constant within the pairs of sites.
inline Value levelModel(const Value::List& levels, const Value::List& members = mixedSpecies()) {
  const Value design = matrix(kSites, 2, {1, 1, 1, 1, 1, 1, -1, -1, 0.3, 0.3, 0.8, 0.8});
  return modelOf(kSites, members, fixedEffects(design, hierarchicalNiches(2, kSpecies, 1, kSize)), levels);
}

inline Value pairLevel(int factors) {
  return level(3, {2, 2, 0, 0, 1, 1}, shrinkageLoadings(factors, kSize));
}

inline Value rhoGrid() {
  return Fields{{"grid", reals({0, 0.3, 0.6, 0.8, 0.95, 1})}, {"masses", reals({3, 1, 0, 2, 2, 1})}};
}

// Not ultrametric, with a polytomy, an edge of length 0 and a leaf that is no species.
inline Value tree() {
  return with(rhoGrid(), {{"kind", "tree"},
                          {"parents", wholes({-1, 0, 1, 1, 1, 0, 5})},
                          {"lengths", reals({0, 2, 0.4, 1, 3, 0, 1.5})},
                          {"tips", wholes({3, 2, 6})}});
}

inline Value correlationMatrix() {
  return with(rhoGrid(), {{"kind", "matrix"}, {"correlation", banded(kSpecies, 1, 0.8)}});
}

// X and the traits were centred and scaled.
inline Value scaledFixed(int rows, const Value& phylogeny) {
  const Value niches = with(hierarchicalNiches(rows, kSpecies, 2, kSize),
                            {{"traitTransform", matrix(2, 2, {1, 0, -0.7, 2})}, {"phylogeny", phylogeny}});
  return with(fixedEffects(withIntercept(kSites, 3, 2, 0.7), niches),
              {{"transform", matrix(3, 3, {1, 0, 0, 0.6, 0.5, 0, -1.2, 0, 3})}});
}

inline Value selection(std::vector<std::int32_t> columns, std::vector<std::int32_t> groups,
                       std::vector<double> probabilities) {
  return Fields{{"columns", std::move(columns)},
                {"groups", std::move(groups)},
                {"probabilities", std::move(probabilities)}};
}

inline Value reducedRank(int rank) {
  return Fields{{"design", scattered(kSites, 3, 3, 0.6)},
                {"centres", reals({0.5, -1, 0})},
                {"scales", reals({2, 0.5, 1})},
                {"rank", rank},
                {"shrinkage", shrinkagePrior(0.7)}};
}

inline Value ownDesigns() {
  return Value::List{withIntercept(kSites, 3, 4, 0.7), withIntercept(kSites, 3, 5, 0.7),
                     withIntercept(kSites, 3, 6, 0.7)};
}

inline Value withUnitCovariates(const Value& given) {
  const Value priors = Value::List{shrinkagePrior(kSize), with(shrinkagePrior(0.4), {{"nu", 3}, {"a2", 30}})};
  return with(given, {{"covariates", withIntercept(given["units"].count(), 2, 7)},
                      {"loadings", with(given["loadings"], {{"shrinkage", priors}})}});
}

inline Value spaceOf(const char* method, int units, const Fields& fields = {}) {
  const Value space = Fields{{"method", method},
                             {"coordinates", scattered(units, 2, 8)},
                             {"grid", reals({0, 0.5, 1, 2, 4, 8, 16})},
                             {"masses", reals({3, 1, 2, 1, 0, 2, 1})}};
  return with(space, fields);
}

// Units 1 and 4 have no sites.
inline Value sparseLevel(int factors, const Value& space) {
  return with(level(6, {3, 3, 0, 0, 5, 2}, shrinkageLoadings(factors, 0.8)), {{"space", space}});
}
inline Value spatialSites(int factors, const Value& space) {
  return with(siteLevel(kSites, shrinkageLoadings(factors, 0.8)), {{"space", space}});
}

inline Value classicModel(const Value& member, int traits, double size) {
  const Value niches =
      with(hierarchicalNiches(2, kSpecies, traits, size), {{"gammaCovariance", {}}, {"gammaWeight", 2.5}});
  const Value effect = Fields{{"groups", 4},
                              {"groupOfSite", wholes({0, 0, 3, 1, 1, 1})},
                              {"variance", normal(size * size, size * size)}};
  return with(
      modelOf(kSites, Value::List(kSpecies, member), fixedEffects(withIntercept(kSites, 2, 1), niches), {}),
      {{"communityEffect", effect}});
}

inline Value unevenLoadings(int factors, double size = kSize) {
  return Fields{{"kind", "exchangeable"},
                {"factors", factors},
                {"nu", 7},
                {"factorNu", 5},
                {"scale", normal(size, size / 2)}};
}

// The presences of the model's hurdles take these priors.
inline Value withPresence(const Value& model, const Value& prior, const Value& switches = {}) {
  return with(model, {{"presence", Fields{{"prior", prior}, {"selection", switches}}}});
}

// Site 2 has no visit, and the others from one to four, in no order.
inline Value withVisits(const Value& model, bool hasGaps, const Value& design = withIntercept(12, 2, 13)) {
  const Value sites = wholes({0, 3, 1, 0, 5, 4, 3, 0, 1, 5, 0, 3});
  constexpr int kVisits = 12;
  const Value fixed = with(fixedEffects(design, hierarchicalNiches(2, kSpecies, 2, 1)),
                           {{"transform", matrix(2, 2, {1, 0, 0.6, 0.5})}});
  const Value visits =
      Fields{{"siteOfVisit", sites}, {"responses", filled(kVisits, kSpecies, 0)}, {"fixed", fixed}};
  return with(model, {{"detection", hasGaps ? withGaps(visits) : visits}});
}

}  // namespace sympatry::testing
