// What a family says of each of its own parameters.
#pragma once

#include <array>
#include <cstdint>

#include "support/special.hpp"

namespace sympatry {

// On covariates, a positive parameter has a log link and a probability a logit link.
enum class Constraint : std::uint8_t { Positive, Probability, Real, OneToTwo };

// A Vector is shared by all species too. It increases from 0, and its prior is that of each step.
enum class Extent : std::uint8_t { OnePerSpecies, OneForAll, Vector };

// Families that list the same Parameter keep its values, and its draws, in one array.
struct Parameter {
  const char* name;  // of its field in a species' spec; its covariates are the spec's NAMEDesign
  Constraint constraint;
  Extent extent;
  const char* drawName;
  const char* coefficientName;  // of the draws of its covariates' effects
  // Chains start it uniformly in this interval, times the family's `startingValue`, or plus that if it is
  // Real.
  double startFrom;
  double startWidth;

  [[nodiscard]] bool isProbability() const { return constraint == Constraint::Probability; }
  [[nodiscard]] bool isReal() const { return constraint == Constraint::Real; }
  [[nodiscard]] bool isShared() const { return extent != Extent::OnePerSpecies; }
  [[nodiscard]] double lower() const {
    return isReal() ? -kInfinity : constraint == Constraint::OneToTwo ? 1 : 0;
  }
  [[nodiscard]] double upper() const {
    return isProbability() ? 1 : constraint == Constraint::OneToTwo ? 2 : kInfinity;
  }
  // What is recorded for a species that does not have it, or where it follows covariates.
  [[nodiscard]] double placeholder() const { return isProbability() ? 0 : 1; }
};

// Each family that has it says what it means. It starts wide, as the terms explain nothing yet.
inline constexpr Parameter kDispersion{
    "dispersion", Constraint::Positive, Extent::OnePerSpecies, "dispersion", "shp_betas", 0.5, 1};
inline constexpr Parameter kZeroInflation{
    "zeroInflation", Constraint::Probability, Extent::OnePerSpecies, "zi", "zi_betas", 0.1, 0.3};

// Every saved chain has room for these, in this order, whether or not its model uses them.
inline constexpr std::array kAlwaysSaved{&kDispersion, &kZeroInflation};

constexpr int kMostParameters = 3;
constexpr int kLongestVector = 30;

// Something for each parameter of one family, in the order of its list.
template <class T>
using ByParameter = std::array<T, kMostParameters>;

}  // namespace sympatry
