// The streams' variates, the named distributions and the steps in one dimension.
#include <numeric>

#include "families/family.hpp"
#include "priors/distribution.hpp"
#include "random/steps.hpp"
#include "tests/goodness.hpp"
#include "tests/specs.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

constexpr int kDraws = 40000;
constexpr auto kIdentity = [](double x) { return x; };

// In standard errors, for values of variance 1.
double correlationScore(const std::vector<double>& first, const std::vector<double>& second) {
  return std::inner_product(first.begin(), first.end(), second.begin(), 0.0) / std::sqrt(first.size());
}

std::vector<double> filledBy(void (Stream::*fill)(float*, std::size_t), std::size_t count) {
  std::vector<float> values(count);
  (Stream(5).*fill)(values.data(), count);
  return {values.begin(), values.end()};
}

// By the series of the incomplete gamma function.
double gammaCdf(double shape, double x) {
  double term = std::exp(shape * std::log(x) - x - logGamma(shape + 1));
  double total = 0;
  for (int n = 1; term > 1e-12 || shape + n < x; ++n) total += std::exchange(term, term * x / (shape + n));
  return total;
}

TEST_CASE("uniform, normal and gamma variates follow their distributions") {
  Stream stream(1);
  CHECK(kolmogorov(drawMany(kDraws, [&] { return stream.uniform(); }), kIdentity) < kLargestKolmogorov);
  CHECK(kolmogorov(drawMany(kDraws, [&] { return stream.normal(); }), normalCdf) < kLargestKolmogorov);
  CHECK(kolmogorov(drawMany(kDraws, [&] { return stream.below(7); }), [](double k) { return (k + 1) / 7; }) <
        kLargestKolmogorov);
  for (const double shape : {0.05, 0.5, 1.0, 2.5, 400.0}) {
    const auto draws = drawMany(kDraws, [&] { return stream.gamma(shape); });
    CHECK_MESSAGE(kolmogorov(draws, [=](double x) { return gammaCdf(shape, x); }) < kLargestKolmogorov,
                  std::to_string(shape));
  }
}

TEST_CASE("over-relaxed steps keep their distributions, and land on the far side") {
  Stream stream(7);
  const auto normals = drawMany(kDraws, [&] { return overrelaxNormal(stream.normal(), 0.85, stream); });
  CHECK(kolmogorov(normals, normalCdf) < kLargestKolmogorov);
  CHECK(overrelaxNormal(5, 0.85, stream) < -2);
  for (const double shape : {0.5, 2.0, 9.0, 400.0}) {
    // Many steps, so that a small fault would build up.
    const auto draws = drawMany(kDraws, [&] {
      double x = stream.gamma(shape);
      for (int step = 0; step < 5; ++step) x = overrelaxGamma(x, shape, 0.85, stream);
      return x;
    });
    CHECK_MESSAGE(kolmogorov(draws, [=](double x) { return gammaCdf(shape, x); }) < kLargestKolmogorov,
                  std::to_string(shape));
  }
  CHECK(overrelaxGamma(500, 400, 0.85, stream) < 360);
}

TEST_CASE("Poisson and binomial variates follow their distributions, up to millions") {
  Stream stream(2);
  for (const double mean : {0.01, 3.0, 16.5, 200.0, 1e6}) {
    const auto logMass = [=](double count) {
      return familyNamed("poisson").logDensity(count, {std::log(mean)});
    };
    const auto draws = drawMany(kDraws, [&] { return stream.poisson(mean); });
    CHECK_MESSAGE(kolmogorov(draws, summedMasses(logMass, mean > 1e5 ? mean - 1e4 : 0)) < kLargestKolmogorov,
                  std::to_string(mean));
  }
  for (const Cell& cell : {Cell{0.4, {}, 5}, Cell{-1, {}, 17}, Cell{3, {}, 900}, Cell{-9, {}, 1e6}}) {
    const auto logMass = [=](double count) { return familyNamed("binomial").logDensity(count, cell); };
    const auto draws =
        drawMany(kDraws, [&] { return stream.binomial(cell.trials, logistic(cell.predictor)); });
    CHECK_MESSAGE(kolmogorov(draws, summedMasses(logMass)) < kLargestKolmogorov, std::to_string(cell.trials));
  }
  CHECK(stream.poisson(0) == 0 && stream.binomial(100, 0) == 0 && stream.binomial(100, 1) == 100);
  CHECK_NEAR(stream.poisson(1e20), 1e20, 6e10);
}

