// The measures of fit of one species, from its observed responses and their point predictions.
import { type ResponseKind, RESPONSES } from '../families';
import { moments } from '../matrix';
import { orderOf } from '../work/sorting';
import type { Pausable } from '../work/turns';
import type { MeasureName } from './results';

/** With a value per site. */
export interface SpeciesPredictions {
  readonly expected: Float64Array;
  /** The probability of a response above 0, and the expected response given that. */
  readonly presence: Float64Array;
  readonly whenPresent: Float64Array;
}

export const PREDICTED = ['expected', 'presence', 'whenPresent'] as const;

type Measure = (observed: Float64Array, predicted: Float64Array) => Pausable<number>;

/** The built-in `filter` is many times slower. */
export function where(values: Float64Array, isKept: (index: number) => boolean): Float64Array {
  const kept = new Float64Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (isKept(at)) kept[count++] = values[at];
  return kept.subarray(0, count);
}

/** From 1, with ties at their mean rank. */
function* ranks(values: Float64Array): Pausable<Float64Array> {
  const order = yield* orderOf(values);
  const result = new Float64Array(values.length);
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    for (let at = first; at < end; at++) result[order[at]] = (first + end + 1) / 2;
  }
  return result;
}

const rmse: Measure = function* (observed, predicted) {
  yield;
  return Math.sqrt(moments(observed.map((y, i) => (y - predicted[i]) ** 2)).mean);
};

const signedR2: Measure = function* (observed, predicted) {
  yield;
  const r = correlation(observed, predicted);
  // A prediction that never varies explains nothing, if there is anything to explain.
  if (Number.isNaN(r)) return moments(observed).sd > 0 ? 0 : NaN;
  return r * Math.abs(r);
};

const spearmanR2: Measure = function* (observed, predicted) {
  return yield* signedR2(yield* ranks(observed), yield* ranks(predicted));
};

const tjurR2: Measure = function* (observed, predicted) {
  yield;
  const meanWhere = (value: number) => moments(where(predicted, (i) => observed[i] === value)).mean;
  return meanWhere(1) - meanWhere(0);
};

/** The Mann–Whitney statistic, in terms of the gap between the two classes' mean ranks. */
const auc: Measure = function* (observed, predicted) {
  return 0.5 + (yield* tjurR2(observed, yield* ranks(predicted))) / observed.length;
};

/** NaN if either does not vary. */
export function correlation(x: Float64Array, y: Float64Array): number {
  const [ofX, ofY] = [moments(x), moments(y)];
  if (!(ofX.sd > 0 && ofY.sd > 0)) return NaN;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] - ofX.mean) * (y[i] - ofY.mean);
  return sum / (ofX.count - 1) / ofX.sd / ofY.sd;
}

/**
 * A measure is NaN where it is undefined, as AUC is for a species that was never seen. The errors are those of
 * `predictions`. The measures that compare one site with another use `comparable`.
 */
export function* measuresOf(
  kind: ResponseKind,
  responses: Float64Array,
  predictions: SpeciesPredictions,
  comparable = predictions,
): Pausable<Map<MeasureName, number>> {
  const measures = new Map<MeasureName, number>();
  function* add(name: MeasureName, measure: Measure, of: keyof SpeciesPredictions): Pausable<void> {
    const counts = (i: number) => (of === 'whenPresent' ? responses[i] > 0 : !Number.isNaN(responses[i]));
    const observed = where(responses, counts);
    const predicted = where((measure === rmse ? predictions : comparable)[of], counts);
    measures.set(
      name,
      yield* measure(of === 'presence' ? observed.map((y) => Number(y > 0)) : observed, predicted),
    );
    yield;
  }
  yield* add('RMSE', rmse, 'expected');
  if (!RESPONSES[kind].hasZeros) {
    yield* add('R2', signedR2, 'expected');
    if (kind !== 'continuous') yield* add('SR2', spearmanR2, 'expected');
  } else if (kind === 'binary') {
    yield* add('AUC', auc, 'expected');
    yield* add('TjurR2', tjurR2, 'expected');
  } else {
    yield* add('SR2', spearmanR2, 'expected');
    yield* add('O.AUC', auc, 'presence');
    yield* add('O.TjurR2', tjurR2, 'presence');
    yield* add('O.RMSE', rmse, 'presence');
    yield* add('C.SR2', spearmanR2, 'whenPresent');
    yield* add('C.RMSE', rmse, 'whenPresent');
  }
  return measures;
}
