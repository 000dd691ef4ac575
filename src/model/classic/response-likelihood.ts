// One response's classic log-likelihood: the core's log densities, less the terms that hold no parameter.
import { withNoise } from '../../families';
import { callSync } from '../../native';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import type { ResponseLikelihood } from '../definition/classic';
import { CORE_FAMILIES } from './likelihood-type';

export interface Likelihood {
  readonly type: ResponseLikelihood;
  /** Of the normal likelihood. */
  readonly sd: number;
}

export function likelihoodOf(type: ResponseLikelihood = 'logit', prior: number | undefined): Likelihood {
  if (type === 'normal' && prior === undefined) {
    throw new InputError(
      'prior is missing. The normal likelihood needs it as its sd: give a number above 0.',
    );
  }
  return { type, sd: prior ?? 1 };
}

const RESPONSES: Record<ResponseLikelihood, { expected: string; holds(value: number): boolean }> = {
  logit: { expected: 'values from 0 to 1', holds: (value) => value >= 0 && value <= 1 },
  Poisson: { expected: 'finite values of 0 or more', holds: (value) => value >= 0 && value < Infinity },
  normal: { expected: 'finite values', holds: Number.isFinite },
};

/** log(exp(a) + exp(b)), where at most one is −∞. */
function logSumExp(a: number, b: number): number {
  return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

function cellTerms({ type, sd }: Likelihood, y: Float64Array, model: Float64Array): Float64Array {
  const all = (value: number) => new Float64Array(y.length).fill(value);
  const density = (responses: Float64Array, predictor: Float64Array) => {
    const input = { family: CORE_FAMILIES[type], responses, predictor, ...withNoise(all(sd)) };
    return callSync<{ values: Float64Array }>('logDensities', input).values;
  };
  if (type === 'logit') {
    const [present, absent] = [density(all(1), model), density(all(0), model)];
    return y.map((share, i) => logSumExp(Math.log(share) + present[i], Math.log1p(-share) + absent[i]));
  }
  // The constants are what is left where the Poisson's mean is 1 (but for that mean), or the normal's is y.
  const constants = type === 'Poisson' ? density(y, all(0)).map((value) => value + 1) : density(y, y);
  return density(y, model).map((value, i) => value - constants[i]);
}

/** `model` is the linear predictor at each row of the table. A gap in the response adds nothing. */
export function responseLikelihood(
  likelihood: Likelihood,
  responses: Table,
  column: string,
  model: Float64Array,
): number {
  const y = responses.numbers(column);
  const rule = RESPONSES[likelihood.type];
  y.forEach((value, row) => {
    if (Number.isNaN(value)) return;
    const place = () =>
      responses.place(row, responses.hasColumnNames || responses.columnNames.length > 1 ? column : undefined);
    if (!rule.holds(value)) {
      throw new InputError(
        `${place()}: the value is ${value}, but the ${likelihood.type} likelihood takes ${rule.expected}.`,
      );
    }
    if (!Number.isFinite(model[row])) {
      throw new InputError(
        `${place()}: the model's value is ${model[row]}. Look for a gap in the descriptors, or an overflow.`,
      );
    }
  });
  const isObserved = (_: number, row: number) => !Number.isNaN(y[row]);
  const sum = cellTerms(likelihood, y.filter(isObserved), model.filter(isObserved)).reduce(
    (total, term) => total + term,
    0,
  );
  if (!Number.isNaN(sum)) return sum;
  throw new InputError(
    `${responses.source}: the log-likelihood overflows. The responses or the parameters are too large.`,
  );
}
