// Looks families up. Code outside this folder asks a record, and names no family's parameter.
import type { Matrix } from '../matrix';
import { InputError } from '../support/errors';
import {
  type Family,
  type FamilyParameter,
  type JsdmFamily,
  type JsdmParameter,
  type PooledParameter,
  RECORDS,
} from './list';
import { type Regression, REGRESSIONS, SIGMA } from './parameters';
import { type ResponseKind, RESPONSES, type ResponseType } from './responses';
import type { FamilyDesigns, SpeciesSpec } from './species';

export type { Family, FamilyName, FamilyParameter, JsdmFamily, JsdmParameter } from './list';
export { PHI, type Regression, REGRESSIONS, SIGMA } from './parameters';
export type { PartName } from './record';
export { type ResponseKind, RESPONSES } from './responses';

export const FAMILIES: readonly Family[] = RECORDS;
export const PARAMETERS = [...new Set(FAMILIES.flatMap(({ parameters }) => parameters))];
/** hmsc() takes their priors in Stan's notation, and sigma's as Hmsc does. */
export const PARAMETERS_BUT_SIGMA = PARAMETERS.filter((each) => each.name !== 'sigma');
export const POOLED_PARAMETERS = PARAMETERS.filter(
  (each): each is PooledParameter => each.pooled !== undefined,
);
/** The first parameter of each array in which the core keeps any. */
export const STORED_PARAMETERS = PARAMETERS.filter(
  (each) => PARAMETERS.find(({ key }) => key === each.key) === each,
);

export const HMSC_FAMILIES = new Map(FAMILIES.flatMap((family) => family.hmsc.map((name) => [name, family])));
export const JSDM_FAMILIES = Object.fromEntries(
  FAMILIES.flatMap((family) => (family.jsdm ? [[family.jsdm.name, family]] : [])),
) as Readonly<
  Record<
    JsdmFamily,
    Omit<Family, 'parameters'> &
      Required<Pick<Family, 'jsdm'>> & { readonly parameters: readonly JsdmParameter[] }
  >
>;
export const JSDM_PARAMETERS = [
  ...new Set(Object.values(JSDM_FAMILIES).flatMap(({ parameters }) => parameters)),
];

export function familyOfSpecies({ family, usesTrials = false }: SpeciesSpec): Family {
  const found = FAMILIES.find(
    (each) => each.core === family && (each.usesTrials ?? usesTrials) === usesTrials,
  );
  if (found) return found;
  throw new InputError(`This version of Sympatry has no family named ${family}. Update it.`);
}

export const responseKind = (species: SpeciesSpec): ResponseKind => familyOfSpecies(species).response;
export const responseOf = (species: SpeciesSpec): ResponseType => RESPONSES[responseKind(species)];

/** The names of the families whose Y has a row per visit. */
export const VISITED_FAMILIES = FAMILIES.flatMap(({ secondPart, hmsc }) =>
  secondPart === 'detection' ? hmsc : [],
);

/** The positions of the species that have a hurdle. */
export function hurdleSpecies(species: readonly SpeciesSpec[]): number[] {
  return [...species.keys()].filter((j) => familyOfSpecies(species[j]).secondPart === 'presence');
}

/** How the spec sets this parameter for a species, if its family has it. */
export function settingOf(species: SpeciesSpec, parameter: FamilyParameter) {
  return familyOfSpecies(species).parameters.includes(parameter) ? species[parameter.key] : undefined;
}

/** True of sigma alone. Hmsc has it too, so it can be fixed, and its prior has options of its own. */
export const isNoise = (each: FamilyParameter): each is Extract<FamilyParameter, { noise: object }> =>
  'noise' in each;

/** The size of that noise, under the key that a species' spec and the core's cells have for it. */
export const withNoise = <Value>(size: Value) => ({ [SIGMA.key]: size });

/** Whether the species has normal noise about its linear predictor, of a size that is estimated. */
export function estimatesNoise(species: SpeciesSpec): boolean {
  return familyOfSpecies(species).parameters.some(
    ({ noise, key }) => noise && species[key]?.kind === 'estimated',
  );
}

/** The first species of each family that shares a scale, in the order in which the core records the scales. */
export function firstOfEachPool(species: readonly SpeciesSpec[], { key }: FamilyParameter): number[] {
  const firsts = new Map<string, number>();
  species.forEach(({ family, [key]: setting }, j) => {
    if (setting?.kind === 'estimated' && setting.scale && !firsts.has(family)) firsts.set(family, j);
  });
  return [...firsts.values()];
}

/** Those that a spec has a design for, in the order of the parameters. */
export function regressionsOf(designs: FamilyDesigns): (Regression & { matrix: Matrix })[] {
  return [...new Set(PARAMETERS.flatMap(({ regression }) => regression ?? []))].flatMap((regression) => {
    const matrix = designs[regression.design];
    return matrix ? { ...regression, matrix } : [];
  });
}

/** An object with one of each regression's names as a key. A value that is undefined is left out. */
export function byRegression<Name extends keyof Regression, Value>(
  name: Name,
  valueOf: (regression: Regression) => Value,
): Record<Regression[Name], Value> {
  const entries = REGRESSIONS.map((each) => [each[name], valueOf(each)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Record<
    Regression[Name],
    Value
  >;
}

/** An object with each of these parameters' names, and then `suffix`, as a key. */
export function byParameter<Each extends FamilyParameter, Suffix extends string, Value>(
  parameters: readonly Each[],
  suffix: Suffix,
  valueOf: (parameter: Each) => Value,
): Record<`${Each['name']}${Suffix}`, Value> {
  const entries = parameters.map((each) => [each.name + suffix, valueOf(each)]);
  return Object.fromEntries(entries) as Record<`${Each['name']}${Suffix}`, Value>;
}
