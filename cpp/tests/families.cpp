// The scalar families against R, and the kernels in lanes against the scalar families.
#include <sstream>

#include "families/lognormal_poisson.hpp"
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

// `positive` is the value of each positive parameter, and `probability` of each probability.
Cell cellOf(const Family& family, double predictor, double positive, double probability, double trials = 1) {
  Cell cell{predictor, {}, trials};
  for (int k = 0; const Parameter* one : family.parameters)
    cell.parameters[k++] = one->isProbability() ? probability : positive;
  return cell;
}

TEST_CASE("every family's simulated responses, mean and presence agree with its density") {
  Stream stream(1);
  for (const Family* family : allFamilies()) {
    const Cell cell = cellOf(*family, 0.8, 0.6, 0.3, 6);
    const Support& support = family->support;
    // Each possible count, or the middle of each narrow bin, with the probability of no more.
    const double width = support.isWhole ? 1 : 1.0 / 1024;
    const double first = std::max(support.lower, -50.0) + (support.isWhole ? 0 : width / 2);
    std::vector<double> totals;
    double mean = 0;
    double presence = 0;
    for (double y = first; y < (support.isWhole ? 1000 : 50) && support.contains(y, cell.trials);
         y += width) {
      const double mass = width * std::exp(family->logDensity(y, cell));
      totals.push_back(mass + (totals.empty() ? 0 : totals.back()));
      mean += y * mass;
      presence += y > 0 ? mass : 0;
    }
    const auto cdf = [&](double y) { return totals.at(std::lround((y - first) / width)); };
    CHECK_MESSAGE(
        kolmogorov(drawMany(40000, [&] { return family->simulate(cell, stream); }), cdf) < kLargestKolmogorov,
        family->name);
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
    responses[kPlace] = static_cast<float>(response);
    signs[kPlace] = static_cast<std::int8_t>(std::isnan(response) ? 0 : 2 * std::min(response, 1.0) - 1);
    const Floats trials = everywhere(cell.trials);
    const Floats residuals = everywhere(residual);
    CellRun run{kCount, responses.data(), signs.data(), trials.data(), residuals.data()};
    ByParameter<Floats> byCell;
    for (std::size_t k = 0; k < family->parameters.size(); ++k) {
      byCell[k] =
          everywhere(family->parameters[k]->isProbability() ? logit(cell.parameters[k]) : cell.parameters[k]);
      if (parametersByCell) {
        run.byCell[k] = byCell[k].data();
      } else {
        run.constants[k] = byCell[k][0];
      }
    }
    const Kernel& kernel = family->kernel(cell.trials != 1, cell.parameters);
    const auto summed = [&](auto function) {
      Floats values = everywhere(cell.predictor);
      function(run, values.data());
      return sumOver(kCount, [&](std::ptrdiff_t at) { return load(&values[at]); });
    };
    return {kernel.logDensity(run, everywhere(cell.predictor).data()), summed(kernel.gradient),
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
    if (value.logDensity > -20)
      checkAround(value.family, value.response, value.cell.predictor, {-1, 0, 0.3}, {0.3, 4},
                  value.cell.trials);
  }
}

TEST_CASE("the kernels of binary families are exact far into the tails") {
  for (const double response : {0, 1}) {
    for (int step = -400; step <= 400; ++step) {
      checkAround("probit", response, 0, {step / 10.0}, {1, 0.3});
      checkAround("binomial", response, 0, {step / 4.0}, {1});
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
    for (const double failures : {0.0, 3.0, 1e6})
      checkAround("binomial", count, std::log((count + 0.5) / (failures + 0.5)), shifts, {1},
                  count + failures);
  }
}

TEST_CASE("a gap adds nothing in any kernel") {
  for (const Family* family : allFamilies()) {
    for (const Cell cell : {cellOf(*family, 300, 1, 0.2), cellOf(*family, -2, 0.5, 0.2, 4)}) {
      const auto found = Probe{family, std::nan(""), cell}.byKernel(false);
      CHECK(found.logDensity == 0 && found.gradient == 0 && found.weight == 0);
    }
  }
}

}  // namespace
}  // namespace sympatry::testing
