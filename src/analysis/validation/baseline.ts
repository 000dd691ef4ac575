// Makes the predictions of different folds comparable. A fold that holds many of a species' presences leaves few
// to its fit, which then predicts low throughout. Pooled as they are, such predictions score worse than chance.
import type { ResponseKind } from '../../families';
import { columnOf, moments } from '../../matrix';
import { type Pausable, repeat } from '../../work/turns';
import type { PointPredictions } from '../evaluate';
import { PREDICTED, type SpeciesPredictions } from '../measures';

type Predicted = keyof SpeciesPredictions;

/** Per species, the mean of what a fold's fit predicts at the reference sites, which all folds share. */
export type Baseline = Record<Predicted, Float64Array>;

export function* baselineOf(reference: PointPredictions): Pausable<Baseline> {
  const { rows, columns } = reference.expected;
  const [expected, presence, whenPresent] = PREDICTED.map(() => new Float64Array(columns));
  const baseline = { expected, presence, whenPresent };
  yield* repeat(columns, 32 * rows, (j) => {
    for (const key of PREDICTED) baseline[key][j] = moments(columnOf(reference[key], j)).mean;
  });
  return baseline;
}

const odds = (probability: number) => probability / (1 - probability);

/**
 * Moves predictions from the baseline `own` to `common`: probabilities by a ratio of odds, counts by a ratio,
 * and other values by a difference. Predictions at their baselines come out exactly tied.
 */
export function rebased(
  kind: ResponseKind,
  key: Predicted,
  own: number,
  common: number,
): (value: number) => number {
  if (kind === 'continuous') return (value) => value - own + common;
  const isProbability = kind === 'binary' || key === 'presence';
  const [from, to] = isProbability ? [odds(own), odds(common)] : [own, common];
  if (![from, to].every((each) => each > 0 && each < Infinity)) return (value) => value;
  return isProbability
    ? (value) => 1 / (1 + from / odds(Math.min(value, 1)) / to)
    : (value) => (value / from) * to;
}
