// What keeps a cross-validation from measuring what it seems to.
import { REGRESSIONS, responseKind } from '../../families';
import { columnOf, type Matrix, moments } from '../../matrix';
import type { DesignDefinition, ModelDefinition } from '../../model/definition';
import { fittedSites } from '../../model/new-sites/matrices';
import { count } from '../../output/text';
import { listNames, quote } from '../../text';
import { type Pausable, repeat } from '../../work/turns';
import { type Variable, variablesOf } from '../gradient-variables';

/** A fold's run is short, so the worst of its many R-hats is often 1.2 with no harm to its predictions. */
const DOUBTFUL_RHAT = 1.5;
/** Random folds also leave a few sites outside the range of the others. */
const TOLERATED_OUTSIDE = { sites: 10, share: 0.2 };
const [NO_FOLD, SEVERAL_FOLDS] = [-1, -2];
/** In a partition here, it marks a site that every fold's fit has. */
export const NEVER_HELD_OUT = SEVERAL_FOLDS;

const joined = (known: number, fold: number) => (known === NO_FOLD || known === fold ? fold : SEVERAL_FOLDS);

/** The fold that holds every chosen site, if one does. */
function onlyFold(partition: Int32Array, isChosen: (site: number) => boolean): number {
  let fold = NO_FOLD;
  for (let site = 0; site < partition.length && fold !== SEVERAL_FOLDS; site++)
    if (isChosen(site)) fold = joined(fold, partition[site]);
  return fold;
}

export function convergenceWarnings(rhats: readonly (number | null)[]): string[] {
  const doubtful = rhats.filter((rhat): rhat is number => rhat !== null && rhat > DOUBTFUL_RHAT);
  const unjudged = rhats.filter((rhat) => rhat === null).length;
  const warnings: string[] = [];
  if (doubtful.length > 0) {
    warnings.push(
      `In ${doubtful.length} of ${rhats.length} folds the chains disagree (R-hat up to ` +
        `${doubtful.reduce((a, b) => Math.max(a, b)).toFixed(2)}). Raise samples or thin.`,
    );
  }
  if (unjudged > 0)
    warnings.push(
      `${unjudged} of ${rhats.length} folds have too few draws to tell whether they converged. Raise samples.`,
    );
  return warnings;
}

export function* holdsOutUnits(definition: ModelDefinition, partition: Int32Array): Pausable<boolean> {
  const { levels, groups } = fittedSites(definition);
  for (const { unitOfSite } of [...levels, ...(groups ? [groups] : [])]) {
    const folds: (number | undefined)[] = [];
    yield* repeat(unitOfSite.length, 16, (site) => {
      folds[unitOfSite[site]] = joined(folds[unitOfSite[site]] ?? NO_FOLD, partition[site]);
    });
    if (folds.some((fold = NO_FOLD) => fold >= 0)) return true;
  }
  return false;
}

/** The levels of a factor, or the values of a number that has only two, such as an indicator. */
function categoriesOf(variable: Variable): ((site: number) => string) | undefined {
  if (variable.kind === 'factor') return (site) => variable.labels[variable.codes[site]];
  const { values } = variable;
  const { min, max } = moments(values);
  const isIndicator = min < max && values.every((value) => value === min || value === max);
  return isIndicator ? (site) => String(values[site]) : undefined;
}

/** Each variable alone, and those that a term crosses. */
function variableSets(design: DesignDefinition | undefined, names: readonly string[]): string[][] {
  const crossed = design?.source?.recipe.terms.map(({ variables }) =>
    names.filter((name) => variables.includes(name)),
  );
  return [...names.map((name) => [name]), ...(crossed ?? []).filter(({ length }) => length > 1)];
}

/** Categories, and crossings of them, whose effect some fold's fit has no site to learn from. */
function* confinedCategories(
  design: DesignDefinition | undefined,
  variables: readonly Variable[],
  partition: Int32Array,
  isRecorded: Uint8Array,
): Pausable<string[]> {
  const readers = new Map<string, (site: number) => string>();
  for (const variable of variables) {
    const reader = categoriesOf(variable);
    if (reader) readers.set(variable.name, reader);
    yield;
  }
  const confined = new Set<string>();
  for (const names of variableSets(design, [...readers.keys()])) {
    const cells = new Map<string, { site: number; fold: number }>();
    const labelsAt = (site: number) => names.map((name) => readers.get(name)?.(site) ?? '');
    yield* repeat(partition.length, 256, (site) => {
      if (!isRecorded[site]) return;
      const key = labelsAt(site).join('\0');
      cells.set(key, { site, fold: joined(cells.get(key)?.fold ?? NO_FOLD, partition[site]) });
    });
    for (const { site, fold } of cells.values()) {
      const parts = labelsAt(site).map((label, k) => `${names[k]} = ${label}`);
      if (fold >= 0 && !parts.some((part) => confined.has(part))) confined.add(parts.join(' with '));
    }
  }
  return [...confined];
}

