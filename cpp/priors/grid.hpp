// A prior on a grid whose first value may hold much of the mass, as for ρ and α.
#pragma once

#include "random/stream.hpp"
#include "support/matrix.hpp"
#include "support/special.hpp"

namespace sympatry {

struct Grid {
  struct Proposal {
    int index;
    double logRatio;  // of the priors and the proposal densities; −∞ needs no further look
  };

  explicit Grid(const Value& spec)
      : values(readVector(spec["grid"])), masses(readVector(spec["masses"], values.size())) {
    spec["grid"].expect(values.size() > 0 && values.size() <= 10001 && values.minCoeff() >= 0,
                        "1 to 10,001 values, none negative");
    spec["masses"].expect(masses.minCoeff() >= 0 && masses.sum() > 0, "weights, of which one is above 0");
  }

  [[nodiscard]] int size() const { return static_cast<int>(values.size()); }

  // The value with mass that is nearest to a share of the way along the grid.
  [[nodiscard]] int near(double share) const {
    int best = 0;
    const auto remoteness = [&](int index) {
      return masses[index] > 0 ? std::abs(index - share * size()) : kInfinity;
    };
    for (int index = 1; index < size(); ++index) best = remoteness(index) < remoteness(best) ? index : best;
    return best;
  }

  // Either a jump between the first value and the rest, or a step whose length is log-uniform.
  Proposal propose(int from, Stream& stream) const {
    int to = 0;
    double logHastings = 0;
    if (stream.below(5) == 0) {
      to = from == 0 ? 1 + stream.below(size() - 1) : 0;
      logHastings = std::log(size() - 1) * (from == 0 ? 1 : -1);
    } else {
      const auto length =
          static_cast<int>(std::pow(std::max(size() * 0.6, std::min(size(), 8) * 1.0), stream.uniform()));
      to = from + (stream.below(2) == 0 ? length : -length);
    }
    if (to < 0 || to >= size()) return {from, -kInfinity};
    return {to, logHastings + std::log(masses[to] / masses[from])};
  }

  Vector values;
  Vector masses;
};

}  // namespace sympatry
