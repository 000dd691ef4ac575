// Whether draws follow a distribution.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace sympatry::testing {

// The Kolmogorov–Smirnov statistic of right draws exceeds this once in 30,000 tries.
constexpr double kLargestKolmogorov = 2.35;

// √n times the largest gap between the draws' distribution function and `cdf`, which is called in ascending
// order, once for each distinct value.
template <class Cdf>
double kolmogorov(std::vector<double> draws, Cdf cdf) {
  const auto count = static_cast<double>(draws.size());
  if (!std::ranges::all_of(draws, [](double draw) { return std::isfinite(draw); })) return count;
  std::ranges::sort(draws);
  double largest = 0;
  for (std::size_t at = 0; at < draws.size(); ++at) {
    if (at + 1 < draws.size() && draws[at + 1] == draws[at]) continue;
    const double gap = std::abs(static_cast<double>(at + 1) / count - cdf(draws[at]));
    largest = std::isnan(gap) ? 1 : std::max(largest, gap);
  }
  return largest * std::sqrt(count);
}

template <class Draw>
std::vector<double> drawMany(int count, const Draw& draw) {
  std::vector<double> draws(count);
  std::ranges::generate(draws, draw);
  return draws;
}

// The distribution function of a count with this log mass, for `kolmogorov`.
template <class LogMass>
auto summedMasses(LogMass logMass, double first = 0) {
  return [logMass, next = first, total = 0.0](double count) mutable {
    while (next <= count) total += std::exp(logMass(next++));
    return total;
  };
}

}  // namespace sympatry::testing
