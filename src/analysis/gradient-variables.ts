// The variables behind a model's designs, and the values that they take along a gradient.
import { byRegression, type Regression, regressionsOf } from '../families';
import { columnOf, type Matrix, moments } from '../matrix';
import type { DesignDefinition, ModelDefinition } from '../model/definition';
import { unscaled } from '../model/definition/lookup';
import { fittedSites } from '../model/new-sites/matrices';
import { InputError } from '../support/errors';
import { Table } from '../table';
import { readDates } from '../table/dates';
import { findName, listNames, quote, suggest } from '../text';
import { listOf, type Pausable } from '../work/turns';
import { categorise } from './categories';
import { correlation, where } from './measures';

export type Setting = number | string | boolean;

export type Variable =
  | {
      readonly name: string;
      readonly kind: 'number';
      readonly values: Float64Array;
      /** The values are then days since 1970. */
      readonly isDate?: boolean;
    }
  | {
      readonly name: string;
      readonly kind: 'factor';
      readonly labels: readonly string[];
      /** Each level as the data had it, which may be a number or a flag. */
      readonly settings: readonly Setting[];
      readonly codes: Int32Array;
    };

/** The variables of each table that new sites need. `XData` has one table, or one for each species. */
export type Variables = Record<'XData' | 'XRRRData' | Regression['table'], Variable[][]>;

function* variableOf(table: Table, name: string, levels: readonly string[] | undefined): Pausable<Variable> {
  const kind = table.kind(name);
  if ((kind === 'number' || kind === 'date') && !levels)
    return { name, kind: 'number', values: table.sharedNumbers(name), isDate: kind === 'date' };
  const labelAt = table.labelReader(name);
  const { codes, firsts } = yield* categorise(table.rowCount, labelAt);
  const place = (row: number) => levels?.indexOf(labelAt(row) ?? '') ?? 0;
  const rows = firsts.toSorted((a, b) => place(a) - place(b));
  const labels = rows.map((row) => labelAt(row) ?? '');
  const numbers = kind === 'number' || kind === 'logical' ? table.sharedNumbers(name) : undefined;
  const settings = numbers
    ? rows.map((row) => (kind === 'logical' ? numbers[row] === 1 : numbers[row]))
    : labels;
  const positions = new Int32Array(rows.length);
  rows.forEach((row, position) => (positions[codes[row]] = position));
  return { name, kind: 'factor', labels, settings, codes: codes.map((code) => positions[code]) };
}

function* variablesOfDesign(
  design: DesignDefinition | undefined,
  matrices: () => readonly (Matrix | undefined)[],
): Pausable<Variable[][]> {
  if (!design) return [];
  const { source, columns } = design;
  if (!source) {
    return matrices().map((matrix) =>
      columns.flatMap((name, k): Variable[] =>
        matrix ? [{ name, kind: 'number', values: columnOf(matrix, k) }] : [],
      ),
    );
  }
  const tables: Variable[][] = [];
  for (const data of source.tables) {
    const table = Table.fromData(data);
    const own: Variable[] = [];
    for (const { name, levels } of source.recipe.sources) own.push(yield* variableOf(table, name, levels));
    tables.push(own);
    yield;
  }
  return tables;
}

const known = new WeakMap<ModelDefinition, Variables>();

/** They are worked out once for each model. Never write to their values. */
export function* variablesOf(definition: ModelDefinition): Pausable<Variables> {
  const kept = known.get(definition);
  if (kept) return kept;
  const { covariates, reducedRank, spec, classic } = definition;
  const designs = () => fittedSites(definition).designs.map((design) => unscaled(design, classic?.scaling));
  const variables: Variables = {
    XData: yield* variablesOfDesign(covariates, designs),
    XRRRData: yield* variablesOfDesign(reducedRank, () => [fittedSites(definition).reducedRank]),
    ...byRegression('table', () => []),
  };
  for (const { table, covariates: own, matrix } of regressionsOf(spec))
    variables[table] = yield* variablesOfDesign(definition[own], () => [matrix]);
  known.set(definition, variables);
  return variables;
}

