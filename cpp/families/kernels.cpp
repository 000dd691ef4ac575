#include "families/kernels.hpp"

#include "families/binomial.hpp"
#include "families/normal.hpp"
#include "families/probit.hpp"
#include "families/zero_inflated.hpp"

namespace sympatry {
namespace {

// Calls visit(position, cell) for each vector of the run. Constant parameters have a loop of their own,
// so that what depends on them alone is worked out once.
template <class Lanewise, bool Varying, class Visit>
SYMPATRY_INLINE void visitCells(const CellRun run, const float* predictors, const Visit& visit) {
  CellLanes cell{};
  cell.dispersion = splat(run.dispersion);
  cell.zeroLogit = splat(run.zeroLogit);
  for (int at = 0; at < run.count; at += kLanes) {
    cell.predictor = load(predictors + at);
    cell.response = (Lanewise::kNeeds & kSigns) != 0 ? loadBytes(run.signs + at) : load(run.responses + at);
    if constexpr ((Lanewise::kNeeds & kTrials) != 0) cell.trials = load(run.trials + at);
    if constexpr ((Lanewise::kNeeds & kResiduals) != 0) cell.residual = load(run.residuals + at);
    if constexpr (Varying) {
      cell.dispersion = load(run.dispersions + at);
      cell.zeroLogit = load(run.zeroLogits + at);
    }
    visit(at, cell);
  }
}

template <class Lanewise, class Visit>
SYMPATRY_INLINE void forEachCell(const CellRun& run, const float* predictors, const Visit& visit) {
  if constexpr ((Lanewise::kNeeds & kParameters) != 0) {
    if (run.dispersions != nullptr) return visitCells<Lanewise, true>(run, predictors, visit);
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
constexpr Kernel kKernel{replaceValues<Lanewise, Lanewise::force>, replaceValues<Lanewise, Lanewise::weight>,
                         sumLogDensity<Lanewise>, (Lanewise::kNeeds & kSigns) != 0,
                         (Lanewise::kNeeds & ~kSigns) == 0};

}  // namespace

const Kernel& kernelFor(Family family, bool usesTrials, bool hasUnitDispersion) {
  switch (family) {
    case Family::Normal:
      return kKernel<NormalLanes<false>>;
    case Family::Gaussian:
      return kKernel<NormalLanes<true>>;
    case Family::Probit:
      return hasUnitDispersion ? kKernel<ProbitLanes> : kKernel<ScaledProbitLanes>;
    case Family::LognormalPoisson:
      return kKernel<LognormalPoissonLanes>;
    case Family::Binomial:
      return usesTrials ? kKernel<BinomialLanes> : kKernel<BernoulliLanes>;
    case Family::Poisson:
      return kKernel<PoissonLanes>;
    case Family::NegBinomial:
      return kKernel<NegBinomialLanes>;
    case Family::ZiPoisson:
      return kKernel<ZeroInflatedLanes<PoissonLanes>>;
    case Family::ZiNegBinomial:
      break;
  }
  return kKernel<ZeroInflatedLanes<NegBinomialLanes>>;
}

// A fresh logistic proposal, which is near the conditional and heavier in the tails, then a random walk.
void refreshResiduals(const CellRun& run, const float* predictors, float* residuals, Stream& stream) {
  using Lognormal = LognormalPoissonLanes;
  constexpr float kLogisticScale = 0.62F;
  const auto proposalDensity = [](Lanes residual) {
    const Softplus parts = softplus(residual / kLogisticScale);
    return -parts.ofValue - parts.ofNegative;
  };
  forEachCell<Lognormal>(run, predictors, [&](int at, CellLanes cell) {
    std::array<Lanes, 4> uniforms;
    stream.fillUniform(reinterpret_cast<float*>(uniforms.data()), uniforms.size() * kLanes);
    Lanes current = cell.residual;
    Lanes density = Lognormal::residualDensity(cell, Lognormal::partsOf(cell));
    const auto consider = [&](Lanes proposed, Lanes logHastings, Lanes uniform) {
      cell.residual = proposed;
      const Lanes proposedDensity = Lognormal::residualDensity(cell, Lognormal::partsOf(cell));
      const auto accepted =
          log(uniform) < unlessGap<Lognormal>(cell, proposedDensity - density + logHastings);
      current = accepted ? proposed : current;
      density = accepted ? proposedDensity : density;
    };
    const Lanes fresh = kLogisticScale * log(uniforms[0] / (1 - uniforms[0]));
    consider(fresh, proposalDensity(current) - proposalDensity(fresh), uniforms[1]);
    consider(current + 4 * (uniforms[2] - 0.5F), Lanes{}, uniforms[3]);
    store(residuals + at, unlessGap<Lognormal>(cell, current));
  });
}

double standardResidual(double count, const Cell& cell, double epsilon) {
  const double kept = 1 / (1 + count * cell.dispersion);
  return (epsilon - (1 - kept) * (std::log(std::max(count, 1.0)) - cell.predictor)) /
         std::sqrt(cell.dispersion * kept);
}

}  // namespace sympatry
