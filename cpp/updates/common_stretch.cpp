// Presences and classes say much about the pattern of the linear predictor and little about its size. This
// Metropolis step multiplies it all: β, Γ, the root of V, each level's loadings and scale, and any cut
// points. The priors of β and Λ given the rest then cancel against their Jacobians. In a model with hurdles
// it takes their presences alone.
#include "priors/exchangeable_loadings.hpp"
#include "random/steps.hpp"
#include "updates/update.hpp"

namespace sympatry {
namespace {

constexpr int kSteps = 2;

void stretch(State& state, HierarchicalNiches& niches, const std::vector<ExchangeableLoadings*>& levels,
             Sweep& sweep) {
  const std::size_t part = state.termsOfX.size() - 1;
  Vector& fit = state.fit(sweep.job);
  const Matrix beta = niches.get();
  const Matrix gamma = niches.gamma();
  const Matrix precision = niches.precision();
  std::vector<ExchangeableLoadings> before;
  before.reserve(levels.size());
  const double logBy = std::exp(state.step.logStretchSize) * walkStep(sweep.stream);
  const double by = std::exp(logBy);
  double logRatio = niches.logHyperprior(by * gamma, precision / square(by)) -
                    niches.logHyperprior(gamma, precision) +
                    static_cast<double>(niches.prior().stretchedEntries()) * logBy;
  for (const ExchangeableLoadings* level : levels) logRatio += level->logRatioOfStretch(by, part);
  const std::vector<SharedValues> cutsBefore = state.families.shared;
  for (SharedValues& cuts : std::span(state.families.shared).first(part == 0 ? cutsBefore.size() : 0)) {
    for (double& step : cuts.values) {
      logRatio += cuts.slot->prior.logDensity(by * step) - cuts.slot->prior.logDensity(step) + logBy;
      step *= by;
    }
  }
  bool accepted = false;
  if (logRatio > -kInfinity) {
    niches.set(by * beta);
    for (ExchangeableLoadings* level : levels) {
      before.push_back(*level);
      level->stretch(by, part);
    }
    state.publish();
    const Vector changed = state.likelihood.bySpecies(fit.size(), sweep.job);
    accepted = changed.allFinite() && sweep.stream.accepts(logRatio + (changed - fit).sum());
    if (accepted) {
      fit = changed;
      niches.setGamma(by * gamma);
      niches.setPrecision(precision / square(by));
    } else {
      niches.set(beta);
      for (std::size_t at = 0; at < levels.size(); ++at) *levels[at] = before[at];
      state.publish();
    }
  }
  if (!accepted) std::ranges::copy(cutsBefore, state.families.shared.begin());
  tuneWalk(state.step.logStretchSize, accepted, sweep.tuningRate());
}

}  // namespace

void addCommonStretch(State& state, Updates& updates) {
  auto* niches = state.termsOfX.back()->hierarchical();
  const auto columns =
      std::span(state.model.observations.species).subspan(state.model.observations.parts.back().first);
  const auto hasThresholds = [](const Species& species) {
    return species.kernel->isBinary ||
           std::ranges::count(species.family->parameters, Extent::Vector, &Parameter::extent) > 0;
  };
  if (niches == nullptr || state.levels.empty() || !std::ranges::all_of(columns, hasThresholds)) return;
  std::vector<ExchangeableLoadings*> levels;
  for (const auto& level : state.levels) {
    levels.push_back(level->priors().exchangeable);
    if (levels.back() == nullptr) return;
  }
  updates.push_back({"common stretch", [&state, niches, levels](Sweep& sweep) {
                       for (int step = 0; step < kSteps; ++step) stretch(state, *niches, levels, sweep);
                     }});
}

}  // namespace sympatry