export function varies(variable: Variable): boolean {
  if (variable.kind === 'factor') return variable.labels.length > 1;
  return variable.values.some((value) => value !== variable.values[0]);
}

export const holdsDates = (variable: Variable): boolean =>
  variable.kind === 'number' && variable.isDate === true;

/** Checks a value that the user gave. `place` starts the message. */
export function settingOf(variable: Variable, value: Setting, place: string): Setting {
  if (variable.kind === 'number') {
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number === 'number' && Number.isFinite(number)) return number;
    const days = variable.isDate ? readDates([String(value)]) : undefined;
    if (days && !('cause' in days)) return days[0];
    const wanted = variable.isDate ? 'a date such as 2021-05-31' : 'a number';
    throw new InputError(
      `${place}: ${quote(variable.name)} takes ${wanted}, but got ${quote(String(value))}.`,
    );
  }
  const { labels, settings } = variable;
  const at = settings.includes(value) ? settings.indexOf(value) : findName(String(value), labels);
  if (at >= 0) return settings[at];
  throw new InputError(
    `${place}: ${quote(variable.name)} has no level ${quote(String(value))}.${suggest(String(value), labels)} ` +
      `Its levels are ${listNames(labels, 20)}.`,
  );
}

function bestOf(settings: readonly Setting[], score: (level: number) => number): Setting {
  const scores = settings.map((_, level) => score(level));
  return settings[scores.reduce((best, value, level) => (value > scores[best] ? level : best), 0)];
}

/** The mean, or the commonest level, over the chosen sites. */
export function typical(variable: Variable, isChosen: (site: number) => boolean = () => true): Setting {
  if (variable.kind === 'number') return moments(where(variable.values, isChosen)).mean;
  const { codes, settings } = variable;
  const counts = new Int32Array(settings.length);
  codes.forEach((code, site) => (counts[code] += Number(isChosen(site))));
  return bestOf(settings, (level) => counts[level]);
}

/** Linear regression, kept within the range of the data, where every transformation of it is defined. */
function regressionOn(x: Float64Array, y: Float64Array): (value: number) => Setting {
  const [ofX, ofY] = [moments(x), moments(y)];
  const slope = ((correlation(x, y) || 0) * ofY.sd) / ofX.sd;
  return (value) => Math.min(ofY.max, Math.max(ofY.min, ofY.mean + slope * (value - ofX.mean)));
}

/** Linear discriminant analysis. */
function* likeliestLevel(
  x: Float64Array,
  codes: Int32Array,
  settings: readonly Setting[],
): Pausable<(value: number) => Setting> {
  const groups = yield* listOf(settings.length, 8 * x.length, (level) =>
    moments(where(x, (site) => codes[site] === level)),
  );
  const variance = groups.reduce((sum, { count, sd }) => sum + (count - 1) * sd ** 2, 0) / x.length;
  return (value) =>
    bestOf(
      settings,
      (level) => 2 * variance * Math.log(groups[level].count) - (value - groups[level].mean) ** 2,
    );
}

/** The most likely value of a variable at each setting of the focal one. */
export function* following(
  variable: Variable,
  focal: Variable,
  along: readonly Setting[],
): Pausable<Setting[]> {
  if (!varies(focal)) return Array<Setting>(along.length).fill(typical(variable));
  if (focal.kind === 'factor') {
    return yield* listOf(along.length, 8 * focal.codes.length, (at) => {
      const level = focal.settings.indexOf(along[at]);
      return typical(variable, (site) => level < 0 || focal.codes[site] === level);
    });
  }
  const rule =
    variable.kind === 'number'
      ? regressionOn(focal.values, variable.values)
      : yield* likeliestLevel(focal.values, variable.codes, variable.settings);
  return along.map((setting) => rule(Number(setting)));
}
