// The prior of each score of a new unit.
#pragma once

#include "priors/distribution.hpp"

namespace sympatry::posterior {

class ScorePrior : public Distribution {
 public:
  explicit ScorePrior(const Value* spec) : Distribution(spec != nullptr ? read(*spec) : Distribution()) {}

  [[nodiscard]] bool isStandardNormal() const {
    return isGaussian() && parameter(0) == 0 && parameter(1) == 1;
  }
};

}  // namespace sympatry::posterior
