// The parameters of cover and amounts, given the linear predictor.
//
// Factors by site can stand in for such a family's own noise. The two then form a ridge, along which a chain
// takes one short step each time that it draws the one given the other. The length of a trajectory adds
// nothing to that. So these parameters take reflected steps, in turn with several short trajectories.
#include "updates/own_noise.hpp"

#include "updates/reflected_step.hpp"
#include "updates/trajectory.hpp"

namespace sympatry {
namespace {

// The cells of one species that bear on a part of its density, side by side.
class CellsOfPart {
 public:
  // `predictors` has the species' batch, with a column for each tile.
  CellsOfPart(const State& state, Index j, const FloatMatrix& predictors, const DensityPart& part)
      : state_(state), j_(j), part_(part) {
    const Observations& observations = state.model.observations;
    const Tiling& tiling = observations.tiling;
    responses_.resize(tiling.paddedSites + 1);
    predictors_.resize(tiling.paddedSites + 1);
    Index count = 0;
    for (Index tile = 0; tile < tiling.tiles; ++tile) {
      const float* responses = observations.responses.data() + tiling.runStart(tile, j);
      const float* values = &predictors(j % kPadding * tiling.tileSites, tile);
      for (Index at = 0; at < tiling.tileSites; ++at) {
        responses_[count] = responses[at];
        predictors_[count] = values[at];
        count += static_cast<Index>(std::abs(responses[at]) < part.limit);
      }
    }
    count_ = padded(count);
    std::fill(responses_.begin() + count, responses_.end(), std::nanf(""));
  }

  // At the parameters as they now stand.
  [[nodiscard]] double logDensity() const {
    CellRun run = state_.families.cellRun(0, j_, nullptr);
    double total = 0;
    for (Index at = 0; at < count_; at += kMostTileSites) {
      run.count = static_cast<int>(std::min(count_ - at, kMostTileSites));
      run.responses = &responses_[at];
      total += part_.logDensity(run, &predictors_[at]);
    }
    return total;
  }

 private:
  const State& state_;
  Index j_;
  DensityPart part_;
  Floats responses_;
  Floats predictors_;
  Index count_;
};

// It keeps `fit`, the species' log likelihood, up to date.
void stepParameter(State& state, Index j, int k, const FloatMatrix& predictors, bool walks, double& fit,
                   Sweep& sweep) {
  const Species& species = state.model.observations.species[j];
  ParameterValues& values = state.families.parameters[species.parameters[k].slot];
  const Distribution& prior = values.prior(j);
  const DensityPart part = species.family->partWith(k).value_or(DensityPart{});
  const CellsOfPart cells(state, j, predictors, part);
  const double before = values.constants[j];
  const double fitBefore = part.logDensity == species.kernel->logDensity ? fit : cells.logDensity();
  const auto logDensity = [&](double free) {
    const double relative = prior.fromFree(free).value;
    values.constants[j] = values.fromRelative(j, relative);
    if (!prior.contains(relative) || !values.canHold(values.constants[j])) return -kInfinity;
    return prior.logFreeDensity(free) + cells.logDensity();
  };
  const double start = prior.toFree(values.toRelative(j, before));
  ReflectedStep step(start, prior.logFreeDensity(start) + fitBefore, values.logWalkSizes(j, 0), logDensity,
                     sweep);
  if (walks) step.walk();
  step.reflect();
  const double end = step.position();
  values.constants[j] = end == start ? before : values.fromRelative(j, prior.fromFree(end).value);
  if (end != start) fit += step.density() - prior.logFreeDensity(end) - fitBefore;
}

void stepSpecies(State& state, bool walks, Sweep& sweep) {
  Vector& fit = state.fit(sweep.job);
  const Observations& observations = state.model.observations;
  const Tiling& tiling = observations.tiling;
  const Stream streams(sweep.stream.bits());
  const auto stepBatch = [&](Index first) {
    const Index width = std::min<Index>(kPadding, tiling.groups * kGroupSpecies - first) * tiling.tileSites;
    FloatMatrix predictors;  // a column for each tile
    for (Index j = first; j < std::min(first + kPadding, tiling.species); ++j) {
      const Species& species = observations.species[j];
      if (!hasOwnNoise(species)) continue;
      if (predictors.size() == 0) {
        predictors.resize(width, tiling.tiles);
        for (Index tile = 0; tile < tiling.tiles; ++tile)
          state.likelihood.predictBatch(tile, first, &predictors(0, tile));
      }
      Sweep own{sweep.number, sweep.warmup, streams.branch(j), sweep.job};
      for (int k = 0; k < std::ssize(species.parameters); ++k) {
        if (species.parameters[k].kind == FamilyParameter::Kind::Estimated)
          stepParameter(state, j, k, predictors, walks, fit[j], own);
      }
    }
  };
  const Index blocks = std::min(tiling.blocks(), tiling.paddedSpecies / kPadding);
  sweep.job.forEach(blocks, [&](std::size_t block) {
    for (Index first = static_cast<Index>(block) * kPadding; first < tiling.species;
         first += blocks * kPadding)
      stepBatch(first);
  });
}

void shortTrajectory(State& state, Trajectory& trajectory, Sweep& sweep) {
  // About a quarter of a period, in which the residuals forget their size.
  constexpr double kTime = 1.8;
  constexpr double kMostGradients = 16;
  const bool looksAhead = state.step.sizes.looksAhead;
  const double size = (0.8 + 0.4 * sweep.stream.uniform()) * trajectory.stepSize(looksAhead, sweep);
  const int gradients = static_cast<int>(std::min(std::round(kTime / size), kMostGradients));
  travel(state, trajectory, {looksAhead, size, gradients}, false, sweep);
}

// The cycles take about as long as the sweep's own trajectory.
void cycle(State& state, Trajectory& trajectory, Sweep& sweep) {
  constexpr double kMostCycles = 8;
  // Warm-up has only to find the ridge.
  const double cycles = sweep.isWarmUp() ? 1 : std::min(1 + state.step.length.multiple(), kMostCycles);
  for (int turn = 0; turn < std::lround(cycles); ++turn) {
    shortTrajectory(state, trajectory, sweep);
    stepSpecies(state, /*walks=*/false, sweep);
    for (SharedValues& shared : state.families.shared) {
      if (shared.slot->parameter->extent == Extent::OneForAll)
        reflectShared(state, shared, /*walks=*/false, sweep);
    }
  }
}

bool hasFactorsBySite(const Model& model) {
  return std::ranges::any_of(model.levels, [](const LevelModel& level) {
    return level.hasFreeLoadings() && 2 * level.nodes > std::ssize(level.nodeOfSite);
  });
}

}  // namespace

bool hasOwnNoise(const Species& species) {
  return species.family->partWith(0) &&
         std::ranges::count(species.parameters, FamilyParameter::Kind::Covariate, &FamilyParameter::kind) ==
             0;
}

void addOwnNoise(State& state, Updates& updates) {
  if (std::ranges::none_of(state.model.observations.species, hasOwnNoise)) return;
  updates.push_back(
      {"own parameters", [&state](Sweep& sweep) { stepSpecies(state, /*walks=*/true, sweep); }});
  if (!hasFactorsBySite(state.model)) return;
  updates.push_back({"noise cycles", [&state, trajectory = Trajectory(state)](Sweep& sweep) mutable {
                       cycle(state, trajectory, sweep);
                     }});
}

}  // namespace sympatry
