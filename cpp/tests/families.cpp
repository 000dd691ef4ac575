// The scalar families against R, and the kernels in lanes against the scalar families.
#include <sstream>

#include "families/lognormal_poisson.hpp"
#include "families/tweedie_series.hpp"
#include "tests/fixtures/family_values.hpp"
#include "tests/goodness.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

TEST_CASE("every family has log densities from R, and agrees with them") {
  for (const Family* family : allFamilies())
    CHECK_MESSAGE(std::ranges::count(kFamilyValues, family->name, &FamilyValue::family) > 0, family->name);
  for (const auto& [name, response, cell, expected] : kFamilyValues) {
    const Family& family = familyNamed(name);
    const double relative = family.hasResiduals ? 1e-6 : 1e-9;
    CHECK_NEAR(family.logDensity(response, cell), expected, relative * std::abs(expected));
  }
}

// `positive` is the value of each positive parameter, and `probability` of each probability. The others
// follow them.
Cell cellOf(const Family& family, double predictor, double positive, double probability, double trials = 1) {
  Cell cell{predictor, {}, trials, kCuts, -0.4};
  for (int k = 0; const Parameter* one : family.parameters) {
    cell.parameters[k++] = one->isReal()              ? logit(probability)
                           : one->upper() < kInfinity ? one->lower() + probability
                                                      : positive;
  }
  return cell;
}

struct Bin {
  double middle;
  double end;
  double mass;
};

// Each response that has a mass of its own, and narrow bins on a scale that stretches the rest over the line.
std::vector<Bin> binsOf(const Family& family, const Cell& cell) {
  const Support& support = family.support;
  std::vector<Bin> bins;
  const auto addPoint = [&](double y) {
    if (std::isfinite(y) && support.contains(y, cell.trials))
      bins.push_back({y, y, std::exp(family.logDensity(y, cell))});
  };
  if (support.isWhole) {
    for (int y = 0; y < 1000; ++y) addPoint(y);
    return bins;
  }
  constexpr int kPerUnit = 1024;
  const auto unstretched = [&](double x) {
    return support.upper == 1 ? logistic(x) : support.lower == 0 ? std::exp(x) : x;
  };
  addPoint(support.lower);
  for (int at = -40 * kPerUnit; at < (support.upper == 1 ? 25 : 8) * kPerUnit; ++at) {
    const double y = unstretched((at + 0.5) / kPerUnit);
    const double slope = support.upper == 1 ? y * (1 - y) : support.lower == 0 ? y : 1;
    bins.push_back(
        {y, unstretched((at + 1.0) / kPerUnit), slope / kPerUnit * std::exp(family.logDensity(y, cell))});
  }
  addPoint(support.upper);
  return bins;
}

TEST_CASE("every family's simulated responses, mean and presence agree with its density") {
  Stream stream(1);
  for (const Family* family : allFamilies()) {
    const Support& support = family->support;
    const Cell cell = cellOf(*family, 0.8, support.upper == 1 && !support.isWhole ? 2.6 : 0.6, 0.3, 6);
    const std::vector<Bin> bins = binsOf(*family, cell);
    std::vector<double> totals;
    double mean = 0;
    double presence = 0;
    for (const auto& [y, end, mass] : bins) {
      totals.push_back(mass + (totals.empty() ? 0 : totals.back()));
      mean += y * mass;
      presence += y > 0 ? mass : 0;
    }
    const auto cdf = [&](double y) {
      return totals.at(std::ranges::lower_bound(bins, y, {}, &Bin::end) - bins.begin());
    };
    CHECK_MESSAGE(
        kolmogorov(drawMany(40000, [&] { return family->simulate(cell, stream); }), cdf) < kLargestKolmogorov,
        family->name);
    CHECK_NEAR(totals.back(), 1, 1e-6);
    CHECK_NEAR(family->mean(cell), mean, 1e-6);
    CHECK_NEAR(family->presence(cell), presence, support.isWhole && !family->hasResiduals ? 1e-12 : 1e-7);
  }
}

// One cell in a run of gaps. Its inputs are rounded to single precision first, for both sides alike.
struct Probe {
  struct Found {
    double logDensity;
    double gradient;
    double weight;
  };

