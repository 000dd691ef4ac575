// The scalar families against R, and the kernels in lanes against the scalar families.
#include <sstream>

#include "families/kernels.hpp"
#include "simd/lanes.hpp"
#include "support/special.hpp"
#include "tests/fixtures/family_values.hpp"
#include "tests/goodness.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

TEST_CASE("log densities agree with R") {
  for (const auto& [name, response, cell, expected] : kFamilyValues) {
    const double relative = familyNamed(name) == Family::LognormalPoisson ? 1e-6 : 1e-9;
    CHECK_NEAR(logDensity(familyNamed(name), response, cell), expected, relative * std::abs(expected));
  }
}

TEST_CASE("simulated responses, means and presences agree with the densities") {
  Stream stream(1);
  for (const char* name : {"probit", "lognormal_poisson", "binomial", "poisson", "neg_binomial", "zi_poisson",
                           "zi_neg_binomial"}) {
    const Family family = familyNamed(name);
    const Cell cell{0.8, 0.6, 0.3, 6};
    const auto logMass = [&](double count) { return logDensity(family, count, cell); };
    CHECK_MESSAGE(kolmogorov(drawMany(40000, [&] { return simulate(family, cell, stream); }),
                             summedMasses(logMass)) < kLargestKolmogorov,
                  name);
    const int most = family == Family::Probit ? 1 : family == Family::Binomial ? 6 : 1000;
    double mean = 0;
    for (int count = 1; count <= most; ++count) mean += count * std::exp(logMass(count));
    CHECK_NEAR(expectedValue(family, cell), mean, 1e-6);
    CHECK_NEAR(presenceProbability(family, cell), 1 - std::exp(logMass(0)), 1e-12);
  }
  for (const auto& [family, cell] : {std::pair(Family::Normal, Cell{1, 4}), {Family::Gaussian, Cell{1, 2}}}) {
    const auto draws =
        drawMany(40000, [&, family = family, cell = cell] { return simulate(family, cell, stream); });
    CHECK(kolmogorov(draws, [](double y) { return normalCdf((y - 1) / 2); }) < kLargestKolmogorov);
    CHECK_NEAR(presenceProbability(family, cell), normalCdf(0.5), 1e-12);
  }
}

// One cell in a run of gaps. Its inputs are rounded to single precision first, for both sides alike.
struct Probe {
  struct Found {
    double logDensity;
    double force;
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
    const Floats dispersions = everywhere(cell.dispersion);
    const Floats zeroLogits = everywhere(logit(cell.zeroInflation));
    CellRun run{kCount,           responses.data(),   signs.data(),     trials.data(),
                residuals.data(), dispersions.data(), zeroLogits.data()};
    if (!parametersByCell)
      run = {kCount,  run.responses, run.signs,      run.trials,   run.residuals,
             nullptr, nullptr,       dispersions[0], zeroLogits[0]};
    const Kernel& kernel = kernelFor(family, cell.trials != 1, cell.dispersion == 1);
    const auto summed = [&](auto function) {
      Floats values = everywhere(cell.predictor);
      function(run, values.data());
      return sumOver(kCount, [&](std::ptrdiff_t at) { return load(&values[at]); });
    };
    return {kernel.logDensity(run, everywhere(cell.predictor).data()), summed(kernel.force),
            summed(kernel.weight)};
  }

  // For the lognormal Poisson, the joint density of the count and the standardised residual.
  [[nodiscard]] double exact(double shift = 0) const {
    Cell at{static_cast<float>(cell.predictor) + shift, static_cast<float>(cell.dispersion),
            cell.zeroInflation, cell.trials};
    if (family != Family::LognormalPoisson) return logDensity(family, response, at);
    const double origin = standardResidual(response, at, 0);
    const double slope = standardResidual(response, at, 1) - origin;
    const double epsilon = (residual - origin) / slope;
    return logDensity(Family::Poisson, response, {at.predictor + epsilon}) +
           logDensity(Family::Normal, epsilon, {0, at.dispersion}) - std::log(slope);
  }

  [[nodiscard]] std::string describe(const char* what, double found, double expected) const {
    std::ostringstream text;
    text << "family " << static_cast<int>(family) << ", y " << response << ", L " << cell.predictor
         << ", dispersion " << cell.dispersion << ": " << what << " is " << found << ", not " << expected;
    return text.str();
  }

