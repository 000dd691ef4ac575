// The variables behind a model's designs, and the values that they take along a gradient.
import { InputError } from '../errors';
import { groupingOf } from '../model/align';
import type { DesignDefinition, ModelDefinition } from '../model/definition';
import { unscaled } from '../model/lookup';
import { columnOf, moments } from '../model/matrix';
import { fittedSites } from '../model/new-sites';
import type { Matrix } from '../spec/spec';
import { Table } from '../table';
import { findName, listNames, quote, suggest } from '../text';

export type Setting = number | string | boolean;

export type Variable =
  | { readonly name: string; readonly kind: 'number'; readonly values: Float64Array }
  | {
      readonly name: string;
      readonly kind: 'factor';
      readonly labels: readonly string[];
      /** Each level as the data had it, which may be a number or a flag. */
      readonly settings: readonly Setting[];
      readonly codes: Int32Array;
    };

/** The variables of each table that new sites need. `XData` has one table, or one for each species. */
export type Variables = Record<'XData' | 'XRRRData' | 'ziX' | 'shpX', Variable[][]>;

function variableOf(table: Table, name: string, levels: readonly string[] | undefined): Variable {
  const kind = table.kind(name);
  if (kind === 'number' && !levels) return { name, kind, values: table.numbers(name) };
  const found = groupingOf(table.labels(name));
  const order = [...found.levels.keys()].sort(
    (a, b) => (levels?.indexOf(found.levels[a]) ?? 0) - (levels?.indexOf(found.levels[b]) ?? 0),
  );
  const settings = order.map((level) => {
    if (kind !== 'number' && kind !== 'logical') return found.levels[level];
    const value = table.numbers(name)[found.codes.indexOf(level)];
    return kind === 'logical' ? value === 1 : value;
  });
  const labels = order.map((level) => found.levels[level]);
  return { name, kind: 'factor', labels, settings, codes: found.codes.map((code) => order.indexOf(code)) };
}

function variablesOfDesign(design: DesignDefinition | undefined, matrices: readonly (Matrix | undefined)[]) {
  if (!design) return [];
  const { source, columns } = design;
  if (source) {
    return source.tables.map((data) => {
      const table = Table.fromData(data);
      return source.recipe.sources.map(({ name, levels }) => variableOf(table, name, levels));
    });
  }
  return matrices.map((matrix) =>
    columns.flatMap((name, k): Variable[] =>
      matrix ? [{ name, kind: 'number', values: columnOf(matrix, k) }] : [],
    ),
  );
}

export function variablesOf(definition: ModelDefinition): Variables {
  const sites = fittedSites(definition);
  const designs = sites.designs.map((design) => unscaled(design, definition.classic?.scaling));
  return {
    XData: variablesOfDesign(definition.covariates, designs),
    XRRRData: variablesOfDesign(definition.reducedRank, [sites.reducedRank]),
    ziX: variablesOfDesign(definition.zeroInflationCovariates, [sites.zeroInflationDesign]),
    shpX: variablesOfDesign(definition.dispersionCovariates, [sites.dispersionDesign]),
  };
}

function varies(variable: Variable): boolean {
  return variable.kind === 'factor' ? variable.labels.length > 1 : moments(variable.values).sd > 0;
}

/** Checks a value that the user gave. `place` starts the message. */
export function settingOf(variable: Variable, value: Setting, place: string): Setting {
  if (variable.kind === 'number') {
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number === 'number' && Number.isFinite(number)) return number;
    throw new InputError(
      `${place}: ${quote(variable.name)} takes a number, but got ${quote(String(value))}.`,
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
  if (variable.kind === 'number') return moments(variable.values.filter((_, site) => isChosen(site))).mean;
  const { codes, settings } = variable;
  return bestOf(settings, (level) => codes.filter((code, site) => code === level && isChosen(site)).length);
}

/** Linear regression, kept within the range of the data, where every transformation of it is defined. */
function regressionOn(x: Float64Array, y: Float64Array): (value: number) => Setting {
  const [ofX, ofY] = [moments(x), moments(y)];
  const products = x.reduce((sum, value, i) => sum + (value - ofX.mean) * (y[i] - ofY.mean), 0);
  const slope = products / (ofX.count - 1) / ofX.sd ** 2;
  return (value) => Math.min(ofY.max, Math.max(ofY.min, ofY.mean + slope * (value - ofX.mean)));
}

/** Linear discriminant analysis. */
function likeliestLevel(
  x: Float64Array,
  codes: Int32Array,
  settings: readonly Setting[],
): (value: number) => Setting {
  const groups = settings.map((_, level) => moments(x.filter((_value, site) => codes[site] === level)));
  const variance = groups.reduce((sum, { count, sd }) => sum + (count - 1) * sd ** 2, 0) / x.length;
  return (value) =>
    bestOf(
      settings,
      (level) => 2 * variance * Math.log(groups[level].count) - (value - groups[level].mean) ** 2,
    );
}

/** The most likely value of a variable at each setting of the focal one. */
export function following(variable: Variable, focal: Variable, along: readonly Setting[]): Setting[] {
  if (!varies(focal)) return along.map(() => typical(variable));
  if (focal.kind === 'factor') {
    return along.map((setting) => {
      const level = focal.settings.indexOf(setting);
      return typical(variable, (site) => level < 0 || focal.codes[site] === level);
    });
  }
  const rule =
    variable.kind === 'number'
      ? regressionOn(focal.values, variable.values)
      : likeliestLevel(focal.values, variable.codes, variable.settings);
  return along.map((setting) => rule(Number(setting)));
}
