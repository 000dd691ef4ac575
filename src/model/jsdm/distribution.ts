// Reads a prior in Stan's notation, and checks that it suits its quantity.
import { inspect } from 'node:util';
import type { Distribution, DistributionName, Range } from '../../options/distribution';
import { InputError } from '../../support/errors';
import { parseCall, type PriorCall } from './prior-call';

export type { Range };

export type Interval = readonly [lower: number, upper: number];

const RANGES: Record<Range, Interval> = {
  real: [-Infinity, Infinity],
  positive: [0, Infinity],
  probability: [0, 1],
  oneToTwo: [1, 2],
};

/** Parameters in Stan's order. */
const SIGNATURES: Record<DistributionName, { parameters: readonly string[]; range: Range }> = {
  normal: { parameters: ['mean', 'sd'], range: 'real' },
  student_t: { parameters: ['df', 'location', 'scale'], range: 'real' },
  cauchy: { parameters: ['location', 'scale'], range: 'real' },
  double_exponential: { parameters: ['location', 'scale'], range: 'real' },
  logistic: { parameters: ['location', 'scale'], range: 'real' },
  uniform: { parameters: ['lower', 'upper'], range: 'real' },
  lognormal: { parameters: ['meanlog', 'sdlog'], range: 'positive' },
  exponential: { parameters: ['rate'], range: 'positive' },
  gamma: { parameters: ['shape', 'rate'], range: 'positive' },
  inv_gamma: { parameters: ['shape', 'scale'], range: 'positive' },
  beta: { parameters: ['alpha', 'beta'], range: 'probability' },
};

const SIGNED_PARAMETERS = new Set(['mean', 'location', 'meanlog', 'lower', 'upper']);
/** The sampler keeps draws in single precision, and would ignore a prior that lies far outside it. */
const LARGEST = 1e15;
const LKJ_NAMES = ['lkj_corr', 'lkj_corr_cholesky'];

const SCALAR_PRIORS = [
  'std_normal()',
  ...Object.entries(SIGNATURES).map(([name, { parameters }]) => `${name}(${parameters.join(', ')})`),
];

function hasSignature(name: string): name is DistributionName {
  return Object.hasOwn(SIGNATURES, name);
}

/** Whether the sampler knows the name, as a prior for a scalar or for a correlation matrix. */
export function isSampled(name: string): boolean {
  return hasSignature(name) || name === 'std_normal' || LKJ_NAMES.includes(name);
}

export function priorError(text: unknown, entry: string, range: Range | 'correlation', cause: string) {
  const accepted = range === 'correlation' ? LKJ_NAMES.map((name) => `${name}(eta)`) : SCALAR_PRIORS;
  const shown = inspect(text, { depth: 0, maxStringLength: 80, maxArrayLength: 5, breakLength: Infinity });
  return new InputError(`${entry} is ${shown}, ${cause}. It accepts ${accepted.join(', ')}.`);
}

export function readCall(text: unknown, entry: string, range: Range | 'correlation'): PriorCall {
  const call = typeof text === 'string' ? parseCall(text) : undefined;
  if (call) return call;
  throw priorError(
    text,
    entry,
    range,
    "which is not text that gives a distribution's name and plain numbers",
  );
}

function supportOf({ name, parameters }: Distribution): Interval {
  return name === 'uniform' ? [parameters[0], parameters[1]] : RANGES[SIGNATURES[name].range];
}

/** The part of a distribution's support that the quantity can reach. It is empty unless lower < upper. */
export function overlap([lower, upper]: Interval, range: Range): Interval {
  return [Math.max(lower, RANGES[range][0]), Math.min(upper, RANGES[range][1])];
}

export function boundsOf(distribution: Distribution, range: Range): Interval {
  return overlap(supportOf(distribution), range);
}

function faultOf(distribution: Distribution, range: Range): string | undefined {
  const { name, parameters } = distribution;
  const expected = SIGNATURES[name].parameters;
  if (parameters.length !== expected.length) {
    return `but ${name} takes ${expected.length} (${expected.join(', ')}), not ${parameters.length}`;
  }
  const impossible = expected.find((label, at) => !SIGNED_PARAMETERS.has(label) && parameters[at] <= 0);
  if (impossible) return `but its ${impossible} must be above 0`;
  const extreme = expected.find((label, at) => {
    const size = label === 'meanlog' ? Math.exp(parameters[at]) : Math.abs(parameters[at]);
    return size > LARGEST || (size < 1 / LARGEST && (label === 'meanlog' || !SIGNED_PARAMETERS.has(label)));
  });
  if (extreme)
    return `but its ${extreme} is too extreme for the sampler, which takes sizes from 1e-15 to 1e15`;
  if (name === 'uniform' && parameters[0] >= parameters[1]) return 'but lower must be below upper';
  const [lower, upper] = boundsOf(distribution, range);
  if (lower < upper) return undefined;
  return `which has no mass ${range === 'positive' ? 'above 0' : `between ${RANGES[range].join(' and ')}`}, where this quantity lies`;
}

/** `entry` is what messages call the argument, such as `prior.betas`. */
export function parseDistribution(text: unknown, entry: string, range: Range): Distribution {
  const { name, parameters } = readCall(text, entry, range);
  if (name === 'std_normal') {
    if (parameters.length > 0) throw priorError(text, entry, range, 'but std_normal takes no parameters');
    return { name: 'normal', parameters: [0, 1] };
  }
  if (!hasSignature(name)) {
    const cause = LKJ_NAMES.includes(name)
      ? 'which suits only a correlation matrix'
      : `but ${name} is not a distribution that Sympatry can sample`;
    throw priorError(text, entry, range, cause);
  }
  const fault = faultOf({ name, parameters }, range);
  if (fault) throw priorError(text, entry, range, fault);
  return { name, parameters };
}

/** Gives η of an LKJ prior. Both of its notations mean the same distribution of the correlations. */
export function parseConcentration(text: unknown, entry: string): number {
  const { name, parameters } = readCall(text, entry, 'correlation');
  if (!LKJ_NAMES.includes(name)) {
    throw priorError(text, entry, 'correlation', 'which does not suit a correlation matrix');
  }
  if (parameters.length !== 1 || parameters[0] <= 0) {
    throw priorError(text, entry, 'correlation', `but ${name} takes one number above 0`);
  }
  return parameters[0];
}
