// A factor and its loadings can change sign together, so their draws mean nothing until the signs agree.
// The result does not depend on the signs that the draws came with: aligning in stages gives the same fit.
import type { ModelDefinition } from '../model/definition';
import { type DrawRange, sizeOf, type StoredQuantity } from '../spec/sampling';
import { loadingPrior } from '../terms/loading-priors';
import { repeat } from '../work/turns';
import { type FitRecord, keptDraws, placeAmong } from './record';
import { native, type Steps } from './steps';

/** Per chain, [draw, factor]: 1 where the factor's sign is to change. */
type Flips = readonly Uint8Array[];

/** Negates, in each flagged draw, the positions `offset + factor` of one stored axis. */
function* negate(
  quantity: StoredQuantity | undefined,
  flips: Flips,
  factors: number,
  range: DrawRange,
  axis = 0,
  offset = 0,
): Steps<void> {
  if (!quantity) return;
  const size = sizeOf(quantity.shape);
  const inner = sizeOf(quantity.shape.slice(axis + 1));
  const outerStep = inner * quantity.shape[axis];
  for (const [chain, values] of quantity.chains.entries()) {
    const flags = flips[chain];
    yield* repeat(range.count, size, (draw) => {
      for (let factor = 0; factor < factors; factor++) {
        if (flags[(range.first + draw * range.every) * factors + factor] === 0) continue;
        const first = draw * size + (offset + factor) * inner;
        // 0 − x, unlike −x, never makes a negative zero.
        for (let start = first; start < first + size; start += outerStep) {
          for (let at = start; at < start + inner; at++) values[at] = 0 - values[at];
        }
      }
    });
  }
}

function* findFlips({ chains, shape }: StoredQuantity, byDiagonal: boolean): Steps<Flips> {
  const input = { chains, factors: shape[0], length: sizeOf(shape.slice(1)), byDiagonal };
  return (yield* native<{ flips: Flips }>('findSignFlips', input)).flips;
}

function* alignReducedRank(
  definition: ModelDefinition,
  stored: ReadonlyMap<string, StoredQuantity>,
  all: DrawRange,
): Steps<void> {
  const weights = stored.get('wRRR');
  if (!weights) return;
  const [flips, rank] = [yield* findFlips(weights, false), weights.shape[0]];
  const ordinary = definition.covariates.columns.length;
  yield* negate(weights, flips, rank, all);
  for (const part of ['', 'Presence']) {
    for (const name of ['Beta', 'Gamma', 'V'])
      yield* negate(stored.get(name + part), flips, rank, all, 0, ordinary);
    yield* negate(stored.get(`V${part}`), flips, rank, all, 1, ordinary);
  }
}

/** Changes the record's draws in place. */
export function* alignSigns({ definition, quantities, run }: FitRecord): Steps<void> {
  const stored = new Map(quantities.map((quantity) => [quantity.name, quantity]));
  const rangeOf = (sites?: boolean) => placeAmong(keptDraws(run, sites), keptDraws(run));
  for (const [index, level] of definition.spec.levels.entries()) {
    const loadings = stored.get(`Lambda.${index}`);
    const { signs } = loadingPrior(level, definition.species.length);
    if (!signs || !loadings || loadings.shape[0] === 0) continue;
    const flips = yield* findFlips(loadings, signs === 'diagonal');
    for (const name of ['Lambda', 'LambdaPresence', 'Eta', 'EtaKnots']) {
      const quantity = stored.get(`${name}.${index}`);
      yield* negate(quantity, flips, loadings.shape[0], rangeOf(quantity?.growsWithSites));
    }
  }
  yield* alignReducedRank(definition, stored, rangeOf());
}
