#include "tests/joint/scenario_parts.hpp"

namespace sympatry::testing {

Scenarios exchangeableLevels() {
  const auto loadings = [](int factors, double size = kSize) -> Value {
    return Fields{
        {"kind", "exchangeable"}, {"factors", factors}, {"nu", 7}, {"scale", normal(size, size / 2)}};
  };
  const auto uneven = [&](int factors, double size = kSize) {
    return with(loadings(factors, size), {{"factorNu", 5}});
  };
  const auto pairs = [&](int factors) { return level(3, {2, 2, 0, 0, 1, 1}, uneven(factors)); };
  const auto inSpace = [](const Value& given, const Value& space) { return with(given, {{"space", space}}); };
  const Value bounded = with(loadings(2), {{"scale", distribution("uniform", {0.3, 1.2})}});
  const Value positive =
      Fields{{"grid", reals({0.3, 0.5, 1, 2, 4, 8, 16})}, {"masses", reals({1, 1, 2, 1, 1, 2, 1})}};
  const Value neighbours = with(spaceOf("NNGP", kSites, {{"neighbours", 2}}),
                                {{"grid", positive["grid"]}, {"masses", positive["masses"]}});
  const Value offsets = scattered(kSites, kSpecies, 9, 0.5);
  const Value switched =
      with(scaledFixed(3, {}), {{"selection", Value::List{selection({1}, {0, 1, 2}, {0.3, 0.5, 0.8})}}});
  const Value pooledLognormal = species(
      "lognormal_poisson",
      with(estimated(distribution("inv_gamma", {5, 5})), {{"scale", distribution("inv_gamma", {6, 1.5})}}));
  const Value::List counts{species("poisson"), pooledLognormal,
                           species("neg_binomial", estimated(distribution("gamma", {6, 2})))};
  return {
      {"presences with traits and a tree",
       modelOf(kSites, Value::List(kSpecies, probitSpecies()), scaledFixed(3, tree()),
               {siteLevel(kSites, uneven(3, 1))})},
      {"presences at two levels, with selection, offsets and gaps",
       withGaps(with(modelOf(kSites, Value::List(kSpecies, probitSpecies()), switched,
                             {siteLevel(kSites, loadings(1)), pairs(2)}),
                     {{"offset", offsets}}))},
      {"counts with offsets and gaps", withGaps(with(modelOf(kSites, counts, plainFixed(kSpecies, kCountSize),
                                                             {siteLevel(kSites, loadings(2, kCountSize))}),
                                                     {{"offset", offsets}}))},
      {"nested, with more factors than species", levelModel({siteLevel(kSites, loadings(4)), pairs(2)})},
      {"within and around ranked factors",
       levelModel({siteLevel(kSites, shrinkageLoadings(2, kSize)),
                   level(3, {2, 2, 0, 0, 1, 1}, with(bounded, {{"factorNu", 5}})),
                   level(2, {1, 1, 0, 0, 1, 1}, shrinkageLoadings(1, kSize))})},
      {"so coarse that it enters by unit",
       levelModel({inSpace(level(2, {1, 1, 0, 0, 1, 1}, uneven(6)), spaceOf("Full", 2)),
                   siteLevel(kSites, uneven(2))})},
      {"NNGP within pairs", levelModel({inSpace(siteLevel(kSites, uneven(3)), neighbours), pairs(1)})},
      {"with coefficients that follow two levels",
       modelOf(12, Value::List(kSpecies, probitSpecies()),
               fixedEffects(withIntercept(12, 2, 1), hierarchicalNiches(2, kSpecies, 1, kSize)),
               {inSpace(siteLevel(12, uneven(2)), spaceOf("NNGP", 12, {{"neighbours", 2}})),
                level(3, {0, 1, 2, 0, 1, 2, 0, 0, 0, 1, 2, 2}, uneven(2))})},
      {"Full around sites",
       levelModel({inSpace(pairs(2), spaceOf("Full", 3)), siteLevel(kSites, loadings(2))})},
      {"GPP with empty units", levelModel({inSpace(level(6, {3, 3, 0, 0, 5, 2}, bounded),
                                                   spaceOf("GPP", 6, {{"knots", scattered(2, 2, 10)}}))})},
  };
}

// The first slope's variable is twice a column of X, and the second's is in no column.
Scenarios randomSlopes() {
  const Value design = matrix(kSites, 2, {1, 1, 1, 1, 1, 1, -0.7, 0.2, 0.6, -0.1, 0.4, 0});
  const Value slopes = matrix(kSites, 2, {-1.4, 0.4, 1.2, -0.2, 0.8, 0, 1, 0.3, -0.6, 1.5, -1, 0.2});
  const auto model = [&](const Value::List& levels, const Value::List& members = mixedSpecies()) {
    const Value fixed = fixedEffects(design, hierarchicalNiches(2, kSpecies, 1, kSize));
    return with(modelOf(kSites, members, fixed, levels), {{"slopes", slopes}});
  };
  const auto slope = [](const Value& given, int column) { return with(given, {{"slope", column}}); };
  const Value pairs = level(3, {2, 2, 0, 0, 1, 1}, unevenLoadings(2));
  const Value halves = level(2, {1, 1, 0, 0, 1, 1}, unevenLoadings(6));
  return {
      {"an intercept and nested slopes", model({pairs, slope(pairs, 0), slope(halves, 0)})},
      {"slopes of two variables, for presences",
       model({slope(pairs, 1), slope(halves, 0)}, Value::List(kSpecies, probitSpecies()))},
      {"ranked slopes, for normal species",
       model({slope(pairLevel(2), 0), slope(siteLevel(kSites, shrinkageLoadings(1, kSize)), 1)},
             Value::List(kSpecies, normalSpecies()))},
      {"a slope that varies in space", model({with(slope(pairs, 0), {{"space", spaceOf("Full", 3)}})})},
  };
}

// Of six columns, the second and the fifth are one curve, and the third and the last another.
Scenarios curves() {
  const auto fixed = [](int traits, const Value& phylogeny) {
    const Value curves = Fields{{"rows", Value::List{wholes({1, 4}), wholes({2, 5})}},
                                {"trait", 0},
                                {"scale", distribution("lognormal", {-0.7, 0.5})},
                                {"deviation", distribution("gamma", {5, 8})}};
    const Value niches =
        with(hierarchicalNiches(2, kSpecies, traits, kSize), {{"curves", curves}, {"phylogeny", phylogeny}});
    return fixedEffects(withIntercept(kSites, 6, 2, 0.6), niches);
  };
  const Value sites = siteLevel(kSites, unevenLoadings(2));
  return {
      {"curves alone, with gaps", withGaps(modelOf(kSites, mixedSpecies(), fixed(1, {}), {}))},
      {"curves with traits and a tree", nicheModel(fixed(2, tree()))},
      {"curves of presences", modelOf(kSites, Value::List(kSpecies, probitSpecies()), fixed(2, {}), {sites})},
  };
}

// Some units share a place, and some a time. With all earlier units for neighbours, NNGP is exact.
Scenarios spaceWithTime() {
  const auto field = [](const char* method, double size, bool longlat) {
    std::vector<double> places{0, 0, 1, 1, -0.5, 0.4, 0, 0, 0.3, 0.3, 1, -1, 0, 1, 0, 2, 1, 3.5};
    for (double& coordinate : std::span(places).first(std::size_t{2} * kSites)) coordinate *= size;
    const Value time =
        Fields{{"grid", reals({0.5, 1, 2, 4, 8})}, {"masses", reals({1, 2, 1, 3, 1})}, {"pace", 0.7}};
    const Value space = Fields{{"method", method},
                               {"neighbours", kSites - 1},
                               {"longlat", longlat},
                               {"time", time},
                               {"coordinates", matrix(kSites, 3, places)},
                               {"grid", reals({0.3, 0.6, 1, 2, 4, 8})},
                               {"masses", reals({1, 1, 2, 1, 3, 1})}};
    return with(siteLevel(kSites, unevenLoadings(2)), {{"space", space}});
  };
  return {
      {"Full, on the globe", levelModel({field("Full", 0.01, true)})},
      {"NNGP within pairs",
       levelModel({field("NNGP", 1, false), level(3, {2, 2, 0, 0, 1, 1}, unevenLoadings(1))})},
  };
}

}  // namespace sympatry::testing
