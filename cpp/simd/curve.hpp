// Polynomial stand-ins for smooth functions, fitted when the binary loads.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

#include "simd/lanes.hpp"

namespace sympatry {

// The coefficients, lowest power first, of the polynomial that meets `function` at the Chebyshev points.
template <int Terms, class Function>
std::array<float, Terms> interpolate(const Function& function, double low, double high) noexcept {
  std::array<double, Terms> nodes{};
  std::array<double, Terms> terms{};
  for (int at = 0; at < Terms; ++at) {
    nodes[at] = (low + high + (high - low) * std::cos(std::numbers::pi * (at + 0.5) / Terms)) / 2;
    terms[at] = function(nodes[at]);
  }
  // Newton's divided differences, then multiplied out.
  for (int order = 1; order < Terms; ++order) {
    for (int at = Terms - 1; at >= order; --at)
      terms[at] = (terms[at] - terms[at - 1]) / (nodes[at] - nodes[at - order]);
  }
  for (int order = Terms - 2; order >= 0; --order) {
    for (int at = order; at < Terms - 1; ++at) terms[at] -= nodes[order] * terms[at + 1];
  }
  std::array<float, Terms> rounded{};
  for (int at = 0; at < Terms; ++at) rounded[at] = static_cast<float>(terms[at]);
  return rounded;
}

template <std::size_t Terms>
SYMPATRY_INLINE Lanes polynomial(const std::array<float, Terms>& coefficients, Lanes x) {
  Lanes value = splat(coefficients[Terms - 1]);
#pragma GCC unroll 16
  for (std::size_t power = Terms - 1; power > 0; --power) value = value * x + coefficients[power - 1];
  return value;
}

// A piecewise polynomial whose table fits in registers, and which is flat above its range. It is good to
// about 1e-4, and flat below too. A precise one is good to the rounding of its values, and void below.
template <bool IsPrecise>
class Curve {
 public:
  template <class Function>
  Curve(const Function& function, double low, double high) noexcept
      : slope_(static_cast<float>(kPieces / (high - low))),
        origin_(static_cast<float>(-low * kPieces / (high - low))) {
    for (int piece = 0; piece < kPieces; ++piece) {
      const double centre = IsPrecise ? piece + 0.5 : 0;
      const auto fitted =
          interpolate<kTerms>([&](double t) { return function((t + centre - origin_) / slope_); },
                              piece - centre, piece + 1 - centre);
      for (int power = 0; power < kTerms; ++power) table_[power][piece] = fitted[power];
    }
  }

  SYMPATRY_INLINE Lanes operator()(Lanes x) const {
    Lanes t = clamp(x * slope_ + origin_, 0, kPieces * 0.999999F);
    const IntLanes piece = truncated(t);
    if constexpr (IsPrecise) t = min(x * slope_ + (origin_ - 0.5F - toFloats(piece)), splat(0.5F));
    Lanes value = lookUp(kTerms - 1, piece);
#pragma GCC unroll 8
    for (int power = kTerms - 2; power >= 0; --power) value = value * t + lookUp(power, piece);
    return value;
  }

 private:
  static constexpr int kPieces = kLanes == 8 ? 8 : 32;
  static constexpr int kTerms = (kLanes == 8 ? 5 : 3) + (IsPrecise ? (kLanes == 8 ? 4 : 2) : 0);

  [[nodiscard]] SYMPATRY_INLINE Lanes lookUp(int power, IntLanes piece) const {
    const float* row = table_[power].data();
#if defined(__AVX512F__)
    return _mm512_permutex2var_ps(load(row), std::bit_cast<__m512i>(piece), load(row + kLanes));
#elif defined(__AVX2__)
    return _mm256_permutevar8x32_ps(load(row), std::bit_cast<__m256i>(piece));
#else
    return Lanes{row[piece[0]], row[piece[1]], row[piece[2]], row[piece[3]]};
#endif
  }

  alignas(64) std::array<std::array<float, kPieces>, kTerms> table_{};
  float slope_;
  float origin_;
};

}  // namespace sympatry
