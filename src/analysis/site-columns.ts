// All that is known of the fitted sites, in or out of the model, and which of it is a place or a time.
import { columnOf } from '../matrix';
import type { DesignColumn, ModelDefinition } from '../model/definition';
import { designColumns } from '../model/definition/lookup';
import { alignRows, groupingOf } from '../model/inputs/align';
import { table } from '../model/inputs/rules';
import { list, text } from '../options/rules';
import { Findings } from '../output/findings';
import { InputError } from '../support/errors';
import { agreeOnRowNames, type Table, type TableInput, toTable } from '../table';
import { readDates, resemblesDate } from '../table/dates';
import { findName, listNames, quote, suggest } from '../text';
import { orderOf } from '../work/sorting';
import { listOf, type Pausable, repeat } from '../work/turns';
import { variablesOf } from './gradient-variables';

export interface SiteColumnOptions {
  /** Further columns that describe the fitted sites, such as coordinates that the model was not given. */
  readonly data?: TableInput;
  /** The two columns that place the sites. Default: a spatial level's, or names such as x and y, or lon and lat. */
  readonly coordinates?: readonly string[];
}

export const SITE_COLUMN_RULES = {
  data: table,
  coordinates: list(text('the name of a column'), 'a list of two column names'),
};

/** It has categories, numbers or both. A gap is -1 or NaN. */
export interface SiteColumn {
  readonly name: string;
  readonly role: 'covariate' | 'level' | 'other';
  readonly categories?: Omit<DesignColumn, 'name'>;
  readonly values?: Float64Array;
  /** The values are then days since 1970. */
  readonly isDate?: boolean;
}

/** Distances between these are true, and in kilometres if they came as degrees. */
export interface Places {
  readonly names: readonly string[];
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly areKilometres: boolean;
}

const COORDINATE_NAMES = [
  [/^(decimal_?)?(lon|long|lng|longitude)$/i, /^(decimal_?)?(lat|latitude)$/i],
  [/^(coord|utm)?[._]?x([._]?(coord|utm))?$/i, /^(coord|utm)?[._]?y([._]?(coord|utm))?$/i],
  [/^east(ing)?$/i, /^north(ing)?$/i],
];
const TIME_NAME = /^(year|yr|time|day|week|month)$/i;
const KILOMETRES_PER_DEGREE = 111.2;

function fromLabels({ name, levels, codes }: DesignColumn, role: SiteColumn['role']): SiteColumn {
  const column = { name, role, categories: { levels, codes } };
  const isDate = levels.length > 0 && levels.every((label) => resemblesDate(label));
  const numbers = isDate ? readDates(levels) : Float64Array.from(levels, Number);
  if ('cause' in numbers || !numbers.every(Number.isFinite)) return column;
  return { ...column, isDate, values: Float64Array.from(codes, (code) => (code < 0 ? NaN : numbers[code])) };
}

function* givenColumns({ sites }: ModelDefinition, data: Table): Pausable<SiteColumn[]> {
  const source = 'the fit';
  const [keyed] = agreeOnRowNames([data, toTable({ site: sites, _: sites }, source, { rowNames: 'site' })]);
  const isNamed = sites.some((name, i) => name !== String(i + 1)) || keyed.rowNames?.includes('1') === true;
  const rows = alignRows(keyed, { what: 'site', names: sites, isNamed, source }, new Findings());
  return yield* listOf(rows.columnNames.length, 256 * sites.length, (k): SiteColumn => {
    const name = rows.columnNames[k];
    const values = rows.kind(name) === 'number' ? rows.numbers(name) : undefined;
    if (values?.some((value) => value % 1 > 0 || value % 1 < 0)) return { name, role: 'other', values };
    return fromLabels({ name, ...groupingOf(rows.labels(name)) }, 'other');
  });
}

function levelCoordinates({ levels, spec }: ModelDefinition, r: number): SiteColumn[] {
  const { space, unitOfSite } = spec.levels[r];
  const places = space?.coordinates;
  if (!places) return [];
  return (levels[r].coordinates ?? []).map((name, k) => {
    const ofUnit = columnOf(places, k);
    return { name, role: 'other', values: Float64Array.from(unitOfSite, (unit) => ofUnit[unit]) };
  });
}

/** Each name comes once, and the model's own columns come first. */
export function* siteColumnsOf(definition: ModelDefinition, data?: Table): Pausable<SiteColumn[]> {
  const variables = Object.values(yield* variablesOf(definition)).flatMap((tables) => tables.at(0) ?? []);
  const design = [...designColumns(definition).values()];
  const isLevel = (name: string) => !definition.studyDesign?.some((column) => column.name === name);
  const all: SiteColumn[] = [
    ...variables.map((variable): SiteColumn => {
      const { name } = variable;
      return variable.kind === 'number'
        ? { name, role: 'covariate', values: variable.values, isDate: variable.isDate }
        : { name, role: 'covariate', categories: { levels: variable.labels, codes: variable.codes } };
    }),
    ...(yield* listOf(design.length, 256 * definition.sites.length, (k) =>
      fromLabels(design[k], isLevel(design[k].name) ? 'level' : 'other'),
    )),
    ...(definition.measurements ?? []).map((column): SiteColumn => ({ ...column, role: 'other' })),
    ...definition.levels.flatMap((_, r) => levelCoordinates(definition, r)),
    ...(data ? yield* givenColumns(definition, data) : []),
  ];
  return all.filter(({ name }, k) => all.findIndex((column) => column.name === name) === k);
}