TEST_CASE("variates in lanes follow their distributions into the tails, independently") {
  constexpr int kMany = 2000001;
  CHECK(kolmogorov(filledBy(&Stream::fillUniform, kDraws), kIdentity) < kLargestKolmogorov);
  CHECK(kolmogorov(filledBy(&Stream::fillNormal, 5 * kDraws + 1), normalCdf) < kLargestKolmogorov);
  const std::vector<double> normals = filledBy(&Stream::fillNormal, kMany);
  for (const double bound : {-4.0, -3.0, 3.0, 4.0}) {
    const double expected = kMany * normalCdf(-std::abs(bound));
    CHECK_NEAR(std::ranges::count_if(normals, [=](double x) { return x / bound > 1; }), expected,
               4.5 * std::sqrt(expected));
  }
  std::vector<double> squares = normals;
  for (double& x : squares) x = (x * x - 1) / std::numbers::sqrt2;
  CHECK_NEAR(std::reduce(squares.begin(), squares.end()) / std::sqrt(kMany), 0, 4.5);
  // The two of a pair lie a vector apart.
  for (const int lag : {1, 4, 8, 16}) {
    CHECK_NEAR(correlationScore({normals.begin() + lag, normals.end()}, normals), 0, 4.5);
    CHECK_NEAR(correlationScore({squares.begin() + lag, squares.end()}, squares), 0, 4.5);
  }
}

TEST_CASE("a fill writes all its values and no more") {
  for (const auto fill : {&Stream::fillUniform, &Stream::fillNormal}) {
    for (int count = 0; count < 70; ++count) {
      std::vector<float> values(110, 99);
      (Stream(3).*fill)(values.data(), count);
      CHECK(std::ranges::find(values, 99.F) - values.begin() == count &&
            std::ranges::count(values, 99.F) == 110 - count);
    }
  }
}

TEST_CASE("a branch depends on its key alone, and neighbouring keys are independent") {
  Stream used(4);
  used.normal();
  CHECK(used.branch(9).bits() == Stream(4).branch(9).bits());
  CHECK(used.branch(1).branch(2).bits() != used.branch(2).branch(1).bits());
  const auto firstDraws = [](std::uint64_t seed, std::uint64_t label) {
    return drawMany(kDraws, [&] { return Stream(seed).branch(label++).normal(); });
  };
  CHECK(kolmogorov(firstDraws(0, 0), normalCdf) < kLargestKolmogorov);
  CHECK_NEAR(correlationScore(firstDraws(0, 0), firstDraws(0, 1)), 0, 4.5);
  CHECK_NEAR(correlationScore(firstDraws(0, 0), firstDraws(1, 0)), 0, 4.5);
}

struct Named {
  Value spec;
  double (*cdf)(double);
};

std::vector<Named> namedDistributions() {
  return {
      {normal(0.3, 2), [](double x) { return normalCdf((x - 0.3) / 2); }},
      {distribution("student_t", {2, 0.5, 3}),
       [](double x) { return 0.5 + (x - 0.5) / (2 * std::sqrt(18 + square(x - 0.5))); }},
      {distribution("cauchy", {-1, 2}),
       [](double x) { return 0.5 + std::atan((x + 1) / 2) / std::numbers::pi; }},
      {distribution("double_exponential", {0.6, 2}),
       [](double x) { return x < 0.6 ? std::exp((x - 0.6) / 2) / 2 : 1 - std::exp((0.6 - x) / 2) / 2; }},
      {distribution("logistic", {1, 0.5}), [](double x) { return 1 / (1 + std::exp(2 - 2 * x)); }},
      {distribution("uniform", {-1, 3}), [](double x) { return std::clamp((x + 1) / 4, 0.0, 1.0); }},
      {distribution("lognormal", {-0.5, 2}),
       [](double x) { return x > 0 ? normalCdf((std::log(x) + 0.5) / 2) : 0; }},
      {distribution("exponential", {3}), [](double x) { return x > 0 ? -std::expm1(-3 * x) : 0; }},
      {distribution("gamma", {2, 3}),
       [](double x) { return x > 0 ? 1 - (1 + 3 * x) * std::exp(-3 * x) : 0; }},
      {distribution("inv_gamma", {2, 3}),
       [](double x) { return x > 0 ? (1 + 3 / x) * std::exp(-3 / x) : 0; }},
      {distribution("beta", {3, 2}),
       [](double x) { return x >= 1  ? 1
                             : x > 0 ? x * x * x * (4 - 3 * x)
                                     : 0; }},
  };
}

