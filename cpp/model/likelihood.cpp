#include "model/likelihood.hpp"

#include <numeric>

namespace sympatry {
namespace {

// Blocks and batches of species start at multiples of kPadding, so that they can go into the lanes.
constexpr Index kPaddingGroups = kPadding / kGroupSpecies;
constexpr Index kMostBatchGroups = 3 * kPaddingGroups;

struct alignas(64) TileBuffer : std::array<float, kGroupSpecies * kMostTileSites> {};
static_assert(kMostParameters <= kGroupSpecies, "FamilyState::cellRun needs a tile for each parameter");

struct alignas(64) BatchBuffer : std::array<float, kMostBatchGroups * kGroupSpecies * kMostTileSites> {};

// Steps of this length visit every block, and keep successive ones far apart. Threads on neighbouring blocks
// would prefetch the sums that the other is writing, again for each group of species.
Index scatteringStride(Index blocks) {
  Index stride = blocks * 3 / 8 + 1;
  while (std::gcd(stride, blocks) != 1) ++stride;
  return stride;
}

}  // namespace

Likelihood::Likelihood(const Observations& observations, FamilyState& families, const Predictor& predictor)
    : observations_(&observations),
      tiling_(&observations.tiling),
      families_(&families),
      predictor_(&predictor) {
  const Index blocks = tiling_->blocks();
  siteBlocks_ = std::min(blocks, tiling_->tiles);
  speciesBlocks_ = std::min(divideUp(blocks, siteBlocks_), tiling_->paddedSpecies / kPadding);
  partials_.resize(std::max(siteBlocks_, speciesBlocks_));
  isOneRun_.assign(tiling_->groups, 1);
  for (Index j = 0; j < tiling_->species; ++j) {
    const Kernel* kernel = observations.species[j].kernel;
    if (!kernel->needsOnlyResponses || kernel != observations.species[j - j % kGroupSpecies].kernel)
      isOneRun_[j / kGroupSpecies] = 0;
  }
}

Index Likelihood::firstGroup(Index speciesBlock, Index groups) const {
  return std::min(groups, divideUp(groups, kPaddingGroups) * speciesBlock / speciesBlocks_ * kPaddingGroups);
}

// Calls visit(place, the group's linear predictors, species after species) for the first `groups` groups.
template <class Visit>
void Likelihood::forEachGroup(Index groups, Job& job, const Visit& visit) const {
  const Index blocks = siteBlocks_ * speciesBlocks_;
  // Long batches spare a wide model the loading of its sums by site, and short ones stay in the nearest
  // cache.
  const Index batchGroups = predictor_->design.cols() > 12 ? kMostBatchGroups : kPaddingGroups;
  const auto runBlock = [&, stride = scatteringStride(blocks)](std::size_t turn) {
    const Index block = static_cast<Index>(turn) * stride % blocks;
    const Index siteBlock = block / speciesBlocks_;
    const Index speciesBlock = block % speciesBlocks_;
    const Index endTile = tiling_->tiles * (siteBlock + 1) / siteBlocks_;
    const Index endGroup = firstGroup(speciesBlock + 1, groups);
    BatchBuffer buffer;
    for (Index tile = tiling_->tiles * siteBlock / siteBlocks_; tile < endTile; ++tile) {
      for (Index first = firstGroup(speciesBlock, groups); first < endGroup; first += batchGroups) {
        const Index held = std::min(batchGroups, endGroup - first);
        const CellBatch batch{buffer.data(), tile * tiling_->tileSites, tiling_->tileSites,
                              first * kGroupSpecies, held * kGroupSpecies};
        spreadUnitEffects(predictor_->byUnit, batch);
        for (Index at = 0; at < held; ++at) {
          float* cells = batch.cells + at * kGroupSpecies * batch.sites;
          const Place place{tile, (first + at) * kGroupSpecies, siteBlock, speciesBlock,
                            at + 1 == held ? &batch : nullptr};
          predict(place, cells);
          visit(place, cells);
        }
      }
    }
  };
  if (blocks == 1) return runBlock(0);
  job.forEach(blocks, std::cref(runBlock));
}

const float* Likelihood::columnAt(const Place& place, Index k, Index j) const {
  if (k < sharedFrom())
    return (*predictor_->ownColumns)[k].data() + tiling_->runStart(place.tile, place.firstSpecies + j);
  return &predictor_->design(place.tile * tiling_->tileSites, k);
}

void Likelihood::predict(const Place& place, float* cells) const {
  const Index sites = tiling_->tileSites;
  const Index columns = predictor_->design.cols();
  bool started = !predictor_->byUnit.empty();
  if (predictor_->offset != nullptr) {
    const float* offset = predictor_->offset + tiling_->runStart(place.tile, place.firstSpecies);
    for (Index at = 0; at < kGroupSpecies * sites; at += kLanes)
      store(cells + at, started ? load(cells + at) + load(offset + at) : load(offset + at));
    started = true;
  } else if (!started && (sharedFrom() > 0 || columns == 0)) {
    std::fill_n(cells, kGroupSpecies * sites, 0.F);
    started = true;
  }
  if (columns == 0) return;
  const auto design = fromRow(predictor_->design, place.tile * sites);
  const auto coefficients = fromRow(predictor_->coefficients, place.firstSpecies);
  for (Index k = 0; k < sharedFrom(); ++k) {
    for (Index j = 0; j < kGroupSpecies; ++j) {
      Eigen::Map<Eigen::VectorXf>(cells + j * sites, sites) +=
          Eigen::Map<const Eigen::VectorXf>(columnAt(place, k, j), sites) * coefficients.column(k)[j];
    }
  }
  multiply(design.from(sharedFrom()), sites,
           Weights::transposeOf(coefficients.from(sharedFrom()), columns - sharedFrom(), kGroupSpecies),
           {cells, sites}, started);
}

void Likelihood::applyFamilies(Function Kernel::*function, const Place& place, float* cells,
                               Eigen::ArrayXf& dispersions) const {
  TileBuffer scratch;
  const bool isOneRun = isOneRun_[place.firstSpecies / kGroupSpecies] != 0;
  for (Index j = place.firstSpecies; j < place.firstSpecies + (isOneRun ? 1 : kGroupSpecies);
       ++j, cells += tiling_->tileSites) {
    if (j >= tiling_->species) {
      std::fill_n(cells, tiling_->tileSites, 0.F);
      continue;
    }
    CellRun run = families_->cellRun(place.tile, j, scratch.data());
    if (isOneRun) run.count *= kGroupSpecies;
    const Kernel* kernel = observations_->species[j].kernel;
    if (function == &Kernel::gradient && families_->movesDispersion(j)) {
      dispersions[j] += kernel->gradientWithDispersion(run, cells);
    } else {
      (kernel->*function)(run, cells);
    }
  }
}

template <class Take>
Floats Likelihood::overVisits(const Place& place, const Take& take) const {
  const Visits& visits = *observations_->visits;
  Floats values = visits.predict(place.tile, place.firstSpecies, predictor_->ofVisits);
  for (Index j = place.firstSpecies; j < std::min(tiling_->species, place.firstSpecies + kGroupSpecies);
       ++j) {
    CellRun run = families_->cellRun(place.tile, j, nullptr);
    run.visits = visits.runOf(place.tile, j, values);
    take(j, run);
  }
  return values;
}

// accumulate(place, cells, sums over sites, sums over species) folds a group's derivatives by cell.
template <class Accumulate>
void Likelihood::differentiate(Function Kernel::*function, Derivatives& result, Job& job,
                               const Accumulate& accumulate) {
  const auto partial = [&](Index block) -> Derivatives& { return block == 0 ? result : partials_[block]; };
  const Index columns = predictor_->design.cols();
  const auto& levels = predictor_->byUnit;
  const Index moving = columns - predictor_->fixedColumns;
  const auto shape = [&](FloatMatrix& sums, Index rows) {
    if (sums.rows() != rows || sums.cols() != columns) sums.setZero(rows, columns);
  };
  const auto& visits = observations_->visits;
  const bool isGradient = function == &Kernel::gradient;
  for (Index block = 0; block < siteBlocks_; ++block) {
    if (visits)
      partial(block).ofVisits.setZero(tiling_->paddedSpecies,
                                      isGradient ? visits->columns() : pairIndex(visits->columns(), 0));
    shape(partial(block).coefficients, tiling_->paddedSpecies);
    partial(block).pairs.setZero(result.pairs.rows(), result.pairs.cols());
    partial(block).dispersions.setZero(tiling_->species);
    partial(block).overlaps.clear();
    for (std::size_t level = 0; level < predictor_->byPatch.size() && !isGradient; ++level)
      partial(block).overlaps.emplace_back(FloatMatrix::Zero(
          tiling_->paddedSpecies, predictor_->byPatch[level].values.cols() * predictor_->fixedColumns));
    partial(block).byUnit.resize(levels.size());
    for (std::size_t level = 0; level < levels.size(); ++level)
      partial(block).byUnit[level].setZero(tiling_->paddedSpecies, levels[level].values.cols());
  }
  for (Index block = 0; block < speciesBlocks_; ++block) shape(partial(block).design, tiling_->paddedSites);
  forEachGroup(tiling_->groups, job, [&](const Place& place, float* cells) {
    // Each sum is cleared by the thread that goes on to write it, so that it need not change cores twice.
    // Plain stores do it, since Eigen's setZero is slow on blocks this small.
    if (place.tile == tiling_->tiles * place.siteBlock / siteBlocks_) {
      const auto sums = intoRow(partial(place.siteBlock).coefficients, place.firstSpecies);
      for (Index k = 0; k < columns; ++k) store(sums.column(k), FourFloats{});
    }
    FloatMatrix& bySite = partial(place.speciesBlock).design;
    if (!isGradient &&
        place.firstSpecies == firstGroup(place.speciesBlock, tiling_->groups) * kGroupSpecies) {
      for (Index k = predictor_->fixedColumns; k < columns; ++k)
        std::fill_n(&bySite(place.tile * tiling_->tileSites, k), tiling_->tileSites, 0.F);
    }
    if (visits) {
      const Floats byVisit = overVisits(place, [&](Index j, const CellRun& run) {
        (observations_->species[j].kernel->*function)(run, cells + (j - place.firstSpecies) * run.count);
      });
      const auto sums = intoRow(partial(place.siteBlock).ofVisits, place.firstSpecies);
      isGradient ? visits->addGradients(place.tile, byVisit, sums)
                 : visits->addCurvatures(place.tile, byVisit, sums);
    } else {
      applyFamilies(function, place, cells, partial(place.siteBlock).dispersions);
    }
    if (!result.cells.empty()) {
      std::copy_n(cells, kGroupSpecies * tiling_->tileSites,
                  result.cells.data() + tiling_->runStart(place.tile, place.firstSpecies));
    }
    if (place.endedBatch != nullptr) sumByUnit(levels, *place.endedBatch, partial(place.siteBlock).byUnit);
    if (columns > 0)
      accumulate(place, cells, partial(place.siteBlock), intoRow(bySite, place.tile * tiling_->tileSites));
  });
  for (Index block = 1; block < siteBlocks_; ++block) {
    result.coefficients += partials_[block].coefficients;
    result.dispersions += partials_[block].dispersions;
    result.pairs += partials_[block].pairs;
    result.ofVisits += partials_[block].ofVisits;
    for (std::size_t level = 0; level < levels.size(); ++level)
      result.byUnit[level] += partials_[block].byUnit[level];
    for (std::size_t level = 0; level < result.overlaps.size(); ++level)
      result.overlaps[level] += partials_[block].overlaps[level];
  }
  for (Index block = 1; block < speciesBlocks_; ++block)
    result.design.rightCols(moving) += partials_[block].design.rightCols(moving);
}

void Likelihood::gradients(Derivatives& gradients, Job& job) {
  const Index sites = tiling_->tileSites;
  const Index columns = predictor_->design.cols();
  differentiate(
      &Kernel::gradient, gradients, job,
      [&](const Place& place, const float* cells, Derivatives& sums, Columns<float> bySite) {
        const auto design = fromRow(predictor_->design, place.tile * sites);
        const auto bySpecies = intoRow(sums.coefficients, place.firstSpecies);
        for (Index k = 0; k < sharedFrom(); ++k) {
          for (Index j = 0; j < kGroupSpecies; ++j) {
            const float* x = columnAt(place, k, j);
            bySpecies.column(k)[j] += static_cast<float>(
                sumOver(sites, [&](Index at) { return load(x + at) * load(cells + j * sites + at); }));
          }
        }
        addGroupProducts({cells, sites}, design.from(sharedFrom()), sites, columns - sharedFrom(),
                         bySpecies.from(sharedFrom()));
        if (place.endedBatch == nullptr) return;
        const CellBatch& batch = *place.endedBatch;
        const Index fixed = predictor_->fixedColumns;
        const auto coefficients = fromRow(predictor_->coefficients, batch.firstSpecies);
        multiply({batch.cells, sites}, sites,
                 Weights::of(coefficients.from(fixed), batch.species, columns - fixed), bySite.from(fixed),
                 batch.firstSpecies > firstGroup(place.speciesBlock, tiling_->groups) * kGroupSpecies);
      });
}

void Likelihood::curvatures(Derivatives& curvatures, Job& job) {
  const Index sites = tiling_->tileSites;
  const Index fixed = predictor_->fixedColumns;
  curvatures.pairs.resize(tiling_->paddedSpecies, pairIndex(fixed, 0));
  differentiate(
      &Kernel::weight, curvatures, job,
      [&](const Place& place, const float* weights, Derivatives& sums, Columns<float> bySite) {
        const auto addProduct = [&](Index a, Index b, float* totals) {
          std::array<Lanes, kGroupSpecies> total{};
          unrolled<kGroupSpecies>([&](int j) {
            const float* first = columnAt(place, a, j);
            const float* second = columnAt(place, b, j);
            for (Index at = 0; at < sites; at += kLanes)
              total[j] += load(first + at) * load(second + at) * load(weights + j * sites + at);
          });
          store(totals, load<FourFloats>(totals) + sympatry::sums(total[0], total[1], total[2], total[3]));
        };
        for (Index a = 0; a < fixed; ++a) {
          for (Index b = 0; b <= a; ++b) addProduct(a, b, &sums.pairs(place.firstSpecies, pairIndex(a, b)));
        }
        for (std::size_t level = 0; level < sums.overlaps.size() && place.endedBatch != nullptr; ++level)
          sumProductsByUnit(predictor_->byPatch[level], *place.endedBatch, predictor_->design, fixed,
                            sums.overlaps[level]);
        for (Index k = fixed; k < predictor_->design.cols(); ++k) {
          addProduct(k, k, &sums.coefficients(place.firstSpecies, k));
          const Eigen::Array4f squares =
              predictor_->coefficients.block<kGroupSpecies, 1>(place.firstSpecies, k).array().square();
          multiply({weights, sites}, sites, Weights::of({squares.data(), 0}, kGroupSpecies, 1),
                   bySite.from(k), true);
        }
      });
}

Vector Likelihood::bySpecies(Index species, Job& job) {
  Matrix sums = Matrix::Zero(species, siteBlocks_);
  forEachGroup(divideUp(species, kGroupSpecies), job, [&](const Place& place, const float* cells) {
    if (observations_->visits) {
      overVisits(place, [&](Index j, const CellRun& run) {
        if (j < species)
          sums(j, place.siteBlock) +=
              observations_->species[j].kernel->logDensity(run, cells + (j - place.firstSpecies) * run.count);
      });
      return;
    }
    TileBuffer scratch;
    for (Index j = place.firstSpecies; j < std::min(species, place.firstSpecies + kGroupSpecies);
         ++j, cells += tiling_->tileSites) {
      sums(j, place.siteBlock) += observations_->species[j].kernel->logDensity(
          families_->cellRun(place.tile, j, scratch.data()), cells);
    }
  });
  return sums.rowwise().sum();
}

void Likelihood::predictBatch(Index tile, Index firstSpecies, float* cells) const {
  const Index sites = tiling_->tileSites;
  const Index species = std::min<Index>(kPadding, tiling_->groups * kGroupSpecies - firstSpecies);
  spreadUnitEffects(predictor_->byUnit, {cells, tile * sites, sites, firstSpecies, species});
  for (Index at = 0; at < species; at += kGroupSpecies)
    predict({tile, firstSpecies + at, 0, 0, nullptr}, cells + at * sites);
}

void Likelihood::refreshResiduals(const Stream& stream, Job& job) {
  forEachGroup(tiling_->groups, job, [&](const Place& place, const float* cells) {
    TileBuffer scratch;
    const Index end = std::min(tiling_->species, place.firstSpecies + kGroupSpecies);
    for (Index j = place.firstSpecies; j < end; ++j, cells += tiling_->tileSites) {
      const Family& family = *observations_->species[j].family;
      if (!family.hasResiduals) continue;
      const Index start = tiling_->runStart(place.tile, j);
      Stream own = stream.branch(start);
      family.refreshResiduals(families_->cellRun(place.tile, j, scratch.data()), cells,
                              families_->residuals.data() + start, own);
    }
  });
}

}  // namespace sympatry