/** `argument` starts the message. */
export function columnNamed(columns: readonly SiteColumn[], name: string, argument: string): SiteColumn {
  const names = columns.map((column) => column.name);
  const at = findName(name, names);
  if (at >= 0) return columns[at];
  throw new InputError(
    `${argument}: ${quote(name)} is no column of the sites' data.${suggest(name, names)} ` +
      `The fit holds ${names.length > 0 ? listNames(names, 20) : 'none'}. Give further columns as data.`,
  );
}

export function numericColumn(columns: readonly SiteColumn[], name: string, argument: string) {
  const { values, ...column } = columnNamed(columns, name, argument);
  if (values) return { ...column, values };
  throw new InputError(`${argument}: ${quote(column.name)} holds text, but it must hold numbers or dates.`);
}

/** The sites' coordinates, if they have any. */
export function placesOf(
  definition: ModelDefinition,
  columns: readonly SiteColumn[],
  names?: readonly string[],
): Places | undefined {
  if (names && names.length !== 2)
    throw new InputError(`coordinates must name two columns, such as x and y, but it names ${names.length}.`);
  const spatial = definition.levels.findIndex((_, r) => spatialDimensions(definition, r) >= 2);
  const numeric = columns.filter(({ values }) => values);
  const byName = COORDINATE_NAMES.map((pair) =>
    pair.flatMap((pattern) => numeric.find(({ name }) => pattern.test(name)) ?? []),
  ).find(({ length }) => length === 2);
  const pair =
    names?.map((name) => numericColumn(columns, name, 'coordinates')) ??
    (spatial >= 0 ? levelCoordinates(definition, spatial).slice(0, 2) : byName);
  const [x, y] = (pair ?? []).map(({ values }) => values);
  if (!pair || !x || !y) return undefined;
  const areDegrees =
    !names && spatial >= 0
      ? definition.spec.levels[spatial].space?.longlat === true
      : pair.every(({ name }, k) => COORDINATE_NAMES[0][k].test(name)) && !y.some((v) => Math.abs(v) > 90);
  const found = { names: pair.map(({ name }) => name), x, y, areKilometres: areDegrees };
  if (!areDegrees) return found;
  // The sinusoidal projection about the first site, which also serves across the date line.
  const meridian = x.find(Number.isFinite) ?? 0;
  const eastOf = (longitude: number) => ((longitude - meridian + 540) % 360) - 180;
  return {
    ...found,
    x: x.map((value, i) => KILOMETRES_PER_DEGREE * eastOf(value) * Math.cos((y[i] * Math.PI) / 180)),
    y: y.map((value) => KILOMETRES_PER_DEGREE * value),
  };
}

/** The number of a level's coordinates that are of place, or 0 if it has none. */
export function spatialDimensions({ spec }: ModelDefinition, r: number): number {
  const { coordinates, time } = spec.levels[r].space ?? {};
  return (coordinates?.columns ?? 0) - (time ? 1 : 0);
}

/** The column that tells when each site was surveyed, if one does. */
export function timeOf(columns: readonly SiteColumn[], name?: string) {
  const usual =
    columns.find(({ isDate, role }) => isDate && role !== 'level') ??
    columns.find((column) => column.values && /^(year|yr)$/i.test(column.name)) ??
    columns.find((column) => column.values && TIME_NAME.test(column.name));
  const chosen = name ?? usual?.name;
  return chosen === undefined ? undefined : numericColumn(columns, chosen, 'time');
}

/** Numbers the distinct values from 0, in ascending order. A gap gets -1. */
export function* rankedCodes(values: Float64Array): Pausable<{ codes: Int32Array; distinct: Float64Array }> {
  const order = yield* orderOf(values.map((value) => (Number.isNaN(value) ? Infinity : value)));
  const [codes, distinct] = [new Int32Array(values.length).fill(-1), new Float64Array(values.length)];
  let count = 0;
  yield* repeat(order.length, 16, (at) => {
    const value = values[order[at]];
    if (Number.isNaN(value)) return;
    if (count === 0 || value > distinct[count - 1]) distinct[count++] = value;
    codes[order[at]] = count - 1;
  });
  return { codes, distinct: distinct.subarray(0, count) };
}

/** Numbers the distinct places from 0. A site with a missing coordinate gets -1. */
export function* placeCodes({ x, y }: Places): Pausable<{ codes: Int32Array; x: number[]; y: number[] }> {
  const known = new Map<string, number>();
  const places = { codes: new Int32Array(x.length), x: [] as number[], y: [] as number[] };
  yield* repeat(x.length, 256, (site) => {
    const key = `${x[site]} ${y[site]}`;
    if (!known.has(key) && !Number.isNaN(x[site] + y[site])) {
      known.set(key, known.size);
      places.x.push(x[site]);
      places.y.push(y[site]);
    }
    places.codes[site] = known.get(key) ?? -1;
  });
  return places;
}
