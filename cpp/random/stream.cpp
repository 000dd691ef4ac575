#include "random/stream.hpp"

#include <cmath>
#include <numbers>

#include "simd/math.hpp"

namespace sympatry {
namespace {

using WordLanes = std::uint64_t __attribute__((vector_size(4 * kLanes)));
constexpr int kWords = kLanes / 2;

// Below this many expected events, they are counted one by one.
constexpr double kFewEvents = 16;
// Beyond this a double holds no exact count, and the normal limit is as good as any draw.
constexpr double kHugeMean = 1e15;

SYMPATRY_INLINE Lanes uniformFrom(IntLanes bits) { return (toFloats(bits & 0x7fffff) + 0.5F) * 0x1p-23F; }

void storeFirst(float* to, Lanes lanes, std::size_t count) {
  if (count >= kLanes) {
    store(to, lanes);
  } else {
    std::memcpy(to, &lanes, count * sizeof(float));
  }
}

}  // namespace

template <class Vector>
Vector Stream::laneBits() {
  WordLanes counters;
  for (int word = 0; word < kWords; ++word) counters[word] = word + 1;
  const WordLanes words = mix(mix((counters + counter_) * kGolden + key_) ^ key_);
  counter_ += kWords;
  return std::bit_cast<Vector>(words);
}

void Stream::fillUniform(float* values, std::size_t count) {
  for (std::size_t at = 0; at < count; at += kLanes)
    storeFirst(values + at, uniformFrom(laneBits<IntLanes>()), count - at);
}

// Box and Muller's pairs. The radius has 31 bits, which reach 6.6 sd.
void Stream::fillNormal(float* values, std::size_t count) {
  for (std::size_t at = 0; at < count; at += std::size_t{2} * kLanes) {
    const auto radial = laneBits<IntLanes>();
    const auto angular = laneBits<IntLanes>();
    const Lanes radius = sqrt(max(-2 * log((toFloats(radial & 0x7fffffff) + 0.5F) * 0x1p-31F), Lanes{}));
    // A quarter turn, doubled, covers the right half plane; the spare bit mirrors it.
    const Lanes half = (uniformFrom(angular) - 0.5F) * (std::numbers::pi_v<float> / 2);
    const Lanes square = half * half;
    const Lanes sine =
        half *
        (1 + square * (-1.F / 6 + square * (1.F / 120 + square * (-1.F / 5040 + square * (1.F / 362880)))));
    const Lanes cosine = sqrt(1 - sine * sine);
    storeFirst(values + at, 2 * radius * sine * cosine, count - at);
    const Lanes other = radius * (1 - 2 * sine * sine);
    if (at + kLanes < count)
      storeFirst(values + at + kLanes, radial < 0 ? -other : other, count - at - kLanes);
  }
}

// Marsaglia's polar method.
double Stream::normal() {
  if (hasSpareNormal_) {
    hasSpareNormal_ = false;
    return spareNormal_;
  }
  for (;;) {
    const double x = 2 * uniform() - 1;
    const double y = 2 * uniform() - 1;
    const double square = x * x + y * y;
    if (square >= 1) continue;
    const double scale = std::sqrt(-2 * std::log(square) / square);
    spareNormal_ = y * scale;
    hasSpareNormal_ = true;
    return x * scale;
  }
}

// Marsaglia and Tsang (2000).
double Stream::gamma(double shape) {
  if (!(shape > 0) || std::isinf(shape)) return shape;
  if (shape < 1) {
    const double boost = std::pow(uniform(), 1 / shape);
    return gamma(shape + 1) * boost;
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double x = normal();
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double u = uniform();
    if (u < 1 - 0.0331 * x * x * x * x || std::log(u) < x * x / 2 + d * (1 - cube + std::log(cube)))
      return d * cube;
  }
}

// Jumps to a late arrival of the process, whose time is a gamma variate, until few events remain.
double Stream::poisson(double mean) {
  if (!(mean > 0)) return mean == 0 ? 0 : std::nan("");
  if (std::isinf(mean)) return mean;
  if (mean > kHugeMean) return std::round(mean + std::sqrt(mean) * normal());
  double events = 0;
  while (mean > kFewEvents) {
    const double arrivals = std::floor(0.875 * mean);
    const double time = gamma(arrivals);
    if (time > mean) return events + binomial(arrivals - 1, mean / time);
    events += arrivals;
    mean -= time;
  }
  const double floor = std::exp(-mean);
  double product = uniform();
  while (product > floor) {
    product *= uniform();
    ++events;
  }
  return events;
}

// Splits the trials at their median order statistic, which is a beta variate, until few remain.
double Stream::binomial(double trials, double probability) {
  if (!std::isfinite(trials) || std::isnan(probability)) return std::nan("");
  double successes = 0;
  while (trials > kFewEvents) {
    const double rank = std::floor(trials / 2) + 1;
    const double lower = gamma(rank);
    const double split = lower / (lower + gamma(trials + 1 - rank));
    if (split >= probability) {
      trials = rank - 1;
      probability /= split;
    } else {
      successes += rank;
      trials -= rank;
      probability = (probability - split) / (1 - split);
    }
  }
  for (int trial = 0; trial < trials; ++trial) successes += uniform() < probability ? 1 : 0;
  return successes;
}

bool Stream::accepts(double logRatio) { return logRatio >= 0 || uniform() < std::exp(logRatio); }

}  // namespace sympatry
