// The Hamiltonian dynamics. A wrong gradient or step leaves the posterior right and only slows the chain, so
// no joint test would see it.
#include "tests/joint/scenarios.hpp"
#include "tests/large_model.hpp"
#include "tests/testing.hpp"
#include "updates/trajectory.hpp"

namespace sympatry::testing {
namespace {

// Trajectories that all start where a warm-up ended.
class Dynamics {
 public:
  Dynamics(const Value& spec, int warmup)
      : model_(spec, job_), chain_(model_, 1, 0, warmup), trajectory_(chain_.state()) {
    while (chain_.sweeps() < warmup) chain_.sweep(job_);
  }

  double energyError(const Course& course, std::uint64_t seed) {
    Sweep sweep{1, 0, Stream(seed), job_};
    trajectory_.drawMomenta(sweep);
    const double before = fit().sum() + trajectory_.logPrior() - trajectory_.kineticEnergy();
    trajectory_.follow(course, job_);
    const double after = fit().sum() + trajectory_.logPrior() - trajectory_.kineticEnergy();
    trajectory_.undo();
    return after - before;
  }

  // How far the species' log likelihoods are from their start, at the end and after going back.
  std::pair<double, double> thereAndBack(const Course& course) {
    Sweep sweep{1, 0, Stream(3), job_};
    trajectory_.drawMomenta(sweep);
    const Vector start = fit();
    trajectory_.follow(course, job_);
    const double there = (fit() - start).norm();
    trajectory_.refreshMomenta(-1, sweep);
    trajectory_.follow(course, job_);
    return {there, (fit() - start).norm()};
  }

 private:
  Vector fit() {
    chain_.state().forgetFit();
    return chain_.state().fit(job_);
  }

  Job job_;
  Model model_;
  Chain chain_;
  Trajectory trajectory_;
};

TEST_CASE("a trajectory of any length leads back to its start when its momenta are turned round") {
  for (const auto group : {hmscNiches, hmscSpace, exchangeableLevels, pooledFamilies, curves, jsdmPriors}) {
    for (const auto& [name, spec] : group()) {
      Dynamics dynamics(spec, 60);
      for (const bool looksAhead : {false, true}) {
        for (const int gradients : {1, 3, 7, 12}) {
          const auto [there, back] = dynamics.thereAndBack({looksAhead, 0.15, gradients});
          CHECK_MESSAGE(there > 2e-3 && back < 5e-4, name);
        }
      }
    }
  }
}

TEST_CASE("the energy's error falls with the square of the step, and far faster when looking ahead") {
  Dynamics dynamics(largeModel(60, 12, 3), 200);
  const auto typicalError = [&](bool looksAhead, double size) {
    constexpr int kTrials = 40;
    double squares = 0;
    for (int seed = 0; seed < kTrials; ++seed)
      squares += square(dynamics.energyError({looksAhead, size, static_cast<int>(3 / size)}, seed));
    return std::sqrt(squares / kTrials);
  };
  CHECK_NEAR(std::log2(typicalError(false, 0.2) / typicalError(false, 0.1)), 2.2, 0.5);
  CHECK(typicalError(true, 0.2) > 10 * typicalError(true, 0.1));
  CHECK(typicalError(false, 0.1) > 4 * typicalError(true, 0.1));
}

TEST_CASE("short steps keep the energy, so every gradient is right") {
  for (const auto group : {hmscNiches, exchangeableLevels, pooledFamilies, hurdleModels}) {
    for (const auto& [name, spec] : group()) {
      Dynamics dynamics(spec, 60);
      for (const bool looksAhead : {false, true})
        CHECK_MESSAGE(std::abs(dynamics.energyError({looksAhead, 0.01, 50}, 2)) < 0.005, name);
    }
  }
  constexpr int kLargeSites = 2100;
  constexpr int kLargeSpecies = 49;
  // Several blocks of sites, and more spatial factors than any lanes hold.
  const auto levelOf = [](int units, int factors) {
    std::vector<std::int32_t> unitOfSite(kLargeSites);
    for (int site = 0; site < kLargeSites; ++site) unitOfSite[site] = site * 7 % units;
    return level(units, unitOfSite,
                 Fields{{"kind", "exchangeable"},
                        {"factors", factors},
                        {"nu", 8},
                        {"factorNu", 3},
                        {"scale", normal(0, 1)}});
  };
  const auto inSpace = [&](int units, int factors) {
    const Value space = Fields{{"method", "NNGP"},
                               {"neighbours", 5},
                               {"coordinates", scattered(units, 2, 3)},
                               {"grid", reals({0.5, 1})},
                               {"masses", reals({1, 1})}};
    return with(levelOf(units, factors), {{"space", space}});
  };
  const Value levels = Value::List{levelOf(9, 7), inSpace(50, 19), levelOf(11, 6), inSpace(1201, 18),
                                   levelOf(kLargeSites, 11)};
  Dynamics large(with(largeModel(kLargeSites, kLargeSpecies, 5), {{"levels", levels}}), 30);
  for (const bool looksAhead : {false, true})
    CHECK_NEAR(large.energyError({looksAhead, 0.01, 50}, 2), 0, 0.2);
}

}  // namespace
}  // namespace sympatry::testing
