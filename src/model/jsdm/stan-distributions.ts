// Stan's other distributions of a real number. The sampler lacks them, but a Stan program may name them.
import type { Interval } from './distribution';
import type { PriorCall } from './prior-call';

type Support = (parameters: readonly number[]) => Interval;

const real: Support = () => [-Infinity, Infinity];
const positive: Support = () => [0, Infinity];
const aboveFirst: Support = ([least = 0]) => [least, Infinity];

const SUPPORTS = new Map<string, Support>([
  ['beta_proportion', () => [0, 1]],
  ['chi_square', positive],
  ['exp_mod_normal', real],
  ['frechet', positive],
  ['gumbel', real],
  ['inv_chi_square', positive],
  ['loglogistic', positive],
  ['pareto', aboveFirst],
  ['pareto_type_2', aboveFirst],
  ['rayleigh', positive],
  ['scaled_inv_chi_square', positive],
  ['skew_double_exponential', real],
  ['skew_normal', real],
  ['von_mises', ([centre = 0]) => [centre - Math.PI, centre + Math.PI]],
  ['weibull', positive],
  ['wiener', ([, delay = 0]) => [delay, Infinity]],
]);

export function isStanOnly(name: string): boolean {
  return SUPPORTS.has(name);
}

/** A name that Stan itself lacks is the user's own function, and is taken to cover the whole line. */
export function stanSupport({ name, parameters }: PriorCall): Interval {
  return (SUPPORTS.get(name) ?? real)(parameters);
}
