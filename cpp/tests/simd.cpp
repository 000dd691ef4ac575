// The functions in lanes, against the standard library in double precision.
#include <array>
#include <limits>
#include <numeric>

#include "families/probit.hpp"
#include "simd/math.hpp"
#include "support/special.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

// The largest relative error, in units of a float's epsilon, at place(0) … place(1).
template <class Fast, class Exact, class Place>
double worstError(const Fast& fast, const Exact& exact, const Place& place) {
  constexpr int kPoints = 1 << 16;
  double worst = 0;
  for (int first = 0; first < kPoints; first += kLanes) {
    Lanes x{};
    for (int lane = 0; lane < kLanes; ++lane)
      x[lane] = static_cast<float>(place((first + lane + 0.5) / kPoints));
    const Lanes found = fast(x);
    for (int lane = 0; lane < kLanes; ++lane) {
      const double error = std::abs(found[lane] / exact(static_cast<double>(x[lane])) - 1);
      worst = std::isnan(error) ? kInfinity : std::max(worst, error);
    }
  }
  return worst / std::numeric_limits<float>::epsilon();
}

auto evenly(double low, double high) {
  return [=](double share) { return low + (high - low) * share; };
}
auto byRatios(double low, double high) {
  return [=](double share) { return low * std::pow(high / low, share); };
}

TEST_CASE("exp, expm1, softplus and logistic keep their relative precision") {
  for (const auto& place : {evenly(-86, 86), evenly(-1, 1), evenly(-1e-6, 1e-6)}) {
    CHECK_NEAR(worstError([](Lanes x) { return exp(x); }, [](double x) { return std::exp(x); }, place), 0, 2);
    CHECK_NEAR(worstError([](Lanes x) { return expm1(x); }, [](double x) { return std::expm1(x); }, place), 0,
               2);
    CHECK_NEAR(worstError([](Lanes x) { return logistic(x); }, [](double x) { return logistic(x); }, place),
               0, 3);
    CHECK_NEAR(
        worstError([](Lanes x) { return softplus(x).ofValue; }, [](double x) { return softplus(x); }, place),
        0, 4);
    CHECK_NEAR(worstError([](Lanes x) { return softplus(x).ofNegative; },
                          [](double x) { return softplus(-x); }, place),
               0, 4);
  }
}

TEST_CASE("log and log1p keep their relative precision") {
  for (const auto& place : {byRatios(1e-37, 1e38), byRatios(0.5, 2)}) {
    CHECK_NEAR(worstError([](Lanes x) { return log(x); }, [](double x) { return std::log(x); }, place), 0, 3);
    CHECK_NEAR(worstError([](Lanes x) { return log1p(x); }, [](double x) { return std::log1p(x); }, place), 0,
               3);
  }
  CHECK_NEAR(worstError([](Lanes x) { return log1p(x); }, [](double x) { return std::log1p(x); },
                        byRatios(-1e-30, -0.999)),
             0, 3);
}

TEST_CASE("exp stays finite and positive beyond the range of a float") {
  CHECK(std::isfinite(exp(splat(1e30F))[0]) && exp(splat(1e30F))[0] > 1e38F);
  CHECK(exp(splat(-1e30F))[0] > 0 && exp(splat(-1e30F))[0] < 1e-37F);
}

TEST_CASE("the probit's log density is exact to rounding on both sides of its table's edges") {
  const auto lessOne = [](Lanes x) {
    CellLanes cell{};
    cell.predictor = x;
    cell.response = splat(1);
    return ProbitLanes::logDensity(cell) - 1;
  };
  CHECK_NEAR(worstError(
                 lessOne, [](double x) { return logNormalCdf(x) - 1; }, evenly(-9, 9)),
             0, 4);
}

TEST_CASE("sums take every lane once") {
  std::array<float, std::size_t{40} * kLanes> values{};
  std::iota(values.begin(), values.end(), 1.F);
  const auto vector = [&](std::ptrdiff_t position) { return load(values.data() + position * kLanes); };
  const FourFloats four = sums(vector(0), vector(1), vector(2), vector(3));
  for (int position = 0; position < 4; ++position) {
    CHECK_NEAR(sum(vector(position)), kLanes * (position * kLanes + (kLanes + 1) / 2.0), 0);
    CHECK(four[position] == sum(vector(position)));
  }
  CHECK_NEAR(sumOver(std::ssize(values), [&](std::ptrdiff_t at) { return load(&values[at]); }),
             values.back() * (values.back() + 1) / 2, 0);
}

}  // namespace
}  // namespace sympatry::testing