// Calls check(the distribution, its distribution function, its name) for the whole line, (0, ∞) and (0, 1).
template <class Check>
void forEachTruncation(const Check& check) {
  constexpr double kFar = 1e100;
  for (const Named& named : namedDistributions()) {
    for (const auto& [lower, upper] : {std::pair(-kInfinity, kInfinity), {0, kInfinity}, {0, 1}}) {
      const auto cdf = [&, below = named.cdf(std::max(lower, -kFar)),
                        above = named.cdf(std::min(upper, kFar))](double x) {
        return (named.cdf(x) - below) / (above - below);
      };
      check(Distribution::read(named.spec, lower, upper), cdf,
            named.spec["name"].text() + " on " + std::to_string(lower) + ", " + std::to_string(upper));
    }
  }
}

template <class Function>
double slopeOf(const Function& function, double x) {
  return (function(x + 1e-5) - function(x - 1e-5)) / 2e-5;
}

TEST_CASE("named distributions draw in Stan's parameterisation, truncated or not") {
  Stream stream(6);
  forEachTruncation([&](const Distribution& prior, const auto& cdf, const std::string& name) {
    CHECK_MESSAGE(
        kolmogorov(drawMany(kDraws / 4, [&] { return prior.draw(stream); }), cdf) < kLargestKolmogorov, name);
  });
}

TEST_CASE("named distributions have the right densities and scores, on the free scale too") {
  forEachTruncation([](const Distribution& prior, const auto& cdf, const std::string& name) {
    const auto freeCdf = [&](double free) { return cdf(prior.fromFree(free).value); };
    const auto constantAt = [&](double free) {
      return prior.logFreeDensity(free) - std::log(slopeOf(freeCdf, free));
    };
    for (const double free : {-1.2, 0.2, 0.9}) {
      const auto mapped = prior.fromFree(free);
      CHECK_MESSAGE(std::abs(constantAt(free) - constantAt(0)) < 1e-6, name);
      CHECK_NEAR(prior.toFree(mapped.value), free, 1e-12);
      CHECK_NEAR(prior.score(mapped.value) * mapped.slope + mapped.bend,
                 slopeOf([&](double at) { return prior.logFreeDensity(at); }, free), 1e-6);
    }
    CHECK_MESSAGE(
        prior.contains(prior.inside(-1e9)) && prior.contains(prior.inside(1e9)) && prior.freePrecision() > 0,
        name);
    CHECK_MESSAGE((prior.logDensity(-5) == -kInfinity) == (cdf(-5) <= 0), name);
  });
}

TEST_CASE("a distribution without mass in its range, or with wrong parameters, is refused") {
  Stream stream(7);
  CHECK_THROWS_AS(Distribution::read(distribution("uniform", {-2, -1}), 0), InputError);
  CHECK_THROWS_AS(Distribution::read(normal(0, 0)), InputError);
  CHECK_THROWS_AS(Distribution::read(distribution("gamma", {1})), InputError);
  CHECK_THROWS_AS(Distribution::read(normal(-50, 1), 0).draw(stream), InputError);
}

TEST_CASE("a slice step keeps its target, whatever its width") {
  Stream stream(8);
  const auto logDensity = [](double x) { return x > 0 ? std::log(x) - x : -kInfinity; };
  for (const double width : {0.05, 1.0, 300.0}) {
    const auto draws =
        drawMany(kDraws, [&] { return sliceStep(stream.gamma(2), width, logDensity, stream); });
    CHECK(kolmogorov(draws, [](double x) { return gammaCdf(2, x); }) < kLargestKolmogorov);
  }
  CHECK(sliceStep(1, 1, logDensity, stream) != 1);
  CHECK(sliceStep(-1, 1, logDensity, stream) == -1);
}

}  // namespace
}  // namespace sympatry::testing
