// Puts the results of the folds together, over all the sites that were held out.
import { responseKind } from '../../families';
import { columnOf, type Matrix, moments, zeros } from '../../matrix';
import type { ModelDefinition } from '../../model/definition';
import { type Pausable, repeat } from '../../work/turns';
import { measuresOf, PREDICTED, type SpeciesPredictions } from '../measures';
import type { MeasureName } from '../results';
import { rebased } from './baseline';
import type { FoldResult } from './fold';
import { pairAuc, type PairedFold } from './pair-auc';

/** `sites` are those of its first rows. Any further rows are of sites that it was only kept from seeing. */
export type Fold = FoldResult & { readonly sites: readonly number[] };

/** Sites × species, with NaN at the sites that no fold tested. */
export function* pooled(folds: readonly Fold[], key: 'expected' | 'scores' | 'nullScores', sites: number) {
  const result = zeros(sites, folds[0].scores.columns);
  yield* repeat(result.columns, 8 * sites, (j) => {
    const target = columnOf(result, j).fill(NaN);
    for (const fold of folds) {
      const values = columnOf(fold[key], j);
      fold.sites.forEach((site, at) => (target[site] = values[at]));
    }
  });
  return result;
}

/** With fewer folds, a fit without two of them would have too little left to learn from. */
const LEAST_PAIRED_FOLDS = 5;

/** A forecast's fit lacks more than its own sites. */
const isPaired = (fold: Fold): fold is Fold & PairedFold =>
  fold.everywhere !== undefined && fold.presence.rows === fold.sites.length;

/** The measures of species `j`. */
export function* pooledMeasures(
  { spec }: ModelDefinition,
  responses: Matrix,
  folds: readonly Fold[],
  j: number,
): Pausable<Map<MeasureName, number>> {
  const kind = responseKind(spec.species[j]);
  const [all, tested] = [columnOf(responses, j), new Float64Array(responses.rows).fill(NaN)];
  const [predictions, comparable] = [0, 1].map((): SpeciesPredictions => {
    const [expected, presence, whenPresent] = PREDICTED.map(() => new Float64Array(responses.rows));
    return { expected, presence, whenPresent };
  });
  for (const key of PREDICTED) {
    const common = moments(Float64Array.from(folds, ({ baseline }) => baseline[key][j])).mean;
    for (const fold of folds) {
      const [values, moved] = [columnOf(fold[key], j), rebased(kind, key, fold.baseline[key][j], common)];
      fold.sites.forEach((site, at) => {
        tested[site] = all[site];
        predictions[key][site] = values[at];
        comparable[key][site] = moved(values[at]);
      });
    }
    yield;
  }
  const measures = yield* measuresOf(kind, tested, predictions, comparable);
  const name = (['AUC', 'O.AUC'] as const).find((each) => measures.has(each));
  if (name && folds.length >= LEAST_PAIRED_FOLDS && folds.every(isPaired))
    measures.set(name, yield* pairAuc(folds, all, j));
  return measures;
}
