// The AUC of a small survey. Of two held-out sites, each is predicted by a fit that saw the other, and leans towards
// it. The pair is then ranked wrongly more often than chance would, most of all by a model that knows nothing. So each
// pair is ranked as by a fit that saw neither (leave-pair-out; Airola and others 2011), found without a refit.
import { columnOf, type Matrix } from '../../matrix';
import { type Pausable, repeat } from '../../work/turns';

export interface PairedFold {
  readonly sites: readonly number[];
  /** The probability of a presence: at its own sites, and at every site of the survey as if its units were new. */
  readonly presence: Matrix;
  readonly everywhere: Matrix;
}

const EDGE = 1e-12;

function logit(probability: number): number {
  const within = Math.min(1 - EDGE, Math.max(EDGE, probability));
  return Math.log(within / (1 - within));
}

/** Of species `j`. It takes at least three folds, each of whose fits has all sites but its own. */
export function* pairAuc(folds: readonly PairedFold[], responses: Float64Array, j: number): Pausable<number> {
  const { length } = folds;
  const [byFold, totals]: [Float64Array[], Float64Array] = [[], new Float64Array(responses.length)];
  yield* repeat(length, 32 * responses.length, (f) => {
    byFold.push(columnOf(folds[f].everywhere, j).map(logit));
    byFold[f].forEach((value, site) => (totals[site] += value));
  });
  const tested = folds.flatMap(({ sites, presence }, fold) =>
    sites.map((site, at) => ({ site, fold, ofUnits: logit(columnOf(presence, j)[at]) - byFold[fold][site] })),
  );
  // Where a prediction is linear in the responses, this combination of the folds' fits holds none of f's or g's.
  const without = (f: number, g: number, site: number) =>
    f === g
      ? byFold[f][site]
      : ((length - 1) * (byFold[f][site] + byFold[g][site]) - totals[site]) / (length - 2);
  const present = tested.filter(({ site }) => responses[site] > 0);
  const absent = tested.filter(({ site }) => responses[site] === 0);
  let signs = 0;
  yield* repeat(present.length, 32 * absent.length, (at) => {
    const a = present[at];
    for (const b of absent)
      signs += Math.sign(
        without(a.fold, b.fold, a.site) - without(a.fold, b.fold, b.site) + a.ofUnits - b.ofUnits,
      );
  });
  return 0.5 + signs / (2 * present.length * absent.length);
}
