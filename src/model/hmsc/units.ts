// Finds a level's units in the tables that have a row per unit.
import { InputError } from '../../errors';
import { Table } from '../../table';
import { chooseRowNames } from '../../table/row-names';
import { nameKey, quote, suggest } from '../../text';
import { alignRows, type Axis, numberedNames } from '../align';
import { counted, type Findings } from '../findings';

/**
 * A table of a level, with rows named by unit if anything in it names them. Units are often numbered, and
 * a reader cannot tell such a column from a coordinate.
 */
export function keyedByUnit(
  table: Table,
  level: string,
  units: readonly string[],
  findings: Findings,
): Table {
  const { columnNames, rowCount, source } = table;
  if (columnNames.length === 0) throw new InputError(`${source} has no column of values. Give at least one.`);

  const holdsUnits = (names: readonly (string | null)[]) => {
    const distinct = new Set(names);
    return distinct.size === rowCount && !distinct.has(null) && units.every((unit) => distinct.has(unit));
  };
  // R puts row numbers in front of the column of names.
  if (table.rowNames && !(columnNames.includes(level) && holdsUnits(table.labels(level)))) return table;
  const startsWithUnits =
    table.hasColumnNames && columnNames.length > 1 && holdsUnits(table.labels(columnNames[0]));
  if (table.has(level) || startsWithUnits) {
    const key = table.has(level) ? level : columnNames[0];
    findings.note(`${source}: the column ${quote(key)} names the units.`);
    const keyed = Table.fromData(chooseRowNames(table.toData(), key));
    // A lone column, such as a year, is both the name and the value.
    return columnNames.length > 1 ? keyed : keyed.selectColumns([key]);
  }
  const labels = numberedNames(rowCount);
  if (!holdsUnits(labels)) return table;
  findings.note(`${source} has no row names, so its rows are the units 1, 2 … of ${quote(level)}.`);
  const nameColumn = { name: '', kind: 'text', labels, codes: Int32Array.from(labels.keys()) } as const;
  return Table.fromData({ ...table.toData(), nameColumn });
}

/** Those of `names` that are not among `units`, under any spelling that would match. */
export function otherUnits(units: readonly string[], names: readonly string[] = []): string[] {
  const [known, listed] = [new Set(units), new Set(names)];
  const respelt = new Set(units.filter((unit) => !listed.has(unit)).map(nameKey));
  return [...listed].filter((name) => !known.has(name) && !(respelt.size > 0 && respelt.has(nameKey(name))));
}

/** `needs` is what a row gives its unit, such as "coordinates". */
export function refuseMissingUnits(
  units: Axis,
  names: readonly string[],
  source: string,
  needs: string,
): void {
  const listed = new Set(names);
  const respelt = units.names.filter((unit) => !listed.has(unit));
  const keys = new Set(respelt.length > 0 ? names.map(nameKey) : []);
  const missing = respelt.filter((unit) => !keys.has(nameKey(unit)));
  if (missing.length === 0) return;
  const more = missing.length > 1 ? `, nor for ${counted(missing.length - 1, 'other unit')}` : '';
  const hint = suggest(missing[0], otherUnits(units.names, names));
  throw new InputError(
    `${source} has no ${needs} for the unit ${quote(missing[0])} of ${units.source}${more}.${hint} Give ` +
      'every unit a row, under its name.',
  );
}

/** The rows of a keyed table in the order of the units. */
export function alignUnits(table: Table, units: Axis, needs: string, findings: Findings): Table {
  if (table.rowNames) refuseMissingUnits(units, table.rowNames, table.source, needs);
  return alignRows(table, units, findings);
}

/** Position is a safe guide only where each site is its own unit: shared units have no evident order. */
export function refuseUnnamedRows(
  names: readonly string[] | undefined,
  source: string,
  units: number,
  sites: number,
): void {
  if (names || units === sites) return;
  throw new InputError(
    `${source} does not say which unit each row is for. Put the units' names, as in the study design, ` +
      'in its first column.',
  );
}
