// The operation `ordination`: the leading eigenvectors v of a level's mean Omega, and the mean of η Λ v.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "posterior/parameters.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

constexpr int kMostIterations = 2000;

using Numbers = std::vector<double>;

double dot(const Numbers& a, const Numbers& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// A factor's loading on a species, at the given values of the level's covariates.
double loadingOf(const RandomEffect& effect, std::span<const double> covariates, std::size_t draw,
                 std::size_t factor, std::size_t j) {
  const float* first = effect.loadings[draw] + factor * covariates.size() * effect.species + j;
  double sum = 0;
  for (std::size_t k = 0; k < covariates.size(); ++k) sum += covariates[k] * first[k * effect.species];
  return sum;
}

std::vector<Numbers> meanOmega(const RandomEffect& effect, std::span<const double> covariates,
                               std::size_t draws, Job& job) {
  std::vector<Numbers> omega(effect.species, Numbers(effect.species));
  job.forEach(effect.species, [&](std::size_t j) {
    for (std::size_t draw = 0; draw < draws; ++draw) {
      job.checkCancelled();
      const float* loading = effect.loadings[draw];
      for (std::size_t factor = 0; factor < effect.width; ++factor) {
        const double own = loadingOf(effect, covariates, draw, factor, j) / static_cast<double>(draws);
        for (const double covariate : covariates) {
          for (std::size_t other = 0; other < effect.species; ++other) {
            omega[j][other] += own * covariate * loading[other];
          }
          loading += effect.species;
        }
      }
    }
  });
  return omega;
}

// Finds the leading eigenvector by power iteration, takes its part out of the matrix, and returns its value.
double takeLeadingAxis(std::vector<Numbers>& omega, Numbers& axis, Stream& stream, const Job& job) {
  axis.resize(omega.size());
  for (double& value : axis) value = stream.normal();
  Numbers image(axis.size());
  double variance = 0;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    job.checkCancelled();
    for (std::size_t j = 0; j < axis.size(); ++j) image[j] = dot(omega[j], axis);
    variance = std::sqrt(dot(image, image));
    if (!(variance > 0)) return 0;
    for (double& value : image) value /= variance;
    std::swap(axis, image);
    if (iteration > 0 && dot(axis, image) > 1 - 1e-14) break;
  }
  const auto [lowest, highest] = std::minmax_element(axis.begin(), axis.end());
  const double sign = *highest >= -*lowest ? 1 : -1;
  for (double& value : axis) value *= sign;
  for (std::size_t j = 0; j < axis.size(); ++j) {
    for (std::size_t k = 0; k < axis.size(); ++k) omega[j][k] -= variance * axis[j] * axis[k];
  }
  return variance;
}

Numbers meanScores(const RandomEffect& effect, std::span<const double> covariates, std::size_t draws,
                   const Numbers& direction, const Job& job) {
  Numbers result(effect.units);
  for (std::size_t draw = 0; draw < draws; ++draw) {
    job.checkCancelled();
    for (std::size_t factor = 0; factor < effect.width; ++factor) {
      double weight = 0;
      for (std::size_t j = 0; j < effect.species; ++j) {
        weight += loadingOf(effect, covariates, draw, factor, j) * direction[j] / static_cast<double>(draws);
      }
      const float* scores = effect.scores[draw] + factor * effect.units;
      for (std::size_t unit = 0; unit < effect.units; ++unit) result[unit] += weight * scores[unit];
    }
  }
  return result;
}

Value ordination(const Value& input, Job& job) {
  const std::size_t draws = readSize(input["draws"], 1);
  const RandomEffect effect(input["level"], draws, readSize(input["species"], 1));
  input["level"].expect(!effect.loadings.empty() && !effect.scores.empty(), "a level with factors");
  const auto covariates = readArray<double>(input["covariates"], {effect.covariateCount});
  std::vector<Numbers> omega = meanOmega(effect, covariates, draws, job);
  double total = 0;
  for (std::size_t j = 0; j < omega.size(); ++j) total += omega[j][j];
  Stream stream(0);
  Value::List axes;
  while (axes.size() < std::min({readSize(input["axes"], 1), effect.width, effect.species})) {
    Numbers axis;
    const double variance = takeLeadingAxis(omega, axis, stream, job);
    if (!(variance > 1e-10 * total)) break;
    Numbers scores = meanScores(effect, covariates, draws, axis, job);
    for (double& score : scores) score /= std::sqrt(variance);
    for (double& loading : axis) loading *= std::sqrt(variance);
    axes.emplace_back(Value::Record{
        {"share", variance / total}, {"scores", std::move(scores)}, {"loadings", std::move(axis)}});
  }
  return Value::Record{{"axes", std::move(axes)}};
}

const RegisteredOperation kOrdination{"ordination", ordination};

}  // namespace
}  // namespace sympatry::posterior