  [[nodiscard]] Found byKernel(bool parametersByCell) const {
    constexpr int kPlace = 21;
    constexpr int kCount = 2 * kPadding;
    const auto everywhere = [](double value) { return Floats(kCount, static_cast<float>(value)); };
    Floats responses = everywhere(std::nan(""));
    Aligned<std::int8_t> signs(kCount);
    responses[kPlace] = static_cast<float>(std::isnan(response) ? response : family->encode(response));
    signs[kPlace] = static_cast<std::int8_t>(std::isnan(response) ? 0 : 2 * std::min(response, 1.0) - 1);
    const Floats trials = everywhere(cell.trials);
    const Floats residuals = everywhere(residual);
    CellRun run{kCount, responses.data(), signs.data(), trials.data(), residuals.data()};
    run.vector = cell.vector;
    ByParameter<Floats> byCell;
    for (std::size_t k = 0; k < family->parameters.size(); ++k) {
      byCell[k] =
          everywhere(family->parameters[k]->isProbability() ? logit(cell.parameters[k]) : cell.parameters[k]);
      // Species share the others, which so are always constant.
      if (parametersByCell) run.byCell[k] = byCell[k].data();
      if (!parametersByCell || family->parameters.back()->isShared()) run.constants[k] = byCell[k][0];
    }
    // One visit to each site, which misses the species as often as the cell says.
    constexpr std::array kStarts{0, kPadding, kCount};
    Floats visits;
    Aligned<std::int8_t> finds(kCount);
    Aligned<std::int8_t> misses(kCount);
    (response > 0 ? finds : misses)[kPlace] = std::isnan(response) ? 0 : 1;
    const auto visited = [&] {
      visits = everywhere(std::log(std::expm1(-cell.second)));
      run.visits = {kStarts.data(), finds.data(), misses.data(), visits.data()};
      return run;
    };
    const Kernel& kernel = family->kernel(cell.trials != 1, cell.parameters);
    const auto summed = [&](auto function) {
      Floats values = everywhere(cell.predictor);
      function(visited(), values.data());
      return sumOver(kCount, [&](std::ptrdiff_t at) { return load(&values[at]); });
    };
    return {kernel.logDensity(visited(), everywhere(cell.predictor).data()), summed(kernel.gradient),
            summed(kernel.weight)};
  }

  // For the lognormal Poisson, the joint density of the count and the standardised residual.
  [[nodiscard]] double exact(double shift = 0) const {
    Cell at = cell;
    at.predictor = static_cast<float>(cell.predictor) + shift;
    for (double& value : at.parameters) value = static_cast<float>(value);
    if (!family->hasResiduals) return family->logDensity(response, at);
    const double origin = LognormalPoisson::standardResidual(response, at, 0);
    const double slope = LognormalPoisson::standardResidual(response, at, 1) - origin;
    const double epsilon = (residual - origin) / slope;
    return logPoisson(response, at.predictor + epsilon) +
           familyNamed("normal").logDensity(epsilon, {0, at.parameters}) - std::log(slope);
  }

  [[nodiscard]] std::string describe(const char* what, double found, double expected) const {
    std::ostringstream text;
    text << family->name << ", y " << response << ", L " << cell.predictor << ", first parameter "
         << cell.parameters[0] << ": " << what << " is " << found << ", not " << expected;
    return text.str();
  }

  const Family* family;
  double response;
  Cell cell;
  double residual = 0;
};

// A kernel leaves out terms in the response alone, so each probe is measured from `anchor`, which has the
// same.
void checkProbe(const Probe& probe, const Probe& anchor) {
  const double expected = probe.exact() - anchor.exact();
  const double gradient = (probe.exact(1e-4) - probe.exact(-1e-4)) / 2e-4;
  // A float's rounding of the predictor or of a log count moves the density by this much.
  const double rounding = 3e-7 * std::abs(gradient) * (1 + std::abs(probe.cell.predictor));
  for (const bool byCell : {false, true}) {
    const Probe::Found found = probe.byKernel(byCell);
    const double change = found.logDensity - anchor.byKernel(byCell).logDensity;
    CHECK_MESSAGE(std::abs(change - expected) < 1e-4 + 2e-6 * std::abs(expected) + rounding,
                  probe.describe("the log density", change, expected));
    CHECK_MESSAGE(
        std::abs(found.gradient - gradient) < 1e-3 + 0.02 * std::abs(gradient) + 2e-6 * probe.response,
        probe.describe("the gradient", found.gradient, gradient));
    CHECK_MESSAGE(found.weight >= 0 && std::isfinite(found.weight),
                  probe.describe("the weight", found.weight, 0));
  }
}

// Every positive parameter takes each of `positives` in turn.
void checkAround(const std::string& name, double response, double predictor,
                 std::initializer_list<double> shifts, std::initializer_list<double> positives,
                 double trials = 1) {
  const Family& family = familyNamed(name);
  const Probe anchor{&family, response, cellOf(family, predictor, 1, 0.1, trials)};
  for (const double shift : shifts) {
    for (const double positive : positives)
      checkProbe({&family, response, cellOf(family, predictor + shift, positive, 0.7, trials), -1.25},
                 anchor);
  }
}

TEST_CASE("every family's kernel is exact at the responses that R has values for") {
  for (const FamilyValue& value : kFamilyValues) {
    const bool isBehindHurdle = familyNamed(value.family).presenceFamily != nullptr && value.response == 0;
    if (std::abs(value.logDensity) < 20 && std::abs(value.cell.predictor) < 25 && !isBehindHurdle)
      checkAround(value.family, value.response, value.cell.predictor, {-1, 0, 0.3}, {0.3, 4},
                  value.cell.trials);
  }
}

