// The operations `variancePartition` and `traitR2`, which docs/evaluation.md defines.
#include "posterior/variance.hpp"

#include <cmath>
#include <numeric>

#include "support/operation.hpp"

namespace sympatry::posterior {

std::vector<double> secondMoments(const RandomEffect& effect, const SiteUnits& units) {
  const std::size_t size = effect.covariateCount;
  std::vector<double> result(size * size);
  std::vector<double> x;
  for (std::size_t site = 0; site < units.unitOfSite.size(); ++site) {
    covariatesAt(effect, units, site, x);
    for (std::size_t at = 0; at < result.size(); ++at) result[at] += x[at / size] * x[at % size];
  }
  for (double& value : result) value /= static_cast<double>(units.unitOfSite.size());
  return result;
}

namespace {

// Of the columns of X and then those of XRRR.
std::vector<double> covarianceOf(const Columns& design, const Columns& reduced, const Job& job) {
  const std::size_t size = design.columns + reduced.columns;
  const auto sites = static_cast<std::ptrdiff_t>(design.rows);
  std::vector<std::vector<double>> centred;
  for (const Columns* matrix : {&design, &reduced}) {
    for (std::size_t k = 0; k < matrix->columns; ++k) {
      const auto* first = matrix->values.data() + k * design.rows;
      auto& column = centred.emplace_back(first, first + sites);
      const double mean = std::accumulate(column.begin(), column.end(), 0.0) / static_cast<double>(sites);
      for (double& value : column) value -= mean;
    }
  }
  std::vector<double> result(size * size);
  for (std::size_t a = 0; a < size && sites > 1; ++a) {
    job.checkCancelled();
    for (std::size_t b = 0; b <= a; ++b) {
      const double sum = std::inner_product(centred[a].begin(), centred[a].end(), centred[b].begin(), 0.0);
      result[a * size + b] = result[b * size + a] = sum / static_cast<double>(sites - 1);
    }
  }
  return result;
}

// One draw's shares for one species: the groups, then the random effects, whose variances `shares` holds.
void toShares(std::span<const double> beta, const std::vector<double>& covariance,
              std::span<const std::int32_t> groupOfColumn, std::size_t groups, std::span<double> shares) {
  const auto ofGroups = shares.first(groups);
  std::fill(ofGroups.begin(), ofGroups.end(), 0.0);
  double fixed = 0;
  for (std::size_t a = 0; a < beta.size(); ++a) {
    for (std::size_t b = 0; b < beta.size(); ++b) {
      const double term = beta[a] * covariance[a * beta.size() + b] * beta[b];
      fixed += term;
      if (groupOfColumn[a] >= 0 && groupOfColumn[a] == groupOfColumn[b]) ofGroups[groupOfColumn[a]] += term;
    }
  }
  const double alone = std::accumulate(ofGroups.begin(), ofGroups.end(), 0.0);
  for (double& share : ofGroups) share = alone > 0 ? share * fixed / alone : 0;
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share = total > 0 ? share / total : 0;
}

// Gives [species, component]. A draw in which nothing varies, as when all is switched off, is left out.
Value variancePartition(const Value& input, Job& job) {
  const Parameters parameters(input["parameters"]);
  const Sites sites(input["sites"], parameters);
  const std::size_t columns = parameters.columns + parameters.reducedColumns;
  const auto groups = static_cast<std::size_t>(input["groups"].whole(0, static_cast<std::int64_t>(columns)));
  const auto groupOfColumn = readArray<std::int32_t>(input["groupOfColumn"], {columns});
  for (const std::int32_t group : groupOfColumn) {
    input["groupOfColumn"].expect(group < static_cast<std::int64_t>(groups), "groups within range");
  }
  std::vector<std::vector<double>> covariances(sites.designs.size());
  job.forEach(covariances.size(), [&](std::size_t k) {
    covariances[k] = covarianceOf(sites.designs[k], sites.reducedRank, job);
  });
  std::vector<std::vector<double>> moments;
  for (std::size_t r = 0; r < sites.units.size(); ++r) {
    moments.push_back(secondMoments(parameters.effects[r], sites.units[r]));
  }
  const std::size_t width = groups + moments.size();
  std::vector<double> result(cellCount({parameters.species.size(), width}));
  job.forEach(parameters.species.size(), [&](std::size_t j) {
    const std::span<double> sums(result.data() + j * width, width);
    std::vector<double> beta;
    std::vector<double> shares(width);
    for (std::size_t draw = 0; draw < parameters.draws; ++draw) {
      job.checkCancelled();
      parameters.coefficients(draw, j, beta);
      for (std::size_t r = 0; r < moments.size(); ++r) {
        shares[groups + r] = parameters.effects[r].variance(moments[r], draw, j);
      }
      toShares(beta, covariances[covariances.size() == 1 ? 0 : j], groupOfColumn, groups, shares);
      for (std::size_t k = 0; k < width; ++k) sums[k] += shares[k];
    }
    const double counted = std::accumulate(sums.begin(), sums.end(), 0.0);
    for (double& sum : sums) sum = counted > 0 ? sum / counted : 0;
  });
  return Value::Record{{"shares", std::move(result)}};
}

// 0 if either does not vary.
double squaredCorrelation(std::span<const double> x, std::span<const double> y) {
  const auto count = static_cast<double>(x.size());
  double meanX = 0;
  double meanY = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    meanX += (x[j] - x[0]) / count;
    meanY += (y[j] - y[0]) / count;
  }
  double xx = 0;
  double yy = 0;
  double xy = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double dx = x[j] - x[0] - meanX;
    const double dy = y[j] - y[0] - meanY;
    xx += dx * dx;
    yy += dy * dy;
    xy += dx * dy;
  }
  return xx > 0 && yy > 0 ? (xy / xx) * (xy / yy) : 0;
}

Value traitR2(const Value& input, Job& job) {
  const std::size_t draws = readSize(input["draws"], 1);
  const std::size_t rows = readSize(input["rows"]);
  const Columns traits(input["traits"]);
  const Draws beta(input["beta"], draws, {rows, traits.rows});
  const Draws gamma(input["gamma"], draws, {rows, traits.columns});
  input["traits"].expect(!traits.empty(), "not empty");
  std::vector<double> result(rows);
  std::vector<double> byDraw(cellCount({draws, rows}));
  job.forEach(rows, [&](std::size_t row) {
    std::vector<double> actual(traits.rows);
    std::vector<double> explained(traits.rows);
    for (std::size_t draw = 0; draw < draws; ++draw) {
      job.checkCancelled();
      for (std::size_t j = 0; j < traits.rows; ++j) {
        actual[j] = beta[draw][row * traits.rows + j];
        explained[j] = 0;
        for (std::size_t t = 0; t < traits.columns; ++t) {
          explained[j] += gamma[draw][row * traits.columns + t] * traits(j, t);
        }
      }
      byDraw[draw * rows + row] = squaredCorrelation(actual, explained);
      result[row] += byDraw[draw * rows + row] / static_cast<double>(draws);
    }
  });
  return Value::Record{{"values", std::move(result)}, {"byDraw", std::move(byDraw)}};
}

const RegisteredOperation partition{"variancePartition", variancePartition};
const RegisteredOperation explainedByTraits{"traitR2", traitR2};

}  // namespace
}  // namespace sympatry::posterior
