// What a family sees of a vector of cells, and the loops that make a Kernel of its three functions.
#pragma once

#include "families/family.hpp"
#include "simd/math.hpp"

namespace sympatry {

struct CellLanes {
  Lanes predictor;
  Lanes response;                 // the sign, in a binary family
  ByParameter<Lanes> parameters;  // a probability as its logit
  Lanes trials;
  Lanes residual;
  std::span<const float> vector;
};

// A family's lanes are a struct with kNeeds, with the number kParameters that it reads, and with gradient,
// weight and logDensity as Kernel describes them.
enum Needs : std::uint8_t { kResponses = 0, kSigns = 1, kTrials = 2, kResiduals = 4, kVector = 8 };

// Calls visit(position, cell) for each vector of the run. Constant parameters have a loop of their own,
// so that what depends on them alone is worked out once.
template <class Lanewise, bool Varying, class Visit>
SYMPATRY_INLINE void visitCells(const CellRun run, const float* predictors, const Visit& visit) {
  CellLanes cell{};
  cell.vector = run.vector;
  for (int k = 0; k < Lanewise::kParameters; ++k) cell.parameters[k] = splat(run.constants[k]);
  for (int at = 0; at < run.count; at += kLanes) {
    cell.predictor = load(predictors + at);
    cell.response = (Lanewise::kNeeds & kSigns) != 0 ? loadBytes(run.signs + at) : load(run.responses + at);
    if constexpr ((Lanewise::kNeeds & kTrials) != 0) cell.trials = load(run.trials + at);
    if constexpr ((Lanewise::kNeeds & kResiduals) != 0) cell.residual = load(run.residuals + at);
    if constexpr (Varying) {
      for (int k = 0; k < Lanewise::kParameters; ++k) cell.parameters[k] = load(run.byCell[k] + at);
    }
    visit(at, cell);
  }
}

template <class Lanewise, class Visit>
SYMPATRY_INLINE void forEachCell(const CellRun& run, const float* predictors, const Visit& visit) {
  if constexpr (Lanewise::kParameters > 0) {
    if (run.byCell[0] != nullptr) return visitCells<Lanewise, true>(run, predictors, visit);
  }
  visitCells<Lanewise, false>(run, predictors, visit);
}

// A binary family's sign of 0 has already cleared its gaps.
template <class Lanewise>
SYMPATRY_INLINE Lanes unlessGap(const CellLanes& cell, Lanes value) {
  if constexpr ((Lanewise::kNeeds & kSigns) != 0) return value;
  return cell.response >= -std::numeric_limits<float>::max() ? value : Lanes{};
}

template <class Lanewise, Lanes (*Function)(const CellLanes&)>
__attribute__((flatten)) void replaceValues(const CellRun& run, float* __restrict values) {
  forEachCell<Lanewise>(run, values, [values](int at, const CellLanes& cell) {
    store(values + at, unlessGap<Lanewise>(cell, Function(cell)));
  });
}

template <class Lanewise>
__attribute__((flatten)) double sumLogDensity(const CellRun& run, const float* values) {
  Lanes total{};
  forEachCell<Lanewise>(run, values, [&total](int /*at*/, const CellLanes& cell) {
    total += unlessGap<Lanewise>(cell, Lanewise::logDensity(cell));
  });
  return sum(total);
}

template <class Lanewise>
constexpr Kernel kKernel{replaceValues<Lanewise, Lanewise::gradient>,
                         replaceValues<Lanewise, Lanewise::weight>, sumLogDensity<Lanewise>,
                         (Lanewise::kNeeds & kSigns) != 0,
                         (Lanewise::kNeeds & ~kSigns) == 0 && Lanewise::kParameters == 0};

// The log likelihood that `fewer` successes in `total` trials lose, when the log odds are `gap` above the
// best.
SYMPATRY_INLINE Lanes lossFromBest(Lanes fewer, Lanes total, Lanes gap) {
  const Lanes capped = min(gap, splat(60));
  return total * (log1p(fewer / total * expm1(capped)) + (gap - capped)) - fewer * gap;
}

}  // namespace sympatry