TEST_CASE("the kernels of binary families are exact far into the tails") {
  for (const double response : {0, 1}) {
    for (int step = -400; step <= 400; ++step) {
      checkAround("probit", response, 0, {step / 10.0}, {1, 0.3});
      checkAround("binomial", response, 0, {step / 4.0}, {1});
      checkAround("occupancy", response, 0, {step / 4.0}, {1});
    }
  }
}

TEST_CASE("the kernels of normal families are exact at any scale") {
  for (const char* name : {"normal", "gaussian"})
    checkAround(name, -2.5, -2.5, {-1000, -0.5, 0, 3}, {1e-6, 0.3, 1, 1e6});
}

TEST_CASE("the kernels of counts are exact from 0 to millions") {
  const std::initializer_list<double> shifts{-30, -3, -0.2, -0.001, 0, 0.002, 0.4, 5};
  for (const double count : {0.0, 1.0, 2.0, 17.0, 1000.0, 1e6}) {
    const double near = std::log(count + 0.5);
    checkAround("poisson", count, near, shifts, {1});
    checkAround("zi_poisson", count, near, shifts, {1});
    checkAround("lognormal_poisson", count, near, shifts, {1e-4, 0.01, 1, 20});
    checkAround("neg_binomial", count, near, shifts, {1e-4, 0.3, 4, 50, 1e3, 1e5, 1e9});
    checkAround("zi_neg_binomial", count, near, shifts, {1e-4, 0.3, 50, 1e5});
    if (count > 0) {
      checkAround("hurdle_poisson", count, near, {-70, -30, -3, -0.2, 0, 0.4, 5}, {1});
      checkAround("hurdle_neg_binomial", count, near, {-55, -30, -3, -0.2, 0, 0.4, 5}, {1e-4, 0.3, 50, 1e5});
    }
    for (const double failures : {0.0, 3.0, 1e6})
      checkAround("binomial", count, std::log((count + 0.5) / (failures + 0.5)), shifts, {1},
                  count + failures);
  }
}

TEST_CASE("the kernel of classes is exact far into the tails") {
  for (const double response : {0, 1, 2, 3, 4}) {
    for (int step = -200; step <= 200; ++step) checkAround("ordinal", response, 0, {step / 8.0}, {1});
  }
}

TEST_CASE("the kernels of amounts are exact from millionths to millions") {
  const std::initializer_list<double> shifts{-8, -3, -0.2, -0.001, 0, 0.002, 0.4, 5, 20};
  for (const double amount : {1e-6, 0.3, 1.0, 45.0, 1e6}) {
    checkAround("gamma", amount, std::log(amount), shifts, {1e-3, 0.3, 4, 500});
    checkAround("lognormal", amount, std::log(amount), shifts, {0.05, 1, 30});
    checkAround("tweedie", amount, std::log(amount), shifts, {0.05, 1, 30, 1e4});
  }
  checkAround("tweedie", 0, 0, shifts, {0.05, 1, 30, 1e4});
}

TEST_CASE("the Tweedie's table agrees with its series at any power") {
  for (const double power : {1.005, 1.05, 1.3, 1.5, 1.8, 1.995}) {
    const double alpha = (2 - power) / (power - 1);
    for (int step = -600; step <= 1100; ++step) {
      const float logRate = static_cast<float>(step) / 61;
      CHECK_NEAR(sumOfTweediePeaks({&logRate, 1}, alpha), tweediePeak(logRate, alpha), 2e-5);
    }
  }
}

TEST_CASE("the kernels of proportions are exact near both ends") {
  const std::initializer_list<double> shifts{-14, -3, -0.2, -0.001, 0, 0.002, 0.4, 5, 14};
  for (const double share : {1e-7, 0.0125, 0.5, 0.9, 1 - 1e-7}) {
    checkAround("beta", share, logit(share), shifts, {1e-3, 0.3, 4, 50, 2e3});
    checkAround("ordered_beta", share, logit(share), shifts, {1e-3, 0.3, 4, 12});
  }
  for (const double end : {0, 1}) checkAround("ordered_beta", end, 0, shifts, {1e-3, 0.3, 4, 12});
  for (const double successes : {0.0, 1.0, 17.0, 1000.0}) {
    for (const double failures : {0.0, 3.0, 2000.0}) {
      checkAround("beta_binomial", successes, std::log((successes + 0.5) / (failures + 0.5)), shifts,
                  {1e-3, 0.3, 4, 50, 1e3}, successes + failures);
    }
  }
}

TEST_CASE("a gap adds nothing in any kernel") {
  for (const Family* family : allFamilies()) {
    for (const Cell& cell : {cellOf(*family, 300, 1, 0.2), cellOf(*family, -2, 0.5, 0.2, 4)}) {
      const auto found = Probe{family, std::nan(""), cell}.byKernel(false);
      CHECK(found.logDensity == 0 && found.gradient == 0 && found.weight == 0);
    }
  }
}

}  // namespace
}  // namespace sympatry::testing
