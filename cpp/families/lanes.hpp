// What a family sees of a vector of cells, and the loops that make a Kernel of its three functions.
#pragma once

#include "families/family.hpp"
#include "simd/math.hpp"
#include "simd/products.hpp"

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
// weight and logDensity as Kernel describes them. It may add byLogDispersion, for `gradientWithDispersion`.
enum Needs : std::uint8_t { kResponses = 0, kSigns = 1, kTrials = 2, kResiduals = 4, kVector = 8 };

// Calls take(position, valueOf(cell)) for each vector of the run. A few vectors go abreast, since one
// alone leaves the processor waiting on its chain of operations. Constant parameters have a loop of their
// own, so that what depends on them alone is worked out once.
template <class Lanewise, bool Varying, int Abreast, class ValueOf, class Take>
SYMPATRY_INLINE void visitCells(const CellRun run, const float* predictors, const ValueOf& valueOf,
                                const Take& take) {
  CellLanes cell{};
  cell.vector = run.vector;
  for (int k = 0; k < Lanewise::kParameters; ++k) cell.parameters[k] = splat(run.constants[k]);
  const auto valueAt = [&](int at) SYMPATRY_INLINED {
    cell.predictor = load(predictors + at);
    cell.response = (Lanewise::kNeeds & kSigns) != 0 ? loadBytes(run.signs + at) : load(run.responses + at);
    if constexpr ((Lanewise::kNeeds & kTrials) != 0) cell.trials = load(run.trials + at);
    if constexpr ((Lanewise::kNeeds & kResiduals) != 0) cell.residual = load(run.residuals + at);
    if constexpr (Varying) {
      for (int k = 0; k < Lanewise::kParameters; ++k) cell.parameters[k] = load(run.byCell[k] + at);
    }
    return valueOf(cell);
  };
  int at = 0;
  for (; Abreast > 1 && at + Abreast * kLanes <= run.count; at += Abreast * kLanes) {
    std::array<decltype(valueAt(0)), Abreast> values;
    unrolled<Abreast>([&](int k) SYMPATRY_INLINED { values[k] = valueAt(at + k * kLanes); });
    unrolled<Abreast>([&](int k) SYMPATRY_INLINED { take(at + k * kLanes, values[k]); });
  }
  for (; at < run.count; at += kLanes) take(at, valueAt(at));
}

template <class Lanewise, int Abreast = 1, class ValueOf, class Take>
SYMPATRY_INLINE void forEachCell(const CellRun& run, const float* predictors, const ValueOf& valueOf,
                                 const Take& take) {
  if constexpr (Lanewise::kParameters > 0) {
    if (run.byCell[0] != nullptr) return visitCells<Lanewise, true, 1>(run, predictors, valueOf, take);
  }
  visitCells<Lanewise, false, Abreast>(run, predictors, valueOf, take);
}

// A binary family's sign of 0 has already cleared its gaps.
template <class Lanewise>
SYMPATRY_INLINE Lanes unlessGap(const CellLanes& cell, Lanes value) {
  if constexpr ((Lanewise::kNeeds & kSigns) != 0) return value;
  return cell.response >= -std::numeric_limits<float>::max() ? value : Lanes{};
}

constexpr int kVectorsAbreast = kLanes == 16 ? 4 : 2;  // as the registers allow

template <class Lanewise, Lanes (*Function)(const CellLanes&), int Abreast = kVectorsAbreast>
__attribute__((flatten)) void replaceValues(const CellRun& run, float* __restrict values) {
  forEachCell<Lanewise, Abreast>(
      run, values,
      [](const CellLanes& cell) SYMPATRY_INLINED { return unlessGap<Lanewise>(cell, Function(cell)); },
      [values](int at, Lanes value) SYMPATRY_INLINED { store(values + at, value); });
}

template <class Lanewise>
__attribute__((flatten)) double sumLogDensity(const CellRun& run, const float* values) {
  Lanes total{};
  forEachCell<Lanewise, 2>(
      run, values,
      [](const CellLanes& cell)
          SYMPATRY_INLINED { return unlessGap<Lanewise>(cell, Lanewise::logDensity(cell)); },
      [&total](int /*at*/, Lanes value) SYMPATRY_INLINED { total += value; });
  return sum(total);
}

template <class Lanewise>
__attribute__((flatten)) float replaceAndSum(const CellRun& run, float* __restrict values) {
  Lanes total{};
  visitCells<Lanewise, false, 2>(
      run, values,
      [](const CellLanes& cell) SYMPATRY_INLINED {
        return std::array{unlessGap<Lanewise>(cell, Lanewise::gradient(cell)),
                          unlessGap<Lanewise>(cell, Lanewise::byLogDispersion(cell))};
      },
      [values, &total](int at, const std::array<Lanes, 2>& derivatives) SYMPATRY_INLINED {
        store(values + at, derivatives[0]);
        total += derivatives[1];
      });
  return sum(total);
}

template <class Lanewise>
constexpr decltype(Kernel::gradientWithDispersion) withDispersion() {
  if constexpr (requires(CellLanes cell) { Lanewise::byLogDispersion(cell); }) {
    return replaceAndSum<Lanewise>;
  } else {
    return nullptr;
  }
}

template <class Lanewise>
constexpr Kernel kKernel{replaceValues<Lanewise, Lanewise::gradient>,
                         replaceValues<Lanewise, Lanewise::weight, 1>,
                         sumLogDensity<Lanewise>,
                         (Lanewise::kNeeds & kSigns) != 0,
                         (Lanewise::kNeeds & ~kSigns) == 0 && Lanewise::kParameters == 0,
                         withDispersion<Lanewise>()};

// The log likelihood that `fewer` successes in `total` trials lose, when the log odds are `gap` above the
// best.
SYMPATRY_INLINE Lanes lossFromBest(Lanes fewer, Lanes total, Lanes gap) {
  const Lanes capped = min(gap, splat(60));
  return total * (log1p(fewer / total * expm1(capped)) + (gap - capped)) - fewer * gap;
}

}  // namespace sympatry
