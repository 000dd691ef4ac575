// Markov steps in one dimension, each of them reversible.
#pragma once

#include <algorithm>
#include <cmath>

#include "random/stream.hpp"
#include "support/special.hpp"

namespace sympatry {

// Neal's (2003) slice sampler with stepping out. It stays put where the density is not finite.
template <class LogDensity>
double sliceStep(double x, double width, const LogDensity& logDensity, Stream& stream) {
  constexpr int kMostSteps = 24;
  const double level = logDensity(x) + std::log(stream.uniform());
  if (!std::isfinite(level)) return x;
  double low = x - width * stream.uniform();
  double high = low + width;
  int stepsDown = stream.below(kMostSteps);
  int stepsUp = kMostSteps - 1 - stepsDown;
  while (stepsDown-- > 0 && logDensity(low) > level) low -= width;
  while (stepsUp-- > 0 && logDensity(high) > level) high += width;
  for (int attempt = 0; attempt < 100; ++attempt) {
    const double proposed = low + (high - low) * stream.uniform();
    if (logDensity(proposed) > level) return proposed;
    (proposed < x ? low : high) = proposed;
  }
  return x;
}

// Adler's (1981) over-relaxation of a standard normal: a step to the far side of its mean. A `reflection` of
// 0 is a fresh draw, and one of 1 a mirror image.
inline double overrelaxNormal(double x, double reflection, Stream& stream) {
  return std::sqrt(1 - reflection * reflection) * stream.normal() - reflection * x;
}

// The same for a gamma variate of rate 1, whose cube root is so nearly normal that the test seldom fails.
inline double overrelaxGamma(double x, double shape, double reflection, Stream& stream) {
  constexpr double kLeastShape = 2;
  if (reflection == 0 || shape < kLeastShape) return stream.gamma(shape);
  const double mean = 1 - 1 / (9 * shape);
  const double sd = 1 / std::sqrt(9 * shape);
  const auto cube = [](double root) { return root * root * root; };
  const auto excess = [&](double root) {
    return (3 * shape - 1) * std::log(root) - shape * cube(root) + square((root - mean) / sd) / 2;
  };
  const double root = std::cbrt(x / shape);
  const double proposed = mean + sd * overrelaxNormal((root - mean) / sd, reflection, stream);
  return proposed > 0 && stream.accepts(excess(proposed) - excess(root)) ? shape * cube(proposed) : x;
}

// A symmetric step of about unit size. It shuns 0, where a step is wasted, and is now and then far longer,
// to cross between modes.
inline double walkStep(Stream& stream) {
  const double size = (0.5 + stream.uniform()) * (stream.below(8) == 0 ? 1 + 7 * stream.uniform() : 1);
  return stream.below(2) == 0 ? size : -size;
}

// Tunes the log size of a random walk during warm-up, when `rate` is above 0.
inline void tuneWalk(double& logSize, bool accepted, double rate) {
  constexpr double kTargetAcceptance = 0.3;
  logSize = std::clamp(logSize + rate * ((accepted ? 1 : 0) - kTargetAcceptance), -20.0, 4.0);
}

}  // namespace sympatry
