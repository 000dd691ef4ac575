// Elementary functions in lanes, to about two units in the last place.
#pragma once

#include <numbers>

#include "simd/lanes.hpp"

namespace sympatry {

// e^x = power · (1 + excess), with x held within the range of a float.
struct ExpParts {
  Lanes power;
  Lanes excess;
};

SYMPATRY_INLINE ExpParts expParts(Lanes x) {
  // Adding this leaves the nearest whole number, plus the exponent's bias, in the low bits.
  constexpr float kRounder = 0x1.8p23F + 127;
  constexpr float kLn2High = 0.693359375F;
  constexpr auto kLn2Low = static_cast<float>(std::numbers::ln2 - 0.693359375);
  x = clamp(x, -87, 88);
  const Lanes shifted = x * std::numbers::log2e_v<float> + kRounder;
  const Lanes whole = shifted - kRounder;
  const Lanes r = x - whole * kLn2High - whole * kLn2Low;
  const Lanes square = r * r;
  const Lanes series = (r * (1.F / 6) + 0.5F) +
                       square * ((r * (1.F / 120) + 1.F / 24) + square * (r * (1.F / 5040) + 1.F / 720));
  return {fromBits((bitsOf(shifted) & 0xff) << 23), r + square * series};
}

SYMPATRY_INLINE Lanes exp(Lanes x) {
  const auto [power, excess] = expParts(x);
  return power * excess + power;
}

SYMPATRY_INLINE Lanes expm1(Lanes x) {
  const auto [power, excess] = expParts(x);
  return power * excess + (power - 1);
}

// log(x + remainder), for a positive x and a remainder below its rounding error.
SYMPATRY_INLINE Lanes logWithRemainder(Lanes x, Lanes remainder) {
  constexpr std::int32_t kRootHalfBits = 0x3f3504f3;
  x = abs(x);  // the bits of a negative number or a NaN would overflow below
  const IntLanes exponent = (bitsOf(x) - kRootHalfBits) >> 23;
  const Lanes mantissa = fromBits(bitsOf(x) - exponent * (1 << 23));
  const Lanes s = (mantissa - 1 + (exponent == 0 ? remainder : Lanes{})) / (mantissa + 1);
  const Lanes square = s * s;
  const Lanes series = 2 + square * (2.F / 3 + square * (2.F / 5 + square * (2.F / 7 + square * (2.F / 9))));
  return toFloats(exponent) * std::numbers::ln2_v<float> + s * series;
}

SYMPATRY_INLINE Lanes log(Lanes x) { return logWithRemainder(x, Lanes{}); }

SYMPATRY_INLINE Lanes log1p(Lanes x) {
  const Lanes rounded = 1 + x;
  return logWithRemainder(rounded, x - (rounded - 1));
}

// log(a / b) of positive numbers, for one division in place of two.
SYMPATRY_INLINE Lanes logOfRatio(Lanes a, Lanes b) {
  using Words = std::uint32_t __attribute__((vector_size(4 * kLanes)));
  const auto bits = std::bit_cast<Words>(a);
  const IntLanes exponent = std::bit_cast<IntLanes>(bits - std::bit_cast<Words>(b) + (1U << 22)) >> 23;
  const auto scaled = std::bit_cast<Lanes>(bits - (std::bit_cast<Words>(exponent) << 23));
  const Lanes s = (scaled - b) / (scaled + b);
  const Lanes square = s * s;
  return toFloats(exponent) * std::numbers::ln2_v<float> +
         s * (2 + square * (2.F / 3 + square * (2.F / 5 + square * (2.F / 7))));
}

// log(1 + e^x) and log(1 + e^−x).
struct Softplus {
  Lanes ofValue;
  Lanes ofNegative;
};

SYMPATRY_INLINE Softplus softplus(Lanes x) {
  const Lanes shared = log1p(exp(-abs(x)));
  return {max(Lanes{}, x) + shared, max(Lanes{}, -x) + shared};
}

SYMPATRY_INLINE Lanes logistic(Lanes x) { return 1 / (1 + exp(-x)); }

}  // namespace sympatry
