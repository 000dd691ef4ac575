// A bounded scalar, such as an sd, that is held fixed during the Hamiltonian step.
#pragma once

#include "priors/distribution.hpp"
#include "support/archive.hpp"

namespace sympatry {

struct Scale {
  Scale(const Distribution& given, double wanted) : prior(given), free(given.toFree(given.inside(wanted))) {}

  [[nodiscard]] double value() const { return prior.fromFree(free).value; }

  // The prior on the free scale, cut off where a float could no longer hold the value's square.
  [[nodiscard]] double logPriorAt(double at) const {
    const double value = prior.fromFree(at).value;
    return value > 1e-18 && value < 1e18 ? prior.logFreeDensity(at) : -kInfinity;
  }

  void exchange(Archive& archive) {
    archive.number(free);
    archive.number(logWalkSize);
  }

  Distribution prior;
  double free;
  double logWalkSize = -1;
};

}  // namespace sympatry
