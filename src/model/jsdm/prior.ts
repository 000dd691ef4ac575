// The priors of a jsdm, as text in Stan's notation.
import { inspect } from 'node:util';
import { byParameter, byRegression, JSDM_FAMILIES, JSDM_PARAMETERS } from '../../families';
import type { JsdmFamilyPriors } from '../../families/options';
import { about, options, type Rule, text } from '../../options/rules';
import type { Distribution } from '../../spec/spec';
import type { PriorDescription } from '../definition';
import type { JsdmStructure } from '../definition/jsdm';
import {
  boundsOf,
  type Interval,
  isSampled,
  overlap,
  parseConcentration,
  parseDistribution,
  priorError,
  type Range,
  readCall,
} from './distribution';
import { isStanOnly, stanSupport } from './stan-distributions';
import { regressionIn } from './structure';

/** Each entry is a distribution in Stan's notation. Unless it says otherwise, the default is `normal(0,1)`. */
export interface JsdmPrior extends JsdmFamilyPriors {
  /** betaParam `cor`: the sd of each covariate's effects. */
  readonly sigmas_preds: string;
  /** betaParam `cor`: the standardised effects. */
  readonly z_preds: string;
  /** betaParam `cor`: the correlations between effects, by default `lkj_corr(1)`. */
  readonly cor_preds: string;
  /** betaParam `unstruct`: each effect. */
  readonly betas: string;
  /** The standardised site intercepts. */
  readonly a: string;
  /** Their mean. */
  readonly a_bar: string;
  /** Their sd. */
  readonly sigma_a: string;
  /** mglmm: each species' residual sd. */
  readonly sigmas_species: string;
  /** mglmm: the standardised residuals. */
  readonly z_species: string;
  /** mglmm, in simulation: the species' correlations. It follows `cor_species_chol` unless it is given. */
  readonly cor_species: string;
  /** mglmm, in fitting: the same, by default `lkj_corr_cholesky(1)`. It follows `cor_species` unless given. */
  readonly cor_species_chol: string;
  /** gllvm: the latent variables. */
  readonly LV: string;
  /** gllvm: the free entries of the loadings. */
  readonly L: string;
  /** gllvm: the scale of the loadings. */
  readonly sigma_L: string;
}

export type PriorName = keyof JsdmPrior;
export type CorrelationName = 'cor_preds' | 'cor_species' | 'cor_species_chol';
export type ScalarName = Exclude<PriorName, CorrelationName>;

const ENTRIES = {
  sigmas_preds: { group: 'covariate_effects', range: 'positive' },
  z_preds: { group: 'covariate_effects', range: 'real' },
  cor_preds: { group: 'covariate_effects', range: 'correlation' },
  betas: { group: 'covariate_effects', range: 'real' },
  a: { group: 'site_intercept', range: 'real' },
  a_bar: { group: 'site_intercept', range: 'real' },
  sigma_a: { group: 'site_intercept', range: 'positive' },
  sigmas_species: { group: 'mglmm', range: 'positive' },
  z_species: { group: 'mglmm', range: 'real' },
  cor_species: { group: 'mglmm', range: 'correlation' },
  cor_species_chol: { group: 'mglmm', range: 'correlation' },
  LV: { group: 'gllvm', range: 'real' },
  L: { group: 'gllvm', range: 'real' },
  sigma_L: { group: 'gllvm', range: 'positive' },
  ...byParameter(JSDM_PARAMETERS, '', ({ priorGroup, range }) => ({ group: priorGroup, range })),
  ...byRegression('effects', ({ priorGroup }) => ({ group: priorGroup, range: 'real' as const })),
} as const satisfies Record<PriorName, { group: string; range: Range | 'correlation' }>;

const PRIOR_NAMES = Object.keys(ENTRIES) as PriorName[];
const CONSTRAINTS = {
  real: 'none',
  correlation: 'none',
  positive: 'lower=0',
  probability: 'lower=0,upper=1',
};

function defaultOf(name: PriorName): string {
  const parameter = JSDM_PARAMETERS.find((each) => each.name === name);
  if (parameter) return parameter.prior;
  if (name === 'cor_species_chol') return 'lkj_corr_cholesky(1)';
  return ENTRIES[name].range === 'correlation' ? 'lkj_corr(1)' : 'normal(0,1)';
}

function scalarBounds(value: unknown, place: string, range: Range): Interval {
  const call = readCall(value, place, range);
  if (isSampled(call.name)) return boundsOf(parseDistribution(value, place, range), range);
  const [lower, upper] = overlap(stanSupport(call), range);
  if (lower < upper) return [lower, upper];
  throw priorError(value, place, range, 'which has no mass where this quantity lies');
}

