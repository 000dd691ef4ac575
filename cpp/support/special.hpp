// Special functions in double precision.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace sympatry {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kLogRootTwoPi = 0.91893853320467274178;

constexpr double square(double x) { return x * x; }
inline double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }
inline double logistic(double x) { return 1 / (1 + std::exp(-x)); }
inline double logit(double probability) { return std::log(probability) - std::log1p(-probability); }
// log(1 − e^x)
inline double logOneLessExp(double x) { return x > -1 ? std::log(-std::expm1(x)) : std::log1p(-std::exp(x)); }
inline double normalCdf(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

inline double logNormalCdf(double x) {
  if (x > 0) return std::log1p(-normalCdf(-x));
  if (x > -35) return std::log(normalCdf(x));
  const double u = 1 / (x * x);
  return -x * x / 2 - kLogRootTwoPi - std::log(-x) + std::log1p(u * (-1 + u * (3 + u * (-15 + u * 105))));
}

// std::lgamma writes a global sign, which is a data race between chains. This is for x > 0.
inline double logGamma(double x) {
  double product = 1;
  for (int step = 0; step < 16 && x < 16; ++step) product *= x++;
  const double u = 1 / (x * x);
  const double error = (1.0 / 12 + u * (-1.0 / 360 + u * (1.0 / 1260 + u * (-1.0 / 1680 + u / 1188)))) / x;
  return (x - 0.5) * std::log(x) - x + kLogRootTwoPi + error - std::log(product);
}

inline double logFactorial(double count) { return count < 2 ? 0 : logGamma(count + 1); }

}  // namespace sympatry
