// Two ways to follow the dynamics. Each is a palindrome of drifts and kicks, and each kick depends on the
// position alone, so both are reversible and keep volume.
//
// Most of a leapfrog's energy error comes from where it starts and ends, and not from the way between. So the
// first and last steps are uneven, with lengths fitted by least squares to cancel that part for a Gaussian
// (after Blanes, Calvo, Casas and Sanz-Serna 2021).
#pragma once

#include <array>
#include <span>

namespace sympatry {

// A drift and then a kick, in steps. The kick takes its gradient `ahead` steps² along a first one.
struct Stride {
  double drift;
  double kick;
  double ahead = 0;

  [[nodiscard]] constexpr int gradients() const { return ahead == 0 ? 1 : 2; }
};

struct Integrator {
  std::span<const Stride> opening;
  double lastOpeningDrift;
  Stride regular;
};

inline constexpr std::array kLeapfrogOpening{Stride{0.286622, 0.734209}};
inline constexpr Integrator kLeapfrog{kLeapfrogOpening, 0.947522, {1, 1}};

// Looking ahead cancels the rest of the second-order error (Rowlands 1991; Wisdom, Holman and Touma 1996).
// That allows longer steps where the many values' small errors add up, and not where a few are stiff.
inline constexpr std::array kLookingAheadOpening{Stride{0.130172, 0.404171},
                                                 Stride{0.749465, 0.977101, 0.088326}};
inline constexpr Integrator kLookingAhead{kLookingAheadOpening, 1.001629, {1, 1, 1.0 / 12}};

}  // namespace sympatry
