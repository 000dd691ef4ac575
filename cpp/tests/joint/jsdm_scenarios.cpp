#include "tests/joint/scenarios.hpp"

namespace sympatry::testing {
namespace {

Value independent(const Value& prior) { return Fields{{"kind", "independent"}, {"prior", prior}}; }
Value correlated(const Value& z, const Value& scales, double concentration) {
  return Fields{{"kind", "correlated"}, {"z", z}, {"scales", scales}, {"concentration", concentration}};
}

Value gllvm(int factors, const Value& entries, const Value& scale, const Value& scores = {}) {
  return with(
      siteLevel(kSites,
                Fields{{"kind", "triangular"}, {"factors", factors}, {"entries", entries}, {"scale", scale}}),
      {{"scores", scores}});
}

Value mglmm(const Value& scales, double concentration, const Value& scores = {}) {
  return with(
      siteLevel(kSites, Fields{{"kind", "cholesky"}, {"scales", scales}, {"concentration", concentration}}),
      {{"scores", scores}});
}

Value siteIntercept(bool isGrouped, const Value& effects, const Value& mean, const Value& scale) {
  return Fields{{"groups", isGrouped ? 3 : kSites},
                {"groupOfSite", isGrouped ? wholes({1, 0, 0, 2, 1, 1}) : wholes({0, 1, 2, 3, 4, 5})},
                {"effects", effects},
                {"mean", mean},
                {"scale", scale}};
}

// The last species' parameters follow covariates, if it has any.
Value jsdm(const Value::List& members, const Value& niches, const Value& method, const Value& intercept = {},
           int columns = 2) {
  const Value& last = members.back();
  const auto designFor = [&](const char* parameter, int seed) {
    return last.has(parameter) && last[parameter]["kind"].text() == "covariate"
               ? withIntercept(kSites, 2, seed)
               : Value();
  };
  return with(
      modelOf(kSites, members, fixedEffects(withIntercept(kSites, columns, 1, 0.8), niches), {method}),
      {{"trials", reals({3, 1, 5, 0, 2, 4})},
       {"siteIntercept", intercept},
       {"dispersionDesign", designFor("dispersion", 2)},
       {"zeroInflationDesign", designFor("zeroInflation", 3)}});
}

struct FamilyCase {
  const char* name;
  Value::List members;
  double size;
};

std::vector<FamilyCase> familyCases() {
  const Value sigma = estimated(distribution("gamma", {8, 7}));
  const Value otherSigma = estimated(distribution("uniform", {0.4, 2}));
  const Value kappa = estimated(normal(1, 2));
  const Value otherKappa = estimated(distribution("lognormal", {0.5, 1}));
  const Value zi = estimated(distribution("beta", {1, 2}));
  const Value otherZi = estimated(distribution("cauchy", {0.2, 0.3}));
  const Value shape = byCovariates(normal(0.2, 0.25));
  const Value zeros = byCovariates(distribution("student_t", {4, -0.5, 0.8}));
  const Value binomial = with(species("binomial"), {{"usesTrials", true}});
  return {
      {"gaussian",
       {species("gaussian", sigma), species("gaussian", otherSigma), species("gaussian", sigma)},
       0.7},
      {"gaussian by covariates",
       {species("gaussian", sigma), species("gaussian", shape), species("gaussian", shape)},
       0.6},
      {"bernoulli", Value::List(kSpecies, species("binomial")), 1.2},
      {"binomial", Value::List(kSpecies, binomial), 0.8},
      {"poisson", Value::List(kSpecies, species("poisson")), 0.4},
      {"neg_binomial",
       {species("neg_binomial", kappa), species("neg_binomial", otherKappa),
        species("neg_binomial", byCovariates(normal(0.3, 0.8)))},
       0.5},
      {"zi_poisson",
       {species("zi_poisson", {}, zi), species("zi_poisson", {}, otherZi), species("zi_poisson", {}, zeros)},
       0.4},
      {"zi_neg_binomial",
       {species("zi_neg_binomial", kappa, zi), species("zi_neg_binomial", shape, otherZi),
        species("zi_neg_binomial", shape, zeros)},
       0.5},
  };
}

}  // namespace

// Both forms of betaParam and both site intercepts take turns.
Scenarios jsdmFamilies() {
  Scenarios scenarios;
  for (const auto& [name, members, size] : familyCases()) {
    const Value scale = distribution("gamma", {8, 8 / size});
    for (const bool isGllvm : {true, false}) {
      const std::size_t turn = scenarios.size();
      const Value niches =
          turn % 4 == 0 || turn % 4 == 3 ? correlated(normal(0, 1), scale, 1) : independent(normal(0, size));
      const Value intercept = turn % 3 == 0 ? Value()
                                            : siteIntercept(turn % 3 == 1, normal(0, 1), normal(0, size / 2),
                                                            normal(0, size / 2));
      scenarios.push_back(
          {name + std::string(isGllvm ? " gllvm" : " mglmm"),
           jsdm(members, niches, isGllvm ? gllvm(2, normal(0, 0.7), scale) : mglmm(scale, 1), intercept)});
    }
  }
  return scenarios;
}

Scenarios jsdmPriors() {
  const Value::List members(kSpecies, species("binomial"));
  const Value student = distribution("student_t", {4, 0.3, 0.7});
  const Value laplace = distribution("double_exponential", {-0.3, 0.6});
  const Value logistic = distribution("logistic", {0.4, 0.5});
  const Value uniform = distribution("uniform", {-1, 1.8});
  const Value lognormal = distribution("lognormal", {-0.4, 0.5});
  const Value exponential = distribution("exponential", {1.5});
  const Value gamma = distribution("gamma", {2, 2.5});
  const Value invGamma = distribution("inv_gamma", {4, 2.5});
  const Value beta = distribution("beta", {2, 1.5});
  const Value shifted = normal(0.5, 0.7);
  const Value::List gaussians(4, species("gaussian", estimated(distribution("lognormal", {0, 0.4}))));
  return {
      {"gaussian gllvm with gaps", withGaps(jsdm(gaussians, independent(laplace), gllvm(2, logistic, beta)))},
      {"gaussian mglmm with gaps", withGaps(jsdm(gaussians, independent(laplace), mglmm(gamma, 2)))},
      {"off-centre gllvm",
       jsdm(members, correlated(shifted, shifted, 2), gllvm(3, normal(-0.4, 0.8), shifted, shifted),
            siteIntercept(true, shifted, shifted, shifted), 3)},
      {"off-centre mglmm", jsdm(members, independent(shifted), mglmm(shifted, 2.5, shifted),
                                siteIntercept(false, shifted, shifted, gamma))},
      {"heavy-tailed gllvm", jsdm(members, independent(student), gllvm(2, laplace, invGamma, student),
                                  siteIntercept(false, logistic, laplace, exponential))},
      {"heavy-tailed mglmm",
       jsdm(members, correlated(laplace, distribution("student_t", {5, 0, 1}), 1.5),
            mglmm(lognormal, 0.5, logistic), siteIntercept(true, student, laplace, beta), 3)},
      {"bounded gllvm", jsdm(members, correlated(uniform, lognormal, 1),
                             gllvm(2, uniform, distribution("uniform", {0.3, 1.5}), uniform),
                             siteIntercept(true, uniform, uniform, gamma))},
      {"positive gllvm", jsdm(members, independent(beta), gllvm(2, gamma, beta, lognormal),
                              siteIntercept(false, exponential, normal(-2, 0.5), invGamma))},
      {"bounded mglmm", jsdm(members, correlated(gamma, uniform, 2), mglmm(uniform, 1, uniform))},
      {"gllvm without X", jsdm(members, independent(shifted), gllvm(1, logistic, exponential), {}, 0)},
  };
}

}  // namespace sympatry::testing
