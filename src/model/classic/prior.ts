// The prior of a classic model.
import { list, madeBy, number, options } from '../../options/rules';
import { InputError } from '../../support/errors';
import type { Table, TableInput } from '../../table';
import {
  alignedVector,
  covarianceTable,
  keyedBy,
  type NamedVector,
  type Side,
  squareRule,
  vectorRule,
} from './named';
import { type HmscParam, paramRule } from './param';

export interface HmscPriorOptions {
  /** For each descriptor, the prior mean of `means`, or of the intercept's column of `paramTr`. */
  readonly means0: NamedVector;
  /** Given sigma, `means` has the covariance sigma / kappa0. With 0, its prior is flat. */
  readonly kappa0: number;
  /** The degrees of freedom of sigma's inverse Wishart prior: above the number of descriptors less 1. */
  readonly nu0: number;
  /** Descriptors × descriptors: the scale matrix of that prior. */
  readonly Lambda0: TableInput | number;
  /** The fixed sd of the normal likelihood. */
  readonly sigma0?: number;
  /** The mean and sd of RandomVar's normal prior, which is truncated at 0. */
  readonly priorRandom?: readonly [mean: number, sd: number];
}

/** What `asHmscPrior()` gives. */
export class HmscPrior {
  readonly means0!: Readonly<Record<string, number>>;
  readonly kappa0!: number;
  readonly nu0!: number;
  readonly Lambda0!: Table;
  readonly sigma0?: number;
  readonly priorRandom?: readonly [mean: number, sd: number];

  /** @internal */
  constructor(values: Pick<HmscPrior, keyof HmscPrior>) {
    Object.freeze(Object.assign(this, values));
  }
}

export const priorRule = madeBy('asHmscPrior', HmscPrior);

const optionsRule = options(
  {
    means0: vectorRule,
    kappa0: number({ min: 0 }),
    nu0: number(),
    Lambda0: squareRule,
    sigma0: number({ above: 0 }),
    priorRandom: list(number(), 'a mean and an sd'),
  },
  ['means0', 'kappa0', 'nu0', 'Lambda0'],
);

function meanAndSd(values: readonly number[]): readonly [number, number] {
  const [mean, sd] = values;
  if (values.length === 2 && sd > 0) return Object.freeze([mean, sd] as const);
  throw new InputError(
    `priorRandom must be two numbers, a mean and an sd above 0, but it is [${values.slice(0, 5).join(', ')}].`,
  );
}

/** Checks a prior against the names and sizes of the parameters. */
export function asHmscPrior(HMSCparam: HmscParam, options: HmscPriorOptions): HmscPrior {
  const names = paramRule.check(HMSCparam, 'HMSCparam, the first argument,').paramX.columnNames;
  const descriptors: Side = { what: 'descriptor', names, source: 'paramX' };
  const { means0, kappa0, nu0, Lambda0, sigma0, priorRandom } = optionsRule.check(options, '');
  if (nu0 <= names.length - 1) {
    throw new InputError(
      `nu0 must be above ${names.length - 1}, the number of descriptors less 1, but it is ${nu0}.`,
    );
  }
  return new HmscPrior({
    means0: keyedBy(descriptors, alignedVector(means0, descriptors, 'means0')),
    kappa0,
    nu0,
    Lambda0: covarianceTable(Lambda0, descriptors, 'Lambda0'),
    sigma0,
    priorRandom: priorRandom && meanAndSd(priorRandom),
  });
}
