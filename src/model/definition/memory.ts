// Roughly how much memory a fit of a model takes.
import { regressionsOf, STORED_PARAMETERS } from '../../families';
import type { LevelSpec, Spec } from '../../spec/spec';
import type { ModelDefinition } from './index';

/** In bytes. */
export interface MemoryEstimate {
  /** The model itself, and the set-up that all chains share. */
  readonly shared: number;
  readonly perChain: number;
  /** A stored draw of the quantities that do not grow with the sites, and of those that do. */
  readonly perDraw: number;
  readonly perSiteDraw: number;
}

const [SINGLE, DOUBLE] = [4, 8];
/** Where the number of factors adapts, it seldom ends above this. */
const TYPICAL_FACTORS = 10;

function factorsOf({ loadings }: LevelSpec, species: number): number {
  if (loadings.kind === 'shrinkage')
    return Math.min(loadings.maxFactors, Math.max(loadings.minFactors, TYPICAL_FACTORS));
  return loadings.kind === 'cholesky' ? species : loadings.factors;
}

/** The core keeps a spatial process at as many ranges as fit into this, and at a few in any case. */
const RANGE_CACHE = { bytes: 192 * 2 ** 20, least: 4 };

function processBytes({ space, units }: LevelSpec, factors: number): { shared: number; perChain: number } {
  if (!space) return { shared: 0, perChain: 0 };
  const { method, neighbours = 0, knots, grid } = space;
  const parents = method === 'Full' ? units / 2 : (knots?.rows ?? neighbours);
  const perRange = units * (parents + 1) * SINGLE;
  const cache = Math.min(grid.length * perRange, Math.max(RANGE_CACHE.bytes, RANGE_CACHE.least * perRange));
  const factorisation = (method === 'Full' ? units : (knots?.rows ?? 0)) ** 2 * DOUBLE;
  const neighbourDistances = (units * neighbours ** 2 * DOUBLE) / 2;
  return {
    shared: cache + neighbourDistances,
    perChain: factorisation + Math.min(factors + 1, grid.length) * perRange,
  };
}

function nicheSize({ fixed, species }: Spec, rows: number): { shared: number; draw: number } {
  const { prior } = fixed;
  if (prior.kind === 'independent') return { shared: 0, draw: 0 };
  if (prior.kind === 'correlated') return { shared: 0, draw: rows * (species.length + rows + 1) };
  const effects = rows * prior.traits.columns;
  return {
    shared: effects ** 2 + (prior.phylogeny?.kind === 'matrix' ? 2 * species.length ** 2 : 0),
    draw: effects + rows ** 2 + 1,
  };
}

export function estimateMemory({ spec }: Pick<ModelDefinition, 'spec'>): MemoryEstimate {
  const { rows: sites, columns: species } = spec.responses;
  const { designs, reducedRank } = spec.fixed;
  const cells = sites * species;
  const rows = designs[0].columns + (reducedRank?.rank ?? 0);
  const niche = nicheSize(spec, rows);
  const familyRows = regressionsOf(spec).reduce(
    (total, { matrix }) => total + matrix.columns,
    STORED_PARAMETERS.length,
  );
  const sum = (size: (level: LevelSpec, factors: number) => number) =>
    spec.levels.reduce((total, level) => total + size(level, factorsOf(level, species)), 0);

  const inputs =
    cells * (spec.offset ? 2 : 1) +
    sites * (designs.length * designs[0].columns + (reducedRank?.design.columns ?? 0)) +
    sum(({ space }) => space?.distances?.values.length ?? 0);
  const draw =
    (rows + familyRows) * species +
    niche.draw +
    (reducedRank ? 2 * reducedRank.rank * reducedRank.design.columns : 0) +
    sum(({ covariates }, factors) => 2 * factors * (covariates?.columns ?? 1) * species);
  const siteDraw =
    sum(({ units }, factors) => factors * units) +
    (spec.siteIntercept?.groups ?? 0) +
    (spec.communityEffect?.groups ?? 0) * species;
  const processes = (part: 'shared' | 'perChain') =>
    sum((level, factors) => processBytes(level, factors)[part]);
  return {
    // The core keeps its own copy of the inputs.
    shared: inputs * (DOUBLE + SINGLE) + 2 * niche.shared * DOUBLE + processes('shared'),
    perChain: 3 * cells * SINGLE + (8 * (draw + siteDraw) + niche.shared) * DOUBLE + processes('perChain'),
    perDraw: draw * SINGLE,
    perSiteDraw: siteDraw * SINGLE,
  };
}
