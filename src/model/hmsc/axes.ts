// What the columns of a table of coordinates mean, as far as their names tell.
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { findName, listNames, quote } from '../../text';

type Meaning = 'longitude' | 'latitude' | 'east' | 'north' | 'height' | 'time';

const WORDS: readonly (readonly [Meaning, RegExp])[] = [
  ['longitude', /^((decimal|dec|dd|gps|site|plot|start|mid)?(lon|long|lng)(dd|deg)?|.*longitud[eo]?)$/],
  ['latitude', /^((decimal|dec|dd|gps|site|plot|start|mid)?lat(dd|deg)?|.*latitud[eo]?)$/],
  ['east', /^((coords?|utm|pos)?x(coords?|utm|pos|km)?|(utm)?east(ings?)?|utme)$/],
  ['north', /^((coords?|utm|pos)?y(coords?|utm|pos|km)?|(utm)?north(ings?)?|utmn)$/],
  ['height', /^(z|depth|elev|elevation|alt|altitude|height)$/],
  ['time', /^(t|time|date|day|year)$/],
];

const DIRECTIONS: Record<Meaning, Meaning> = {
  longitude: 'east',
  latitude: 'north',
  east: 'east',
  north: 'north',
  height: 'height',
  time: 'time',
};

/** From any word of the name, as in site_lat, decimalLatitude or LON (deg). */
export function meaningOf(column: string): Meaning | undefined {
  const words = column
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .split(/[^a-z]+/);
  return WORDS.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0];
}

export function directionOf(column: string): Meaning | undefined {
  const meaning = meaningOf(column);
  return meaning && DIRECTIONS[meaning];
}

export const namesDegrees = (column: string): boolean =>
  meaningOf(column) === 'longitude' || meaningOf(column) === 'latitude';

/** The columns as the core takes them: longitude before latitude, where their names tell. */
export function longitudeFirst(columns: readonly string[]): string[] {
  const [first, second] = columns.map(directionOf);
  const isReversed = columns.length === 2 && first !== second && (first === 'north' || second === 'east');
  return isReversed ? [columns[1], columns[0]] : [...columns];
}

/** Whether the names say which of two columns is the longitude. */
export function tellLongitude(columns: readonly string[]): boolean {
  const [first, second] = columns.map(directionOf);
  return first !== second && [first, second].some((each) => each === 'east' || each === 'north');
}

/** For each axis, the table's column of that name, or else the only one left that means the same. */
function findAxes(table: Table, axes: readonly string[], byMeaning: boolean): (string | undefined)[] {
  const { headers, columnNames, source } = table;
  const named = axes.map((axis): string | undefined => headers[findName(axis, headers, source)]);
  const free = byMeaning ? columnNames.filter((column) => !named.includes(column)) : [];
  return axes.map((axis, k) => {
    const isAlone = axes.filter((other) => directionOf(other) === directionOf(axis)).length === 1;
    if (named[k] !== undefined || !directionOf(axis) || !isAlone) return named[k];
    const same = free.filter((column) => meaningOf(column) === meaningOf(axis));
    const alike = same.length > 0 ? same : free.filter((column) => directionOf(column) === directionOf(axis));
    return alike.length === 1 ? alike[0] : undefined;
  });
}

export interface AxisMatch {
  /** Whose axes they are, such as "the fit". */
  readonly owner: string;
  /** Whether they are coordinates, and not covariates. */
  readonly arePlaces: boolean;
  readonly longlat?: boolean;
}

function remarkOnAxes(
  table: Table,
  found: readonly string[],
  axes: readonly string[],
  { owner, longlat }: AxisMatch,
  findings: Findings,
): void {
  const renamed = [...axes.keys()].filter((k) => findName(axes[k], [found[k]]) < 0);
  if (renamed.length === 0) return;
  const pairs = renamed.map((k) => `${quote(found[k])} for ${quote(axes[k])}`).join(', ');
  const isSure = (k: number) =>
    directionOf(axes[k]) !== undefined &&
    directionOf(axes[k]) === directionOf(found[k]) &&
    (longlat === true || namesDegrees(axes[k]) === namesDegrees(found[k]));
  if (!table.hasColumnNames) findings.note(`${table.source}: its columns were taken as ${listNames(axes)}.`);
  else if (renamed.every(isSure)) findings.note(`${table.source}: took ${pairs} of ${owner}.`);
  else {
    findings.warn(
      `${table.source}: took ${pairs} of ${owner}, though the names do not say that they are the same. ` +
        'Check their order and units, and give them the same names.',
    );
  }
}

/** The axes among a table's many columns, by name or meaning, if it has them all. */
export function pickAxes(
  table: Table,
  axes: readonly string[],
  match: AxisMatch,
  findings: Findings,
): Table | undefined {
  const found = findAxes(table, axes, match.arePlaces).filter((column) => column !== undefined);
  if (found.length < axes.length) return undefined;
  // Among covariates, a lone x or a year is no evidence of a place.
  const isNamed = found.every((column, k) => findName(axes[k], [column]) === 0);
  if (!isNamed && axes.length < 2) return undefined;
  remarkOnAxes(table, found, axes, match, findings);
  return table.selectColumns(found);
}

/** The axes in a table of nothing else: by name, then by meaning, and what is left by position. */
export function matchAxes(
  table: Table,
  axes: readonly string[],
  match: AxisMatch,
  findings: Findings,
): Table {
  const matched = findAxes(table, axes, match.arePlaces);
  const given = match.longlat ? longitudeFirst(table.columnNames) : table.columnNames;
  const rest = given.filter((column) => !matched.includes(column));
  const lacking = matched.filter((column) => column === undefined).length;
  if (lacking > 0 && lacking !== rest.length) {
    throw new InputError(
      `${table.source} has the columns ${listNames(table.columnNames)}, ` +
        `but it needs those of ${match.owner}: ${listNames(axes)}.`,
    );
  }
  let next = 0;
  const found = matched.map((column) => column ?? rest[next++]);
  remarkOnAxes(table, found, axes, match, findings);
  return table.selectColumns(found);
}
