// The operation `criteria`: each site's terms of WAIC and of leave-one-out by Pareto-smoothed importance
// sampling (Vehtari, Gelman and Gabry 2017), from a log-likelihood of [draw, site], chain after chain.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "posterior/arrays.hpp"
#include "support/operation.hpp"

namespace sympatry::posterior {
namespace {

using Numbers = std::vector<double>;

constexpr double kNoEstimate = std::numeric_limits<double>::infinity();
constexpr std::size_t kShortestTail = 5;

double meanOf(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double varianceOf(std::span<const double> values) {
  const double mean = meanOf(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return values.size() > 1 ? squares / static_cast<double>(values.size() - 1) : 0;
}

double logSumExp(const Numbers& values) {
  const double largest = *std::max_element(values.begin(), values.end());
  double sum = 0;
  for (const double value : values) sum += std::exp(value - largest);
  return largest + std::log(sum);
}

// Draws per effective draw of the likelihood, by Geyer's initial monotone sequence over whole chains.
double autocorrelationTime(const Numbers& logLikelihood, std::size_t chains, const Job& job) {
  const std::size_t length = logLikelihood.size() / chains;
  const double largest = *std::max_element(logLikelihood.begin(), logLikelihood.end());
  Numbers centred;
  for (const double value : logLikelihood) centred.push_back(std::exp(value - largest));
  Numbers chainMeans;
  for (std::size_t chain = 0; chain < chains; ++chain) {
    const std::span<double> own(centred.data() + chain * length, length);
    chainMeans.push_back(meanOf(own));
    for (double& value : own) value -= chainMeans.back();
  }
  const auto autocovariance = [&](std::size_t lag) {
    double sum = 0;
    for (const double* own = centred.data(); own < centred.data() + centred.size(); own += length) {
      sum += std::inner_product(own + lag, own + length, own, 0.0);
    }
    return sum / static_cast<double>(centred.size());
  };
  const double pooled = autocovariance(0) + varianceOf(chainMeans);
  if (length < 6 || !(pooled > 0)) return 1;
  const double within = autocovariance(0) * static_cast<double>(length) / static_cast<double>(length - 1);
  const auto correlation = [&](std::size_t lag) { return 1 - (within - autocovariance(lag)) / pooled; };
  double time = -1;
  double even = 1;
  double pair = even + correlation(1);
  double smallest = pair;
  for (std::size_t lag = 2; lag + 3 < length && pair > 0; lag += 2) {
    job.checkCancelled();
    smallest = std::min(smallest, pair);
    time += 2 * smallest;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  if (even > 0 || pair >= 0) time += even;
  return std::max(time, 1 / std::log10(static_cast<double>(centred.size())));
}

struct Pareto {
  double shape;  // k
  double scale;
};

// Zhang and Stephens (2009): the mean of θ = −k/σ over a grid, weighted by its profile likelihood.
Pareto fitPareto(const Numbers& ascending) {
  const auto count = static_cast<double>(ascending.size());
  const auto shapeAt = [&](double theta) {
    double sum = 0;
    for (const double value : ascending) sum += std::log1p(-theta * value);
    return sum / count;
  };
  const double quartile = ascending[(ascending.size() + 2) / 4 - 1];
  const int points = 30 + static_cast<int>(std::sqrt(count));
  Numbers grid;
  Numbers profile;
  for (int point = 0; point < points; ++point) {
    grid.push_back(1 / ascending.back() + (1 - std::sqrt(points / (point + 0.5))) / (3 * quartile));
    const double shape = shapeAt(grid.back());
    profile.push_back(count * (std::log(-grid.back() / shape) - shape - 1));
  }
  const double total = logSumExp(profile);
  double theta = 0;
  for (std::size_t at = 0; at < grid.size(); ++at) theta += grid[at] * std::exp(profile[at] - total);
  const double shape = shapeAt(theta);
  // The prior on k weighs as much as ten values with k = 0.5.
  return {(count * shape + 5) / (count + 10), -shape / theta};
}

// Replaces the largest of the ascending log weights, which end at 0, with quantiles of their Pareto fit.
double smoothTail(Numbers& logWeights, std::size_t length) {
  if (length < kShortestTail) return kNoEstimate;
  const std::size_t first = logWeights.size() - length;
  const double threshold = std::exp(logWeights[first - 1]);
  Numbers excesses;
  for (std::size_t at = first; at < logWeights.size(); ++at) {
    excesses.push_back(std::exp(logWeights[at]) - threshold);
  }
  if (excesses.front() == excesses.back()) return kNoEstimate;
  const auto [shape, scale] = fitPareto(excesses);
  if (!std::isfinite(shape)) return kNoEstimate;
  for (std::size_t at = 0; at < length; ++at) {
    const double logSurvival = std::log1p(-(static_cast<double>(at) + 0.5) / static_cast<double>(length));
    const double excess = scale * (shape == 0 ? -logSurvival : std::expm1(-shape * logSurvival) / shape);
    logWeights[first + at] = std::min(0.0, std::log(threshold + excess));
  }
  return shape;
}

struct LeftOut {
  double elpd;
  double paretoK;
};

LeftOut leaveOut(Numbers logLikelihood, std::size_t chains, const Job& job) {
  const auto draws = static_cast<double>(logLikelihood.size());
  const double tail =
      std::min(draws / 5, 3 * std::sqrt(draws * autocorrelationTime(logLikelihood, chains, job)));
  std::sort(logLikelihood.begin(), logLikelihood.end(), std::greater<>());
  Numbers logWeights;
  for (const double value : logLikelihood) logWeights.push_back(logLikelihood.back() - value);
  const double shape = smoothTail(logWeights, static_cast<std::size_t>(std::ceil(tail)));
  for (std::size_t at = 0; at < logWeights.size(); ++at) logLikelihood[at] += logWeights[at];
  return {logSumExp(logLikelihood) - logSumExp(logWeights), shape};
}

Value criteria(const Value& input, Job& job) {
  const std::size_t chains = readSize(input["chains"], 1);
  const std::size_t draws = readSize(input["draws"], 1);
  const std::size_t sites = readSize(input["sites"]);
  input["draws"].expect(draws % chains == 0, "a multiple of the number of chains");
  const auto values = readArray<double>(input["logLikelihood"], {draws, sites});
  Numbers lppd(sites);
  Numbers variance(sites);
  Numbers elpdLoo(sites);
  Numbers paretoK(sites);
  job.forEach(sites, [&](std::size_t site) {
    Numbers own(draws);
    for (std::size_t draw = 0; draw < draws; ++draw) own[draw] = values[draw * sites + site];
    variance[site] = varianceOf(own);
    // The caller names the site: nothing can be sorted or summed once a value is not finite.
    if (!std::isfinite(variance[site] + own[0])) {
      variance[site] = kNoEstimate;
      return;
    }
    lppd[site] = logSumExp(own) - std::log(static_cast<double>(draws));
    const LeftOut leftOut = leaveOut(std::move(own), chains, job);
    elpdLoo[site] = leftOut.elpd;
    paretoK[site] = leftOut.paretoK;
  });
  return Value::Record{{"lppd", std::move(lppd)},
                       {"variance", std::move(variance)},
                       {"elpdLoo", std::move(elpdLoo)},
                       {"paretoK", std::move(paretoK)}};
}

const RegisteredOperation kCriteria{"criteria", criteria};

}  // namespace
}  // namespace sympatry::posterior
