// The measures of fit of one species, from its observed responses and their point predictions.
import { moments } from '../model/matrix';
import type { ResponseKind } from '../model/responses';
import type { MeasureName } from './results';

/** With a value per site. */
export interface SpeciesPredictions {
  readonly expected: Float64Array;
  /** The probability of a response above 0, and the expected response given that. */
  readonly presence: Float64Array;
  readonly whenPresent: Float64Array;
}

type Measure = (observed: Float64Array, predicted: Float64Array) => number;

/** From 1, with ties at their mean rank. */
function ranks(values: Float64Array): Float64Array {
  const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
  const result = new Float64Array(values.length);
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && values[order[end]] === values[order[first]]) end++;
    for (let at = first; at < end; at++) result[order[at]] = (first + end + 1) / 2;
  }
  return result;
}

const rmse: Measure = (observed, predicted) =>
  Math.sqrt(moments(observed.map((y, i) => (y - predicted[i]) ** 2)).mean);

const signedR2: Measure = (observed, predicted) => {
  const [y, p] = [moments(observed), moments(predicted)];
  const sum = observed.reduce((total, value, i) => total + (value - y.mean) * (predicted[i] - p.mean), 0);
  const r = y.sd > 0 && p.sd > 0 ? sum / (y.count - 1) / y.sd / p.sd : NaN;
  return r * Math.abs(r);
};

const spearmanR2: Measure = (observed, predicted) => signedR2(ranks(observed), ranks(predicted));

const tjurR2: Measure = (observed, predicted) => {
  const meanWhere = (value: number) => moments(predicted.filter((_, i) => observed[i] === value)).mean;
  return meanWhere(1) - meanWhere(0);
};

/** The Mann–Whitney statistic, in terms of the gap between the two classes' mean ranks. */
const auc: Measure = (observed, predicted) => 0.5 + tjurR2(observed, ranks(predicted)) / observed.length;

/** A measure is NaN where it is undefined, as AUC is for a species that was never seen. */
export function measuresOf(
  kind: ResponseKind,
  responses: Float64Array,
  { expected, presence, whenPresent }: SpeciesPredictions,
): Map<MeasureName, number> {
  const recorded = (values: Float64Array) => values.filter((_, i) => !Number.isNaN(responses[i]));
  const [y, predicted] = [recorded(responses), recorded(expected)];
  const measures = new Map<MeasureName, number>([['RMSE', rmse(y, predicted)]]);
  if (kind === 'continuous') return measures.set('R2', signedR2(y, predicted));
  if (kind === 'binary') return measures.set('AUC', auc(y, predicted)).set('TjurR2', tjurR2(y, predicted));
  const [occurs, probability] = [y.map((value) => Number(value > 0)), recorded(presence)];
  const present = (values: Float64Array) => values.filter((_, i) => responses[i] > 0);
  return measures
    .set('SR2', spearmanR2(y, predicted))
    .set('O.AUC', auc(occurs, probability))
    .set('O.TjurR2', tjurR2(occurs, probability))
    .set('O.RMSE', rmse(occurs, probability))
    .set('C.SR2', spearmanR2(present(responses), present(whenPresent)))
    .set('C.RMSE', rmse(present(responses), present(whenPresent)));
}
