// A count family with extra zeros, whose cause is summed out. Their probability is its last parameter.
#pragma once

#include "families/lanes.hpp"

namespace sympatry {

template <class Counts>
struct ZeroInflatedLanes {
  static constexpr int kNeeds = kResponses;
  static constexpr int kParameters = Counts::kParameters + 1;

  SYMPATRY_INLINE static Lanes gradient(const CellLanes& cell) {
    return countedShare(cell) * Counts::gradient(cell);
  }
  SYMPATRY_INLINE static Lanes weight(const CellLanes& cell) {
    return countedShare(cell) * Counts::weight(cell);
  }

  SYMPATRY_INLINE static Lanes logDensity(const CellLanes& cell) {
    const Lanes zeroLogit = cell.parameters[Counts::kParameters];
    const Lanes counted = Counts::logDensity(cell);
    const Lanes either = max(counted, zeroLogit) + log1p(exp(-abs(counted - zeroLogit)));
    return (cell.response > 0 ? counted : either) - softplus(zeroLogit).ofValue;
  }

 private:
  // The probability that the response came from the count family.
  SYMPATRY_INLINE static Lanes countedShare(const CellLanes& cell) {
    return cell.response > 0 ? splat(1)
                             : logistic(-Counts::zeroCost(cell) - cell.parameters[Counts::kParameters]);
  }
};

template <class Counts>
struct ZeroInflated : Counts {
  ZeroInflated() {
    this->name.insert(0, "zi_");
    this->parameters.push_back(&kZeroInflation);
  }

  const Kernel& kernel(bool /*usesTrials*/, const ByParameter<double>& /*fixed*/) const override {
    return kKernel<ZeroInflatedLanes<typename Counts::Lanewise>>;
  }
  double logDensity(double count, const Cell& cell) const override {
    const double counted = std::log1p(-extraZeros(cell)) + Counts::logDensity(count, cell);
    return count > 0 || extraZeros(cell) == 0 ? counted : std::log(extraZeros(cell) + std::exp(counted));
  }
  double mean(const Cell& cell) const override { return (1 - extraZeros(cell)) * Counts::mean(cell); }
  double simulate(const Cell& cell, Stream& stream) const override {
    return stream.uniform() < extraZeros(cell) ? 0 : Counts::simulate(cell, stream);
  }

 private:
  static double extraZeros(const Cell& cell) { return cell.parameters[Counts::Lanewise::kParameters]; }
};

}  // namespace sympatry
