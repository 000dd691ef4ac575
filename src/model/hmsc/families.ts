// `distr` in all its forms, and the priors of each family's own parameters.
import {
  byParameter,
  type Family,
  type FamilyParameter,
  HMSC_FAMILIES,
  isNoise,
  PARAMETERS,
  POOLED_PARAMETERS,
} from '../../families';
import type { Findings } from '../../output/findings';
import type { Distribution, FamilyParameterSpec, SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import { quote, suggest } from '../../text';
import { wordingOf } from '../definition/wording';
import { alignValues, type Axis } from '../inputs/align';
import type { BySpecies } from '../inputs/rules';
import { parseDistribution } from '../jsdm/distribution';
import { type Arguments, type PriorArguments, refuseUnused } from './options';

/** Hmsc's own names, which alone may be abbreviated, in the order of its codes. */
const ABBREVIABLE = ['normal', 'probit', 'poisson', 'lognormal poisson'];
const NAMES = [...HMSC_FAMILIES.keys()];

export interface ChosenFamily {
  readonly name: string;
  readonly family: Family;
  /** The parameters that have a prior. The rest are fixed. */
  readonly estimated: readonly FamilyParameter[];
}

function chosen(name: string, estimatesNoise: boolean): ChosenFamily {
  const family = HMSC_FAMILIES.get(name) as Family;
  return { name, family, estimated: family.parameters.filter((each) => estimatesNoise || !each.noise) };
}

function familyNamed(given: string, place: string): ChosenFamily {
  const wanted = given.trim().toLowerCase();
  const exact = NAMES.find((name) => name === wanted);
  const matches = exact ? [exact] : ABBREVIABLE.filter((name) => name.startsWith(wanted));
  if (matches.length === 1) {
    const [name] = matches;
    return chosen(name, name === 'normal' || name === 'lognormal poisson');
  }
  if (matches.length > 1) {
    throw new InputError(
      `${place} is ${quote(given)}, which could mean ${matches.map((name) => quote(name)).join(' or ')}. ` +
        'Spell it out.',
    );
  }
  const hint = wanted === 'gaussian' ? ' Did you mean "normal"?' : suggest(given, NAMES);
  throw new InputError(
    `${place} is ${quote(given)}, which is not a family.${hint} The families are ${NAMES.join(', ')}.`,
  );
}

function familyCoded(codes: readonly number[], place: string): ChosenFamily {
  const [family, isEstimated] = codes;
  if (codes.length !== 2 || ![1, 2, 3].includes(family) || ![0, 1].includes(isEstimated)) {
    throw new InputError(
      `${place} is [${codes.slice(0, 5).join(', ')}], but a row of the matrix is a family (1 normal, 2 probit, ` +
        '3 Poisson) and then 0 or 1 for a fixed or an estimated dispersion.',
    );
  }
  return chosen(ABBREVIABLE[family === 3 ? 2 + isEstimated : family - 1], isEstimated === 1);
}

export function familyOf(given: string | readonly number[], place: string): ChosenFamily {
  return typeof given === 'string' ? familyNamed(given, place) : familyCoded(given, place);
}

/** The priors that set this parameter's own, and so describe its ratio to the scale if it is pooled. */
export function ownPriorKeys(parameter: FamilyParameter): readonly (keyof PriorArguments)[] {
  return isNoise(parameter) ? parameter.noise.priorKeys : [parameter.name];
}

function scaleKeys(parameter: FamilyParameter) {
  return POOLED_PARAMETERS.filter((each) => each === parameter).map(({ name }) => `${name}Scale` as const);
}

type Setter = (family: ChosenFamily, species: number) => FamilyParameterSpec;

/** Reads the priors of one parameter, and gives the function that sets it for a species. */
function setterOf(
  parameter: FamilyParameter,
  priors: PriorArguments,
  species: Axis,
  findings: Findings,
): Setter {
  const { name, pooled } = parameter;
  const each = <Value>(value: BySpecies<Value> | undefined, key: string): (Value | undefined)[] =>
    value === undefined ? [] : alignValues(value, species, `priors.${key}`, findings);
  const scaleText = scaleKeys(parameter)
    .map((key) => priors[key])
    .at(0);
  const scale =
    scaleText === undefined ? undefined : parseDistribution(scaleText, `priors.${name}Scale`, 'positive');
  const estimated = (prior: Distribution): FamilyParameterSpec => ({
    kind: 'estimated',
    prior,
    ...(scale && { scale }),
  });
  const parsed = (text: string = scale && pooled ? pooled.prior : parameter.prior) =>
    parseDistribution(text, `priors.${name}`, scale ? 'positive' : parameter.range);
  if (!isNoise(parameter)) {
    const texts = each<string>(priors[parameter.name], name);
    return (_, j) => estimated(parsed(texts[j]));
  }
  const [shapeKey, rateKey] = parameter.noise.priorKeys;
  const [shapes, rates] = [shapeKey, rateKey].map((key) => each<number>(priors[key], key));
  return ({ family, estimated: free }, j) => {
    const { fixed, prior } = family.noise ?? parameter.noise.defaults;
    if (!free.includes(parameter)) return { kind: 'fixed', value: fixed };
    const [shape, rate] = scale ? parsed().parameters : prior;
    return estimated({ name: 'inv_gamma', parameters: [shapes[j] ?? shape, rates[j] ?? rate] });
  };
}

export function buildFamilies(
  { distr = 'normal', priors = {}, kind }: Arguments,
  species: Axis,
  findings: Findings,
): { species: SpeciesSpec[]; families: string[] } {
  const families = alignValues<string | number[]>(distr, species, 'distr', findings).map((each, j) => {
    const place = typeof distr === 'string' ? 'distr' : `distr for species ${quote(species.names[j])}`;
    return familyOf(each, place);
  });
  for (const parameter of PARAMETERS) {
    if (families.some(({ estimated }) => estimated.includes(parameter))) continue;
    refuseUnused(
      priors,
      [...ownPriorKeys(parameter), ...scaleKeys(parameter)],
      parameter.words.unused,
      'priors',
    );
  }
  if (families.some(({ name, estimated }) => name === 'probit' && estimated.length > 0)) {
    findings.warn(
      `${wordingOf({ kind }).family}: presences cannot tell the dispersion of a probit species from the size of its effects. ` +
        'Fix it, with [2, 0].',
    );
  }

  const setters = byParameter(PARAMETERS, '', (parameter) => setterOf(parameter, priors, species, findings));
  return {
    species: families.map((each, j) => {
      const { core, usesTrials, parameters } = each.family;
      const settings = parameters.map(({ key, name }) => [key, setters[name](each, j)] as const);
      return {
        family: core,
        ...(usesTrials !== undefined && { usesTrials }),
        ...Object.fromEntries(settings),
      };
    }),
    families: families.map(({ name }) => name),
  };
}
