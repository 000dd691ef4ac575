// The operations `prepare` and `advance` on large models, on degenerate ones and on damaged states.
#include <future>

#include "families/lognormal_poisson.hpp"
#include "run/pool.hpp"
#include "support/operation.hpp"
#include "tests/dense.hpp"
#include "tests/joint/joint_chain.hpp"
#include "tests/joint/scenarios.hpp"
#include "tests/large_model.hpp"
#include "tests/testing.hpp"

namespace sympatry::testing {
namespace {

using Bytes = std::vector<std::uint8_t>;

Value prepare(const Value& spec, Job& job) {
  return findOperation("prepare")(Fields{{"spec", spec}}, job)["model"];
}

// The first chain's output. `advance` itself refuses draws that are not finite.
Value advance(const Value& model, int warmup, int until, Job& job, const Value& state = {}) {
  const Value input = Fields{{"model", model},
                             {"seed", 1},
                             {"warmup", warmup},
                             {"until", until},
                             {"thin", 1},
                             {"siteThin", 1},
                             {"chains", Value::List{Fields{{"id", 0}, {"state", state}}}}};
  return findOperation("advance")(input, job)["chains"].list()[0];
}

Bytes stateOf(const Value& output) {
  const auto bytes = output["state"].array<std::uint8_t>();
  return {bytes.begin(), bytes.end()};
}

Value withNeighbours(const Value& spec) {
  const Value& plain = spec["levels"].list()[0];
  const Value space = Fields{{"method", "NNGP"},
                             {"neighbours", 6},
                             {"coordinates", scattered(plain["units"].count(), 2, 3)},
                             {"grid", reals({0, 0.1, 1})},
                             {"masses", reals({0, 1, 1})}};
  return with(
      spec, {{"levels",
              Value::List{plain, with(plain, {{"space", space}, {"loadings", shrinkageLoadings(2, 0.3)}})}}});
}

Bytes stateWithThreads(const Value& spec, int threads) {
  Pool pool(threads);
  PooledJob job(pool, threads);
  auto task = std::make_shared<std::packaged_task<Bytes()>>(
      [&] { return stateOf(advance(prepare(spec, job), 2, 3, job)); });
  auto result = task->get_future();
  pool.submit(job, [task] { (*task)(); });
  return result.get();
}

TEST_CASE("the number of threads changes no draw") {
  // The first is split by species too; the second splits its momenta, its scores and its neighbours.
  for (const Value& spec : {largeModel(330, 610, 2), withNeighbours(largeModel(13000, 10, 8))}) {
    CHECK(stateWithThreads(spec, 1) == stateWithThreads(spec, 3));
  }
}

TEST_CASE("a pass in tiles and blocks gives the likelihood and gradients of a plain loop") {
  constexpr int kLargeSites = 700;
  constexpr int kLargeSpecies = 301;
  Value spec = largeModel(kLargeSites, kLargeSpecies, 5);
  Job job;
  const Model model(spec, job);
  Chain chain(model, 1, 0, 0);
  State& state = chain.state();
  const Draw draw = recordedDraw(chain);
  const Cells cells = cellsOf(spec, draw);
  const Matrix responses = viewMatrix(spec["responses"]);
  const auto exactAt = [&](Index i, Index j, double shift) {
    if (std::isnan(responses(i, j))) return 0.0;
    Cell cell = cells.at(i, j);
    cell.predictor += shift;
    const Family& family = *model.observations.species[j].family;
    if (!family.hasResiduals) return family.logDensity(responses(i, j), cell);
    // The chain starts with its standardised residuals at 0.
    const double origin = LognormalPoisson::standardResidual(responses(i, j), cell, 0);
    const double epsilon = origin / (origin - LognormalPoisson::standardResidual(responses(i, j), cell, 1));
    return logPoisson(responses(i, j), cell.predictor + epsilon) - square(epsilon) / (2 * cell.parameters[0]);
  };
  const auto changes = [&](double from, double to) -> Matrix {
    return Matrix::NullaryExpr(kLargeSites, kLargeSpecies,
                               [&](Index i, Index j) { return exactAt(i, j, to) - exactAt(i, j, from); });
  };
  const auto relativeGap = [](const Matrix& found, const Matrix& expected) {
    return (found - expected).cwiseAbs().maxCoeff<Eigen::PropagateNaN>() / expected.cwiseAbs().maxCoeff();
  };
  const Vector before = state.fit(job);
  const Matrix gradients = changes(-1e-4, 1e-4) / 2e-4;
  const Derivatives& found = state.gradients(job);
  Matrix design(kLargeSites, 8);
  design << viewMatrix(spec["fixed"]["designs"].list()[0]), draw.at("Eta.0");
  CHECK_NEAR(relativeGap(found.coefficients.topRows(kLargeSpecies).cast<double>(),
                         product(gradients.transpose(), design)),
             0, 1e-4);
  CHECK_NEAR(relativeGap(found.design.topRightCorner(kLargeSites, 5).cast<double>(),
                         product(gradients, draw.at("Lambda.0"))),
             0, 1e-4);
  state.predictor.coefficients.col(0).array() += 0.5F;
  CHECK_NEAR(relativeGap(state.likelihood.bySpecies(kLargeSpecies, job) - before,
                         changes(0, 0.5).colwise().sum().transpose()),
             0, 1e-5);
}

Value::List smallLevels(int sites, int speciesCount) {
  const Value shrunk = siteLevel(sites, shrinkageLoadings(2, 1));
  const Value space = Fields{{"coordinates", filled(sites, 2, 0)},
                             {"neighbours", 3},
                             {"grid", reals({0, 1})},
                             {"masses", reals({1, 1})}};
  const Value exchangeable = siteLevel(
      sites,
      Fields{{"kind", "exchangeable"}, {"factors", 3}, {"nu", 8}, {"factorNu", 2}, {"scale", normal(0, 1)}});
  return {Value(),
          exchangeable,
          with(exchangeable, {{"space", with(space, {{"method", "NNGP"}})}}),
          shrunk,
          siteLevel(sites, shrinkageLoadings(0, 1)),
          siteLevel(sites, with(shrinkageLoadings(0, 1e-5), {{"maxFactors", INT32_MAX}})),
          with(shrunk, {{"covariates", filled(sites, 1, 0)}}),
          with(shrunk, {{"space", with(space, {{"method", "Full"}})}}),
          with(shrunk, {{"space", with(space, {{"method", "NNGP"}})}}),
          with(shrunk, {{"space", with(space, {{"method", "GPP"}, {"knots", filled(2, 2, 0)}})}}),
          siteLevel(sites, Fields{{"kind", "triangular"},
                                  {"factors", speciesCount},
                                  {"entries", normal(0, 1)},
                                  {"scale", normal(0, 1)}}),
          siteLevel(sites, Fields{{"kind", "cholesky"}, {"scales", normal(0, 1)}, {"concentration", 1}})};
}

void checkSmallModel(int sites, int speciesCount, int columns) {
  const Value correlated =
      Fields{{"kind", "correlated"}, {"z", normal(0, 1)}, {"scales", normal(0, 1)}, {"concentration", 1}};
  const Value::List kinds{species("normal", estimated(distribution("inv_gamma", {1, 0.01}))),
                          species("probit", fixedAt(1))};
  Job job;
  for (const Value& niches : {hierarchicalNiches(columns, speciesCount, 1, 1), correlated}) {
    for (const Value& level : smallLevels(sites, speciesCount)) {
      for (const Value& kind : kinds) {
        const Value spec = modelOf(sites, Value::List(speciesCount, kind),
                                   fixedEffects(withIntercept(sites, columns, 1), niches),
                                   level.isNull() ? Value::List() : Value::List{level});
        const Value model = prepare(
            sites == 2 ? with(spec, {{"responses", filled(sites, speciesCount, std::nan(""))}}) : spec, job);
        CHECK(
            !advance(model, 30, 40, job, advance(model, 30, 25, job)["state"])["quantities"].list().empty());
      }
    }
  }
}

TEST_CASE("one site, one species, no covariate, no factor, one place and no data all give finite draws") {
  for (const int sites : {1, 2, 4}) {
    for (const int speciesCount : {1, 2}) {
      for (const int columns : {0, 2}) checkSmallModel(sites, speciesCount, columns);
    }
  }
}

TEST_CASE("a chain goes on alike from states saved as it tries its integrators and drops its transport") {
  constexpr int kWarmup = 200;
  Job job;
  const Value model = prepare(largeModel(600, 8, 1), job);
  Value state;
  std::vector<std::size_t> sizes;
  for (const int until : {59, 60, 100, 123, 130, 160, 205}) {
    const Value output = advance(model, kWarmup, until, job, state);
    state = output["state"];
    sizes.push_back(stateOf(output).size());
  }
  CHECK(sizes.back() < sizes.front());
  CHECK(stateOf(Fields{{"state", state}}) == stateOf(advance(model, kWarmup, 205, job)));
}

TEST_CASE("a state that is cut short, too long or of another model is refused") {
  Job job;
  const Scenarios scenarios = hmscSpace();
  const Value model = prepare(scenarios[0].spec, job);
  const Bytes saved = stateOf(advance(model, 5, 6, job));
  const auto resume = [&](const Bytes& bytes) { return advance(model, 5, 7, job, bytes); };
  CHECK(stateOf(resume(saved)) == stateOf(advance(model, 5, 7, job)));
  for (const std::size_t size : {std::size_t{0}, std::size_t{3}, saved.size() - 1, saved.size() + 1}) {
    Bytes resized = saved;
    resized.resize(size);
    CHECK_THROWS_AS(resume(resized), InputError);
  }
  CHECK_THROWS_AS(resume(stateOf(advance(prepare(scenarios[1].spec, job), 5, 6, job))), InputError);
}

// The core cannot tell a changed number from a true one; a fit file's checksum does that.
TEST_CASE("a state with a changed sign or exponent is refused or gives finite draws") {
  Job job;
  for (const Scenario& scenario : {hmscSpace()[0], hmscNiches().back(), jsdmFamilies().back()}) {
    const Value model = prepare(scenario.spec, job);
    const Bytes saved = stateOf(advance(model, 5, 6, job));
    for (std::size_t at = 3; at < saved.size(); at += 4) {
      for (const std::uint8_t bit : {0x80, 0x40}) {
        Bytes changed = saved;
        changed[at] ^= bit;
        Value output;
        if (throws<InputError>([&] { output = advance(model, 5, 8, job, changed); })) continue;
        for (const Value& quantity : output["quantities"].list()) {
          CHECK(std::ranges::all_of(quantity["values"].array<float>(),
                                    [](float value) { return std::isfinite(value); }));
        }
      }
    }
  }
}

}  // namespace
}  // namespace sympatry::testing
