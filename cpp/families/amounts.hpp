// What the families of biomass and other amounts share: a log link, and responses in any unit.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

inline constexpr Support kAboveZero{.lower = 0, .excludesLower = true};

// A simulated amount may underflow, but must not pass for an absence.
inline double aboveZero(double amount) { return std::max(amount, std::numeric_limits<double>::min()); }

struct Amounts : Family {
  using Family::Family;

  static constexpr double kLogOfZero = -1e4;

  double encode(double amount) const override { return amount > 0 ? std::log(amount) : kLogOfZero; }
  double standardised(double amount, double centre, double /*scale*/) const override {
    return amount * std::exp(-centre);
  }
  double mean(const Cell& cell) const override { return std::exp(cell.predictor); }
  double startingPredictor(const ResponseSummary& responses) const override {
    return responses.mean > 0 ? std::log(responses.mean) : 0;
  }
};

}  // namespace sympatry
