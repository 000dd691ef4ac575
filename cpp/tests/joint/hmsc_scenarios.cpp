#include "tests/joint/scenarios.hpp"

namespace sympatry::testing {
namespace {

// Counts need small effects: a chain seldom gets in or out of the far tail, where they pin L down.
constexpr double kCountSize = 0.22;
constexpr double kSize = 0.6;

Value normalSpecies() { return species("normal", estimated(distribution("inv_gamma", {4, 4}))); }
Value probitSpecies() { return species("probit", fixedAt(1)); }
Value lognormalSpecies() {
  return species("lognormal_poisson", estimated(distribution("inv_gamma", {5, 1.5})));
}
Value::List mixedSpecies() { return {normalSpecies(), probitSpecies(), species("normal", fixedAt(1.5))}; }

Value plainFixed(int speciesCount, double size) {
  return fixedEffects(withIntercept(kSites, 2, 1), hierarchicalNiches(2, speciesCount, 1, size));
}

Value familyModel(const Value::List& members, double size) {
  return modelOf(kSites, members, plainFixed(static_cast<int>(members.size()), size),
                 {siteLevel(kSites, shrinkageLoadings(2, size))});
}

Value nicheModel(const Value& fixed) {
  return modelOf(kSites, mixedSpecies(), fixed, {siteLevel(kSites, shrinkageLoadings(1, kSize))});
}

// The covariate is constant within the pairs of sites.
Value levelModel(const Value::List& levels, const Value::List& members = mixedSpecies()) {
  const Value design = matrix(kSites, 2, {1, 1, 1, 1, 1, 1, -1, -1, 0.3, 0.3, 0.8, 0.8});
  return modelOf(kSites, members, fixedEffects(design, hierarchicalNiches(2, kSpecies, 1, kSize)), levels);
}

Value pairLevel(int factors) { return level(3, {2, 2, 0, 0, 1, 1}, shrinkageLoadings(factors, kSize)); }

Value rhoGrid() {
  return Fields{{"grid", reals({0, 0.3, 0.6, 0.8, 0.95, 1})}, {"masses", reals({3, 1, 0, 2, 2, 1})}};
}

// Not ultrametric, with a polytomy, an edge of length 0 and a leaf that is no species.
Value tree() {
  return with(rhoGrid(), {{"kind", "tree"},
                          {"parents", wholes({-1, 0, 1, 1, 1, 0, 5})},
                          {"lengths", reals({0, 2, 0.4, 1, 3, 0, 1.5})},
                          {"tips", wholes({3, 2, 6})}});
}

Value correlationMatrix() {
  return with(rhoGrid(), {{"kind", "matrix"}, {"correlation", banded(kSpecies, 1, 0.8)}});
}

// X and the traits were centred and scaled.
Value scaledFixed(int rows, const Value& phylogeny) {
  const Value niches = with(hierarchicalNiches(rows, kSpecies, 2, kSize),
                            {{"traitTransform", matrix(2, 2, {1, 0, -0.7, 2})}, {"phylogeny", phylogeny}});
  return with(fixedEffects(withIntercept(kSites, 3, 2, 0.7), niches),
              {{"transform", matrix(3, 3, {1, 0, 0, 0.6, 0.5, 0, -1.2, 0, 3})}});
}

Value selection(std::vector<std::int32_t> columns, std::vector<std::int32_t> groups,
                std::vector<double> probabilities) {
  return Fields{{"columns", std::move(columns)},
                {"groups", std::move(groups)},
                {"probabilities", std::move(probabilities)}};
}

Value reducedRank(int rank) {
  return Fields{{"design", scattered(kSites, 3, 3, 0.6)},
                {"centres", reals({0.5, -1, 0})},
                {"scales", reals({2, 0.5, 1})},
                {"rank", rank},
                {"shrinkage", shrinkagePrior(0.7)}};
}

Value ownDesigns() {
  return Value::List{withIntercept(kSites, 3, 4, 0.7), withIntercept(kSites, 3, 5, 0.7),
                     withIntercept(kSites, 3, 6, 0.7)};
}

Value withUnitCovariates(const Value& given) {
  const Value priors = Value::List{shrinkagePrior(kSize), with(shrinkagePrior(0.4), {{"nu", 3}, {"a2", 30}})};
  return with(given, {{"covariates", withIntercept(given["units"].count(), 2, 7)},
                      {"loadings", with(given["loadings"], {{"shrinkage", priors}})}});
}

Value spaceOf(const char* method, int units, const Fields& fields = {}) {
  const Value space = Fields{{"method", method},
                             {"coordinates", scattered(units, 2, 8)},
                             {"grid", reals({0, 0.5, 1, 2, 4, 8, 16})},
                             {"masses", reals({3, 1, 2, 1, 0, 2, 1})}};
  return with(space, fields);
}

// Units 1 and 4 have no sites.
Value sparseLevel(int factors, const Value& space) {
  return with(level(6, {3, 3, 0, 0, 5, 2}, shrinkageLoadings(factors, 0.8)), {{"space", space}});
}
Value spatialSites(int factors, const Value& space) {
  return with(siteLevel(kSites, shrinkageLoadings(factors, 0.8)), {{"space", space}});
}

Value classicModel(const Value& member, int traits, double size) {
  const Value niches =
      with(hierarchicalNiches(2, kSpecies, traits, size), {{"gammaCovariance", {}}, {"gammaWeight", 2.5}});
  const Value effect = Fields{{"groups", 4},
                              {"groupOfSite", wholes({0, 0, 3, 1, 1, 1})},
                              {"variance", normal(size * size, size * size)}};
  return with(
      modelOf(kSites, Value::List(kSpecies, member), fixedEffects(withIntercept(kSites, 2, 1), niches), {}),
      {{"communityEffect", effect}});
}

Value unevenLoadings(int factors, double size = kSize) {
  return Fields{{"kind", "exchangeable"},
                {"factors", factors},
                {"nu", 7},
                {"factorNu", 5},
                {"scale", normal(size, size / 2)}};
}

// The presences of the model's hurdles take these priors.
Value withPresence(const Value& model, const Value& prior, const Value& switches = {}) {
  return with(model, {{"presence", Fields{{"prior", prior}, {"selection", switches}}}});
}

// Site 2 has no visit, and the others from one to four, in no order.
Value withVisits(const Value& model, bool hasGaps, const Value& design = withIntercept(12, 2, 13)) {
  const Value sites = wholes({0, 3, 1, 0, 5, 4, 3, 0, 1, 5, 0, 3});
  constexpr int kVisits = 12;
  const Value fixed = with(fixedEffects(design, hierarchicalNiches(2, kSpecies, 2, 1)),
                           {{"transform", matrix(2, 2, {1, 0, 0.6, 0.5})}});
  const Value visits =
      Fields{{"siteOfVisit", sites}, {"responses", filled(kVisits, kSpecies, 0)}, {"fixed", fixed}};
  return with(model, {{"detection", hasGaps ? withGaps(visits) : visits}});
}

}  // namespace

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

Scenarios classicModels() {
  return {
      {"classic logit with traits", classicModel(species("binomial"), 2, 1)},
      {"classic Poisson", classicModel(species("poisson"), 1, kCountSize)},
      {"classic normal", classicModel(species("gaussian", fixedAt(1.3)), 1, kSize)},
  };
}

}  // namespace sympatry::testing