/** `takesOwnFunctions` lets through names that Stan does not know either, which are otherwise taken for typos. */
function entryRule(name: PriorName, takesOwnFunctions: boolean): Rule<string> {
  const { range } = ENTRIES[name];
  const check = (value: unknown, place: string) => {
    const called = readCall(value, place, range).name;
    const isOwn = takesOwnFunctions && !isSampled(called) && !isStanOnly(called);
    if (range === 'correlation') {
      if (!isOwn) parseConcentration(value, place);
    } else if (isOwn || isStanOnly(called)) scalarBounds(value, place, range);
    else parseDistribution(value, place, range);
    return String(value).trim().replace(/\s+/g, ' ');
  };
  return about(`A distribution in Stan's notation. The default is ${defaultOf(name)}.`, { ...text(), check });
}

function entriesRule(takesOwnFunctions: boolean): Rule<Partial<JsdmPrior>> {
  return options(Object.fromEntries(PRIOR_NAMES.map((name) => [name, entryRule(name, takesOwnFunctions)])));
}

export const priorRule = entriesRule(false);
export const stanPriorRule = entriesRule(true);

function printPrior(prior: JsdmPrior): string {
  const rows = [
    ['', 'Parameter', 'Group', 'Constraint', 'Prior'],
    ...PRIOR_NAMES.map((name, at) => {
      const { group, range } = ENTRIES[name];
      return [String(at + 1), name, group, CONSTRAINTS[range], prior[name]];
    }),
  ];
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const align = (cell: string, k: number) => (k === 0 ? cell.padEnd(widths[k]) : cell.padStart(widths[k]));
  return rows.map((row) => row.map(align).join(' ')).join('\n');
}

/** Fills in what checked entries leave out. */
export function completePrior(given: Partial<JsdmPrior> = {}): JsdmPrior {
  // Two entries describe one matrix. Whichever is given alone serves for both, so that it is never ignored.
  const entries: Partial<JsdmPrior> = {
    cor_species: given.cor_species_chol?.replace(/^lkj_corr_cholesky\b/, 'lkj_corr'),
    cor_species_chol: given.cor_species?.replace(/^lkj_corr\b/, 'lkj_corr_cholesky'),
    ...given,
  };
  const pairs = PRIOR_NAMES.map((name) => [name, entries[name] ?? defaultOf(name)]);
  const prior = Object.fromEntries(pairs) as JsdmPrior;
  const print = { value: () => printPrior(prior) };
  return Object.freeze(Object.defineProperties(prior, { toString: print, [inspect.custom]: print }));
}

/** The priors for `jsdm()`, `jsdmSimData()` and `jsdmStanCode()`. The result prints as a table. */
export function jsdmPrior(entries: Partial<JsdmPrior> = {}): JsdmPrior {
  return completePrior(priorRule.check(entries, 'prior'));
}

export function distributionOf(prior: JsdmPrior, name: ScalarName): Distribution {
  return parseDistribution(prior[name], `prior.${name}`, ENTRIES[name].range);
}

export function concentrationOf(prior: JsdmPrior, name: CorrelationName): number {
  return parseConcentration(prior[name], `prior.${name}`);
}

/** Where both the quantity and its prior lie. */
export function priorBounds(prior: JsdmPrior, name: ScalarName): Interval {
  return scalarBounds(prior[name], `prior.${name}`, ENTRIES[name].range);
}

/** The entries that a model of this structure is fitted with. */
export function priorsInUse(structure: JsdmStructure): PriorName[] {
  const names: PriorName[] =
    structure.betaParam === 'cor' ? ['sigmas_preds', 'z_preds', 'cor_preds'] : ['betas'];
  if (structure.siteIntercept !== 'none') names.push('a', 'a_bar', 'sigma_a');
  if (structure.method === 'mglmm') names.push('sigmas_species', 'z_species', 'cor_species_chol');
  else names.push('LV', 'L', 'sigma_L');
  for (const each of JSDM_FAMILIES[structure.family].parameters)
    names.push(regressionIn(structure, each)?.effects ?? each.name);
  return names;
}

export function describePriors(prior: JsdmPrior, structure: JsdmStructure): PriorDescription[] {
  return priorsInUse(structure).map((name) => ({ name, text: prior[name] }));
}

/** The entries that differ from their defaults, for quantities that the model does not have. */
export function idlePriors(prior: JsdmPrior, structure: JsdmStructure): PriorName[] {
  const used = [...priorsInUse(structure), 'cor_species'];
  return PRIOR_NAMES.filter(
    (name) => !used.includes(name) && prior[name].replace(/ /g, '') !== defaultOf(name),
  );
}
