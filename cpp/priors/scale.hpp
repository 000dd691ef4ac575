// A bounded scalar, such as an sd, on the free scale of its prior.
#pragma once

#include "priors/distribution.hpp"
#include "support/archive.hpp"

namespace sympatry {

struct Scale {
  Scale(const Distribution& given, double wanted) : prior(given), free(given.toFree(given.inside(wanted))) {}

  [[nodiscard]] double value() const { return prior.fromFree(free).value; }

  // The prior on the free scale.
  [[nodiscard]] double logPriorAt(double at) const {
    return isRepresentable(prior.fromFree(at).value) ? prior.logFreeDensity(at) : -kInfinity;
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
