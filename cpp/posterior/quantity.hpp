// What a prediction gives for one species at one site, in one draw.
#pragma once

#include "families/family.hpp"
#include "support/value.hpp"

namespace sympatry::posterior {

struct Quantity {
  enum class Kind : std::uint8_t { Linear, Expected, Presence, WhenPresent, Occupied, Response, Class };

  // If `input` has a class, its probability stands in for the kind that is named.
  static Quantity read(const Value& name, const Value& input) {
    if (input.has("class")) return {Kind::Class, input["class"].count()};
    if (name.text() == "linear") return {Kind::Linear};
    if (name.text() == "expected") return {Kind::Expected};
    if (name.text() == "presence") return {Kind::Presence};
    if (name.text() == "whenPresent") return {Kind::WhenPresent};
    if (name.text() == "occupied") return {Kind::Occupied};
    name.expect(name.text() == "response", "a kind of prediction");
    return {Kind::Response};
  }

  [[nodiscard]] bool needsPresence() const { return kind == Kind::Presence || kind == Kind::WhenPresent; }

  // A response must be simulated instead. `presence` can be worked out once for several quantities, which
  // pays for the lognormal Poisson's quadrature.
  [[nodiscard]] double of(const Family& family, const Cell& cell, double presence) const {
    switch (kind) {
      case Kind::Linear:
        return cell.predictor;
      case Kind::Presence:
        return presence;
      case Kind::WhenPresent:
        return family.meanWhenPresent(cell, presence);
      case Kind::Occupied:
        return cell.isDetected ? 1 : logistic(cell.predictor + cell.second);
      case Kind::Class:
        return family.support.isWhole && family.support.contains(response, cell.trials)
                   ? std::exp(family.logDensity(response, cell))
                   : 0;
      case Kind::Expected:
      case Kind::Response:
        break;
    }
    return family.mean(cell);
  }
  [[nodiscard]] double of(const Family& family, const Cell& cell) const {
    return of(family, cell, needsPresence() ? family.presence(cell) : 0);
  }

  Kind kind = Kind::Expected;
  int response = 0;  // the number of the class
};

}  // namespace sympatry::posterior
