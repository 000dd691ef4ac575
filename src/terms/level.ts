// η[unit(i)]·λ[j].
import { rowsIfAny } from '../matrix/rows';
import type { LevelSpec, Spec } from '../spec/spec';
import { omegaLoadings } from './derived';
import { loadingPrior } from './loading-priors';
import { rotated } from './rotation';
import { type ChosenDraws, DOUBLE, NO_DRAWS, type RandomTerm, SINGLE, type StoredDraws } from './term';
import { type Block, crossProduct, numbered } from './views';

/** Where the number of factors adapts, it seldom ends above this. */
const TYPICAL_FACTORS = 10;

/** The core keeps a spatial process at as many ranges as fit into this, and at a few in any case. */
const RANGE_CACHE = { bytes: 192 * 2 ** 20, least: 4 };

function processBytes({ space, units }: LevelSpec, factors: number): { shared: number; perChain: number } {
  if (!space) return { shared: 0, perChain: 0 };
  const { method, neighbours = 0, knots, grid, time } = space;
  const ranges = grid.length * (time?.grid.length ?? 1);
  const parents = method === 'Full' ? units / 2 : (knots?.rows ?? neighbours);
  const perRange = units * (parents + 1) * SINGLE;
  const cache = Math.min(ranges * perRange, Math.max(RANGE_CACHE.bytes, RANGE_CACHE.least * perRange));
  const factorisation = (method === 'Full' ? units : (knots?.rows ?? 0)) ** 2 * DOUBLE;
  const neighbourDistances = (units * neighbours ** 2 * DOUBLE) / (time ? 1 : 2);
  return {
    shared: cache + neighbourDistances,
    perChain: factorisation + Math.min(factors + 1, grid.length) * perRange,
  };
}

/** By unit, 1 if any species was recorded at any of its sites. A fit without its responses counts every site. */
export function observedUnits(spec: Spec, units: number, unitOfSite: Int32Array): Uint8Array {
  const { rows, values } = spec.responses;
  const isObserved = new Uint8Array(units);
  unitOfSite.forEach((unit, site) => {
    if (values.length === 0) isObserved[unit] = 1;
    for (let at = site; !isObserved[unit] && at < values.length; at += rows)
      isObserved[unit] = Number(!Number.isNaN(values[at]));
  });
  return isObserved;
}

export function* levelDraws(spec: Spec, r: number, draws: ChosenDraws) {
  const { units, unitOfSite, covariates, slope, scores, space } = spec.levels[r];
  const isObserved = space ? observedUnits(spec, units, unitOfSite) : [];
  return {
    units,
    covariates,
    slope,
    space: space && {
      ...space,
      observedUnits: new Int32Array(units).map((_, unit) => unit).filter((unit) => isObserved[unit]),
    },
    scorePrior: scores,
    factors: draws.shapeOf(`Lambda.${r}`)?.[0] ?? 0,
    loadings: (yield* draws.quantity(`Lambda.${r}`)) ?? NO_DRAWS,
    scores: yield* draws.quantity(`Eta.${r}`),
    ranges: yield* draws.quantity(`alpha.${r}`),
    timeRanges: yield* draws.quantity(`tau.${r}`),
    knotScores: yield* draws.quantity(`EtaKnots.${r}`),
  };
}

function levelBlocks(spec: Spec, r: number, draws: StoredDraws): Block[] {
  const { stored, whole } = draws;
  const loadings = stored.get(`Lambda.${r}`);
  if (!loadings) return [];
  const [level, { name, covariate, unit }, { species }] = [spec.levels[r], draws.levels[r], draws.labels];
  const frame = whole.stored.get(`Lambda.${r}`) ?? loadings;
  const own = loadingPrior(level, spec.species.length).blocks({
    name,
    loadings,
    factor: numbered('factor', loadings.shape[0]),
    covariate,
    species,
    unit,
    ifStored(quantityName, blocks) {
      const quantity = stored.get(`${quantityName}.${r}`);
      return quantity ? blocks(quantity) : [];
    },
    turned: (quantity) =>
      rotated(quantity, frame, draws.rangeOf(quantity), whole.spec.standardisation?.scales),
  });
  const omega = crossProduct(species, () => omegaLoadings(loadings, level.covariates));
  return [{ name: 'Omega', level: name, role: 'monitored', ...omega }, ...own];
}

export function levelTerm(spec: Spec, r: number): RandomTerm {
  const level = spec.levels[r];
  const { space, covariates } = level;
  const {
    factors: [fewest, most],
    hasPsiByLoading,
  } = loadingPrior(level, spec.species.length);
  const factors = Math.min(most ?? Infinity, Math.max(fewest, TYPICAL_FACTORS));
  return {
    unitOfSite: level.unitOfSite,
    features: [],
    size: {
      inputs: space?.distances?.values.length,
      draw: (factors + (hasPsiByLoading ? factors : 1)) * (covariates?.columns ?? 1) * spec.species.length,
      siteDraw: factors * level.units,
      ...processBytes(level, factors),
    },
    blocks: (draws) => levelBlocks(spec, r, draws),
    forPrediction: (draws) => levelDraws(spec, r, draws),
    *subset({ units, unitOfSite }, { levels }) {
      const own = {
        ...level,
        units: units.length,
        unitOfSite,
        covariates: yield* rowsIfAny(covariates, units),
        space: space && {
          ...space,
          coordinates: yield* rowsIfAny(space.coordinates, units),
          distances: yield* rowsIfAny(space.distances, units, units),
        },
      };
      return { levels: levels.with(r, own) };
    },
    *asNew(units, kept) {
      return {
        coordinates: kept && (yield* rowsIfAny(space?.coordinates, units)),
        distances: kept && (yield* rowsIfAny(space?.distances, units, kept)),
        covariates: yield* rowsIfAny(covariates, units),
      };
    },
  };
}
