// The gamma function for the families that need it, in forms whose large parts have cancelled on paper.
#pragma once

#include "simd/curve.hpp"
#include "simd/math.hpp"
#include "support/special.hpp"

namespace sympatry {

inline const auto kStirling = interpolate<8>(
    [](double inverse) {
      const double x = 1 / inverse;
      return (logGamma(x) - (x - 0.5) * std::log(x) + x - kLogRootTwoPi) * x;
    },
    0, 1);

// log Γ(x) less Stirling's formula, for x ≥ 1.
SYMPATRY_INLINE Lanes stirlingError(Lanes x) {
  const Lanes inverse = 1 / x;
  return inverse * polynomial(kStirling, inverse);
}

// log x − ψ(x) for x ≥ 1, with ψ the digamma function: near enough for a gradient.
SYMPATRY_INLINE Lanes logLessDigamma(Lanes x) {
  const Lanes inverse = 1 / x;
  return inverse * (0.5F + inverse * (1.F / 12 - 0.00612F * inverse * inverse));
}

// x log x − x − log Γ(x): the greatest log density of the logarithm of a gamma variate with shape x.
inline double gammaPeak(double x) {
  if (x < 100) return x * std::log(x) - x - logGamma(x);
  const double u = 1 / (x * x);
  return std::log(x) / 2 - kLogRootTwoPi - (1.0 / 12 + u * (-1.0 / 360 + u / 1260)) / x;
}

// x + log Γ(1 + x) from 0 to 1, as a function of 2x − 1 and with the constant that gammaPeak leaves out.
inline const auto kBelowOne = interpolate<10>(
    [](double centred) {
      const double x = (centred + 1) / 2;
      return x + logGamma(1 + x) - kLogRootTwoPi;
    },
    -1, 1);

// The same peak, less a constant.
SYMPATRY_INLINE Lanes gammaPeak(Lanes x) {
  const auto isSmall = x < 1;
  const Lanes rest =
      isSmall ? polynomial(kBelowOne, 2 * min(x, splat(1)) - 1) : stirlingError(max(x, splat(1)));
  return (isSmall ? x + 1 : splat(0.5F)) * log(x) - rest;
}

// exp ψ(x + 1), with ψ the digamma function, to a thousandth: enough for a gradient. The reciprocal is
// guessed from the bits and improved once, which is quicker than a division.
SYMPATRY_INLINE Lanes expDigammaOfNext(Lanes x) {
  const Lanes divisor = abs(23.4F * x + 16.1F);
  const Lanes guess = fromBits(0x7ef311c7 - bitsOf(divisor));
  return x + 0.5F + guess * (2 - divisor * guess);
}

}  // namespace sympatry