  Family family;
  double response;
  Cell cell;
  double residual = 0;
};

// A kernel leaves out terms in the response alone, so each probe is measured from `anchor`, which has the
// same.
void checkProbe(const Probe& probe, const Probe& anchor) {
  const double expected = probe.exact() - anchor.exact();
  const double force = (probe.exact(1e-4) - probe.exact(-1e-4)) / 2e-4;
  // A float's rounding of the predictor or of a log count moves the density by this much.
  const double rounding = 3e-7 * std::abs(force) * (1 + std::abs(probe.cell.predictor));
  for (const bool byCell : {false, true}) {
    const Probe::Found found = probe.byKernel(byCell);
    const double change = found.logDensity - anchor.byKernel(byCell).logDensity;
    CHECK_MESSAGE(std::abs(change - expected) < 1e-4 + 2e-6 * std::abs(expected) + rounding,
                  probe.describe("the log density", change, expected));
    CHECK_MESSAGE(std::abs(found.force - force) < 1e-3 + 0.02 * std::abs(force) + 2e-6 * probe.response,
                  probe.describe("the force", found.force, force));
    CHECK_MESSAGE(found.weight >= 0 && std::isfinite(found.weight),
                  probe.describe("the weight", found.weight, 0));
  }
}

void checkAround(const Probe& anchor, std::initializer_list<double> shifts,
                 std::initializer_list<double> dispersions) {
  for (const double shift : shifts) {
    for (const double dispersion : dispersions) {
      Probe probe = anchor;
      probe.cell = {anchor.cell.predictor + shift, dispersion, 0.8 - anchor.cell.zeroInflation,
                    anchor.cell.trials};
      probe.residual = -1.25;
      checkProbe(probe, anchor);
    }
  }
}

TEST_CASE("the kernels of binary families are exact far into the tails") {
  for (const double response : {0, 1}) {
    for (int step = -400; step <= 400; ++step) {
      checkAround({Family::Probit, response, {}}, {step / 10.0}, {1, 0.3});
      checkAround({Family::Binomial, response, {}}, {step / 4.0}, {1});
    }
  }
}

TEST_CASE("the kernels of normal families are exact at any scale") {
  for (const Family family : {Family::Normal, Family::Gaussian}) {
    checkAround({family, -2.5, {-2.5}}, {-1000, -0.5, 0, 3}, {1e-6, 0.3, 1, 1e6});
  }
}

TEST_CASE("the kernels of counts are exact from 0 to millions") {
  const std::initializer_list<double> shifts{-30, -3, -0.2, -0.001, 0, 0.002, 0.4, 5};
  for (const double count : {0.0, 1.0, 2.0, 17.0, 1000.0, 1e6}) {
    const Cell near{std::log(count + 0.5), 1, 0.1};
    checkAround({Family::Poisson, count, near}, shifts, {1});
    checkAround({Family::ZiPoisson, count, near}, shifts, {1});
    checkAround({Family::LognormalPoisson, count, near}, shifts, {1e-4, 0.01, 1, 20});
    checkAround({Family::NegBinomial, count, near}, shifts, {1e-4, 0.3, 4, 50, 1e3, 1e5, 1e9});
    checkAround({Family::ZiNegBinomial, count, near}, shifts, {1e-4, 0.3, 50, 1e5});
    for (const double failures : {0.0, 3.0, 1e6}) {
      checkAround(
          {Family::Binomial, count, {std::log((count + 0.5) / (failures + 0.5)), 1, 0, count + failures}},
          shifts, {1});
    }
  }
}

TEST_CASE("a gap adds nothing in any kernel") {
  for (int family = 0; family <= static_cast<int>(Family::ZiNegBinomial); ++family) {
    for (const Cell cell : {Cell{300, 1, 0.2, 1}, Cell{-2, 0.5, 0.2, 4}}) {
      const auto found = Probe{static_cast<Family>(family), std::nan(""), cell}.byKernel(false);
      CHECK(found.logDensity == 0 && found.force == 0 && found.weight == 0);
    }
  }
}

}  // namespace
}  // namespace sympatry::testing