/** The sites that lie beyond the range of all other folds, and whether some fold's fit has one value only. */
function* beyondTraining(values: Float64Array, partition: Int32Array, isRecorded: Uint8Array) {
  const { min, max } = moments(values.map((value, site) => (isRecorded[site] ? value : NaN)));
  let [sites, isUnlearnt] = [0, false];
  // Only a fold that holds an extreme can reach beyond the others.
  const folds = [min, max].map((end) =>
    onlyFold(partition, (site) => isRecorded[site] > 0 && values[site] === end),
  );
  for (const fold of new Set(folds.filter((each) => each >= 0))) {
    yield;
    const seen = moments(
      values.map((value, site) => (isRecorded[site] && partition[site] !== fold ? value : NaN)),
    );
    isUnlearnt ||= seen.min === seen.max;
    values.forEach(
      (value, site) => (sites += Number(isRecorded[site] > 0 && (value < seen.min || value > seen.max))),
    );
  }
  return { sites, isUnlearnt };
}

function* covariateWarnings(
  definition: ModelDefinition,
  partition: Int32Array,
  isRecorded: Uint8Array,
): Pausable<string[]> {
  const tables = yield* variablesOf(definition);
  const designs = [
    [definition.covariates, tables.XData],
    [definition.reducedRank, tables.XRRRData],
    ...REGRESSIONS.map(({ covariates, table }) => [definition[covariates], tables[table]] as const),
  ] as const;
  const [confined, outside] = [new Set<string>(), new Map<string, number>()];
  const tolerated = Math.max(TOLERATED_OUTSIDE.sites, TOLERATED_OUTSIDE.share * partition.length);
  for (const [design, own] of designs) {
    for (const variables of own) {
      for (const category of yield* confinedCategories(design, variables, partition, isRecorded))
        confined.add(category);
      for (const variable of variables) {
        if (variable.kind === 'factor' || categoriesOf(variable)) continue;
        const { sites, isUnlearnt } = yield* beyondTraining(variable.values, partition, isRecorded);
        if (isUnlearnt) confined.add(`any variation in ${variable.name}`);
        else if (sites > tolerated) outside.set(variable.name, sites);
        yield;
      }
    }
  }
  const warnings = [...outside].map(
    ([name, sites]) =>
      `At ${count(sites)} of ${count(partition.length)} sites, ${quote(name)} is outside the range that their fold was ` +
      'fitted to. The measures therefore tell how well the model extrapolates.',
  );
  if (confined.size > 0) {
    warnings.unshift(
      `Only one fold has ${listNames([...confined], 10)}. The fit without that fold cannot learn the effect, so those ` +
        'sites are predicted from its prior. Choose other folds, or merge rare levels.',
    );
  }
  return warnings;
}

/** What some fold must predict with nothing to learn it from. */
export function* unlearntWarnings(
  definition: ModelDefinition,
  responses: Matrix,
  partition: Int32Array,
): Pausable<string[]> {
  const isRecorded = new Uint8Array(responses.rows);
  const confined: string[] = [];
  yield* repeat(responses.columns, 16 * responses.rows, (j) => {
    const y = columnOf(responses, j);
    for (let site = 0; site < y.length; site++) if (!Number.isNaN(y[site])) isRecorded[site] = 1;
    const isContinuous = responseKind(definition.spec.species[j]) === 'continuous';
    const isFound = (site: number) => (isContinuous ? !Number.isNaN(y[site]) : y[site] > 0);
    if (onlyFold(partition, isFound) >= 0) confined.push(definition.species[j]);
  });
  const warnings = yield* covariateWarnings(definition, partition, isRecorded);
  if (confined.length > 0) {
    warnings.push(
      `${count(confined.length)} of ${count(responses.columns)} species (${listNames(confined)}) ${confined.length > 1 ? 'were' : 'was'} ` +
        'found in only one fold, whose fit had no record to learn from. Leave their measures out of any average.',
    );
  }
  return warnings;
}
