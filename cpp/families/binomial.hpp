// Successes by the logit link, in one trial or many.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

struct BernoulliLanes {
  static constexpr int kNeeds = kSigns;

  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) {
    return cell.response / (1 + exp(cell.response * cell.predictor));
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes rarer = logistic(-abs(cell.predictor));
    return abs(cell.response) * rarer * (1 - rarer);
  }
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    return -abs(cell.response) * softplus(cell.response * cell.predictor).ofNegative;
  }
};

struct BinomialLanes {
  static constexpr int kNeeds = kTrials;

  SYMPATRY_INLINE static Lanes force(const CellLanes& cell) {
    return cell.response - cell.trials * logistic(cell.predictor);
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    const Lanes rarer = logistic(-abs(cell.predictor));
    return cell.trials * rarer * (1 - rarer);
  }

  // Measured from the observed share, so that the terms stay small when the trials are many.
  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes failures = cell.trials - cell.response;
    const auto mostFail = cell.response < failures;
    const Lanes fewer = mostFail ? cell.response : failures;
    const Lanes more = mostFail ? failures : cell.response;
    const Lanes logOdds = mostFail ? cell.predictor : -cell.predictor;
    const Lanes gap = logOdds - log(max(fewer, splat(1)) / max(more, splat(1)));
    return fewer > 0 ? -lossFromBest(fewer, cell.trials, gap) : -cell.trials * softplus(logOdds).ofValue;
  }
};

}  // namespace sympatry
