#include "tests/specs.hpp"

#include <cmath>
#include <numeric>

#include "random/stream.hpp"

namespace sympatry::testing {
namespace {

std::vector<double> normalCells(int count, int seed, double sd) {
  Stream stream(seed);
  std::vector<double> cells(count);
  for (double& cell : cells) cell = sd * stream.normal();
  return cells;
}

}  // namespace

Value with(Value base, const Fields& fields) {
  for (const auto& [name, value] : fields) base.set(name, value);
  return base;
}

Value matrix(int rows, int columns, std::vector<double> cells) {
  return Fields{{"rows", rows}, {"columns", columns}, {"values", std::move(cells)}};
}

Value filled(int rows, int columns, double cell) {
  return matrix(rows, columns, std::vector(static_cast<std::size_t>(rows) * columns, cell));
}

Value scattered(int rows, int columns, int seed, double sd) {
  return matrix(rows, columns, normalCells(rows * columns, seed, sd));
}

Value withIntercept(int rows, int columns, int seed, double sd) {
  std::vector<double> cells = normalCells(rows * columns, seed, sd);
  if (columns > 0) std::fill_n(cells.begin(), rows, 1);
  return matrix(rows, columns, std::move(cells));
}

Value banded(int size, double scale, double correlation) {
  std::vector<double> cells;
  for (int column = 0; column < size; ++column) {
    for (int row = 0; row < size; ++row)
      cells.push_back(scale * std::pow(correlation, std::abs(row - column)));
  }
  return matrix(size, size, std::move(cells));
}

Value distribution(const char* name, std::initializer_list<double> parameters) {
  return Fields{{"name", name}, {"parameters", Value::List(parameters.begin(), parameters.end())}};
}

Value hierarchicalNiches(int rows, int species, int traits, double size) {
  return Fields{{"kind", "hierarchical"},
                {"traits", withIntercept(species, traits, 11, 0.7)},
                {"traitTransform", banded(traits, 1)},
                {"gammaMean", scattered(rows, traits, 12, size / 2)},
                {"gammaCovariance", banded(rows * traits, size * size / 2, 0.4)},
                {"degrees", rows + 6},
                {"scale", banded(rows, 3 * size * size, -0.3)}};
}

Value shrinkagePrior(double size) {
  return Fields{{"nu", 6}, {"a1", 5}, {"b1", 3 * size * size}, {"a2", 6}, {"b2", 4}};
}

Value shrinkageLoadings(int factors, double size) {
  return Fields{{"kind", "shrinkage"},
                {"shrinkage", Value::List{shrinkagePrior(size)}},
                {"minFactors", factors},
                {"maxFactors", factors}};
}

Value fixedEffects(const Value& design, const Value& prior) {
  const int columns = design["columns"].count();
  return Fields{{"designs", Value::List{design}},
                {"transform", banded(columns, 1)},
                {"intercept", columns > 0 ? 0 : -1},
                {"prior", prior}};
}

Value level(int units, std::vector<std::int32_t> unitOfSite, const Value& loadings) {
  return Fields{{"units", units}, {"unitOfSite", std::move(unitOfSite)}, {"loadings", loadings}};
}

Value siteLevel(int sites, const Value& loadings) {
  std::vector<std::int32_t> units(sites);
  std::iota(units.begin(), units.end(), 0);
  return level(sites, std::move(units), loadings);
}

Value modelOf(int sites, const Value::List& species, const Value& fixed, const Value::List& levels) {
  return Fields{{"responses", filled(sites, static_cast<int>(species.size()), 0)},
                {"species", species},
                {"fixed", fixed},
                {"levels", levels}};
}

Value withGaps(const Value& model) {
  const int sites = model["responses"]["rows"].count();
  const auto given = model["responses"]["values"].array<double>();
  std::vector<double> cells(given.begin(), given.end());
  for (int at = 0; at < std::ssize(cells); ++at) {
    if (at < sites || at % sites == 2 || at % 5 == 0) cells[at] = std::nan("");
  }
  return with(model, {{"responses", matrix(sites, model["responses"]["columns"].count(), std::move(cells))}});
}

}  // namespace sympatry::testing
