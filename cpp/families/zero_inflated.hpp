// A count family with extra zeros, whose cause is summed out.
#pragma once

#include "families/negative_binomial.hpp"

namespace sympatry {

template <class Counts>
struct ZeroInflatedLanes {
  static constexpr int kNeeds = kParameters;

  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) {
    return countedShare(cell) * Counts::force(cell);
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return countedShare(cell) * Counts::weight(cell);
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes counted = Counts::logDensity(cell);
    const Lanes either = max(counted, cell.zeroLogit) + log1p(exp(-abs(counted - cell.zeroLogit)));
    return (cell.response > 0 ? counted : either) - softplus(cell.zeroLogit).ofValue;
  }

 private:
  // The probability that the response came from the count family.
  SYMPATRY_INLINE static Lanes countedShare(const CellLanes& cell) {
    Lanes zeroCost = exp(cell.predictor);
    if constexpr (std::is_same_v<Counts, NegBinomialLanes>)
      zeroCost = cell.dispersion * log1p(zeroCost * (1 / cell.dispersion));
    return cell.response > 0 ? splat(1) : logistic(-zeroCost - cell.zeroLogit);
  }
};

}  // namespace sympatry
