// The options that decide which quantities a jsdm has. Fitting, simulation and Stan code share them.
import { runInNewContext } from 'node:vm';
import {
  byRegression,
  type JsdmParameter,
  JSDM_FAMILIES,
  type JsdmFamily,
  type Regression,
  REGRESSIONS,
} from '../../families';
import type { FamilyChoices } from '../../families/options';
import { about, choice, isRecord, type Rule, shown, text } from '../../options/rules';
import { alternatives } from '../../output/text';
import { InputError } from '../../support/errors';
import type { BetaParam, JsdmMethod, JsdmStructure, SiteIntercept } from '../definition/jsdm';

export interface StructureOptions extends Partial<FamilyChoices> {
  /** `gllvm` has `D` latent variables; `mglmm` has a full covariance matrix of the species. */
  readonly method: JsdmMethod;
  /** A family's name, a prefix of only one, or a regular expression that matches only one. */
  readonly family: JsdmFamily | (string & {});
  /** An intercept for each site or group of sites, which all species share. The default is `none`. */
  readonly siteIntercept?: SiteIntercept;
  /** Whether a species' coefficients are independent, or correlated between covariates. */
  readonly betaParam?: BetaParam;
}

export const FAMILY_NAMES = Object.keys(JSDM_FAMILIES) as JsdmFamily[];
const PATTERN_MILLISECONDS = 1000;

function familiesMatching(pattern: string): JsdmFamily[] {
  try {
    // A pattern can backtrack for hours even on these short names, and only a script can be timed out.
    const context = { names: FAMILY_NAMES, pattern: new RegExp(pattern) };
    const search = 'names.filter((name) => pattern.test(name))';
    return runInNewContext(search, context, { timeout: PATTERN_MILLISECONDS }) as JsdmFamily[];
  } catch {
    return [];
  }
}

function matchFamily(given: string, place: string): JsdmFamily {
  const prefixed = FAMILY_NAMES.filter((name) => name.startsWith(given));
  const matches = prefixed.length === 1 ? prefixed : familiesMatching(given);
  if (matches.length === 1) return matches[0];
  const cause = matches.length === 0 ? 'no family' : `several families (${matches.join(', ')})`;
  throw new InputError(
    `${place} is ${shown(given)}, which matches ${cause}. Give one of ${FAMILY_NAMES.join(', ')}.`,
  );
}

const familyText = text(`one of ${FAMILY_NAMES.join(', ')}`);
const family: Rule<JsdmFamily> = {
  ...familyText,
  schema: { type: 'string', examples: FAMILY_NAMES },
  check: (value, place) => matchFamily(familyText.check(value, place), place),
};

const familyParam = choice('constant', 'covariate');

export const structureRules = {
  method: about(
    'Latent variables (gllvm), or a full covariance of the species (mglmm).',
    choice('gllvm', 'mglmm'),
  ),
  family: about('The distribution of the responses.', family),
  siteIntercept: about('An intercept that all species share.', choice('none', 'grouped', 'ungrouped')),
  betaParam: about(
    "Whether a species' coefficients are independent or correlated.",
    choice('unstruct', 'cor'),
  ),
  ...byRegression('choice', ({ subject }) => about(`Whether ${subject} follows covariates.`, familyParam)),
};

export type GivenStructure = Pick<JsdmStructure, 'method' | 'family'> & Partial<JsdmStructure>;

const canFollow = (name: JsdmFamily, regression: Regression): boolean =>
  JSDM_FAMILIES[name].parameters.some((each) => each.regression === regression);

/** The regression that this parameter follows in a model, if any. */
export function regressionIn(
  structure: JsdmStructure,
  { regression }: JsdmParameter,
): Regression | undefined {
  return structure[regression.choice] === 'covariate' ? regression : undefined;
}

/** Fills in the defaults. A parameter that the family does not have counts as `constant`. */
export function structureOf(given: GivenStructure, defaults: Partial<JsdmStructure> = {}): JsdmStructure {
  return {
    method: given.method,
    family: given.family,
    siteIntercept: given.siteIntercept ?? defaults.siteIntercept ?? 'none',
    betaParam: given.betaParam ?? defaults.betaParam ?? 'unstruct',
    ...byRegression('choice', (each) =>
      canFollow(given.family, each)
        ? (given[each.choice] ?? defaults[each.choice] ?? 'constant')
        : 'constant',
    ),
  };
}

interface Condition {
  readonly options: readonly string[];
  readonly needs: string;
  holds(structure: JsdmStructure): boolean;
}

const familiesThat = (holds: (name: JsdmFamily) => boolean): string =>
  `family ${alternatives(FAMILY_NAMES.filter(holds).map((name) => `"${name}"`))}`;
const usesTrials = (name: JsdmFamily): boolean => JSDM_FAMILIES[name].usesTrials === true;

const CONDITIONS: readonly Condition[] = [
  { options: ['D'], needs: 'method "gllvm"', holds: ({ method }) => method === 'gllvm' },
  { options: ['Ntrials'], needs: familiesThat(usesTrials), holds: ({ family }) => usesTrials(family) },
  { options: ['siteGroups'], needs: 'siteIntercept "grouped"', holds: (s) => s.siteIntercept === 'grouped' },
  ...REGRESSIONS.map((each): Condition => ({
    options: [each.choice, each.table, each.formula, each.count],
    needs: `${familiesThat((name) => canFollow(name, each))}, and ${each.choice} "covariate"`,
    holds: (structure) => structure[each.choice] === 'covariate',
  })),
];

/** An option that could have no effect is more likely a mistake than a wish. */
export function refuseIdleOptions(given: Readonly<Record<string, unknown>>, structure: JsdmStructure): void {
  const isSet = (option: string) =>
    option.endsWith('Param') ? given[option] === 'covariate' : given[option] !== undefined;
  for (const condition of CONDITIONS) {
    const idle = condition.holds(structure) ? undefined : condition.options.find(isSet);
    if (!idle) continue;
    const needs = condition.needs.replace(`, and ${idle} "covariate"`, '');
    throw new InputError(`${idle} has no effect without ${needs}. Set that, or leave ${idle} out.`);
  }
}

/** The number of latent variables: `D`, or one for each species of an mglmm. */
export function factorCount(method: JsdmMethod, D: number | undefined, species: number): number {
  if (method === 'mglmm') return species;
  if (D === undefined) throw new InputError('D is missing. Give the number of latent variables, such as 2.');
  if (D > species)
    throw new InputError(`D is ${D}, but it can be at most the number of species, ${species}.`);
  return D;
}

/** The options of `gllvm()` and its like, with the method that the function's name gives. */
export function withMethod(method: JsdmMethod, given: unknown): unknown {
  if (!isRecord(given)) return given;
  if ((given.method ?? method) === method) return { ...given, method };
  throw new InputError(
    `method is ${shown(given.method)}, but this function is for "${method}". Leave method out.`,
  );
}
