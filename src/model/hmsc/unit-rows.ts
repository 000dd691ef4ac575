// Which unit each row of a level's table is for: coordinates or xData, to fit or to predict.
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import { isCounter } from '../../table/row-names';
import { nameKey, quote } from '../../text';
import { type Grouping, groupingOf, namesOfSquare, numberedNames } from '../inputs/align';
import { isNumber, unitColumns, unitLabels } from '../inputs/site-units';
import { meaningOf } from './axes';

/** A level's sites. */
export interface LevelSites extends Grouping {
  readonly name: string;
  /** The study design, in the order of the sites. */
  readonly design: Table;
  /** Whether the study design came in another order than Y. */
  readonly isReordered: boolean;
}

/** How many of `wanted` are among `names`, under any spelling that would match. */
export function countAmong(wanted: readonly string[], names: readonly (string | null)[]): number {
  const exact = new Set(names);
  const respelt = wanted.filter((name) => !exact.has(name));
  const keys = new Set(respelt.length > 0 ? names.map((name) => name && nameKey(name)) : []);
  return wanted.length - respelt.filter((name) => !keys.has(nameKey(name))).length;
}

/** Whether the row names are only the 1, 2, 3 … that R writes for a table without any. */
export function hasAutomaticNames(table: Table): boolean {
  const { nameColumn } = table.toData();
  return nameColumn?.name === '' && isCounter(nameColumn);
}

export function withRowNames(table: Table, labels: readonly string[]): Table {
  const nameColumn = { name: '', kind: 'text', labels, codes: Int32Array.from(labels.keys()) } as const;
  return Table.fromData({ ...table.toData(), nameColumn, counter: undefined });
}

/** A row for each unit, under its name, or else the fault of the first two rows of a unit that differ. */
function rowPerUnit(table: Table, { levels, codes }: Grouping): Table | InputError {
  const firstRows = new Int32Array(levels.length).fill(-1);
  codes.forEach((unit, row) => firstRows[unit] < 0 && (firstRows[unit] = row));
  for (const column of levels.length < codes.length ? table.columnNames : []) {
    const cells = table.kind(column) === 'number' ? table.sharedNumbers(column) : table.labels(column);
    const row = codes.findIndex(
      (unit, at) => !Object.is(cells[at], cells[firstRows[unit]]) && cells[at] !== cells[firstRows[unit]],
    );
    if (row < 0) continue;
    return new InputError(
      `${table.place(row, column)}: the unit ${quote(levels[codes[row]])} has ${cells[row]} here, but ` +
        `${cells[firstRows[codes[row]]]} in an earlier row. Give a unit the same values in all its rows, ` +
        'or give each place a unit of its own.',
    );
  }
  return withRowNames(table.selectRows(firstRows), levels);
}

function orThrow(table: Table | InputError): Table {
  if (table instanceof InputError) throw table;
  return table;
}

/** A reader takes distinct dates in the first column for row names. Unless they name the units, they are an axis. */
export function withDatesAsValues(table: Table, level: string, units: readonly string[]): Table {
  const data = table.toData();
  const { nameColumn, columns, areNamesStated } = data;
  if (nameColumn?.kind !== 'date' || areNamesStated || ['', level].includes(nameColumn.name)) return table;
  if (countAmong(units, table.rowNames ?? []) > 0) return table;
  return Table.fromData({ ...data, nameColumn: undefined, columns: [nameColumn, ...columns] });
}

/** The first column, if it holds the units although its heading is not the level's. */
function leadingUnits(
  table: Table,
  units: readonly string[],
  values: readonly string[],
): string[] | undefined {
  const [first] = table.columnNames;
  const isSpare = table.columnNames.length > Math.max(1, values.length) && !values.includes(first);
  if (table.rowNames || !table.hasColumnNames || !isSpare) return undefined;
  const labels = table.labels(first);
  // Numbers may well be a coordinate.
  const mayName =
    table.kind(first) !== 'number' || (!meaningOf(first) && new Set(labels).size === labels.length);
  return mayName && units.length > 0 && countAmong(units, labels) === units.length ? [first] : undefined;
}

/**
 * The table with a row per unit, if one of its columns names the units. A unit may be listed once for each
 * visit. `values` are the columns that the table must supply, where those are known.
 */
export function keyedByColumn(
  table: Table,
  level: string,
  units: readonly string[],
  findings: Findings,
  values: readonly string[] = [],
): Table | undefined {
  const columns = unitColumns(table, level) ?? leadingUnits(table, units, values);
  if (!columns) return undefined;
  if (!columns.some((column) => table.columnNames.includes(column))) return table;
  const labels = unitLabels(table, columns);
  // A time axis may be headed like its level, with the units for row names.
  if (table.rowNames && countAmong(units, table.rowNames) > countAmong(units, labels)) return undefined;
  const gap = labels.indexOf(null);
  if (gap >= 0) {
    throw new InputError(
      `${table.place(gap, columns.join(':'))}: the row names no unit. Name it, or leave the row out.`,
    );
  }
  findings.note(`${table.source}: the column ${quote(columns.join(':'))} names the units.`);
  const others = table.columnNames.filter((column) => !columns.includes(column) || values.includes(column));
  // A lone column, such as a year, is both the name and the value.
  const grouping = groupingOf(labels);
  const keyed = orThrow(rowPerUnit(table.selectColumns(others.length > 0 ? others : columns), grouping));
  const repeats = table.rowCount - keyed.rowCount;
  if (repeats > 0) findings.note(`${table.source}: ${counted(repeats, 'row')} only repeated a unit.`);
  return keyed;
}

/** The table in the order of the sites, if its row names are theirs and not the units'. */
function rowsOfSites(table: Table, rowNames: readonly string[], level: LevelSites): Table | undefined {
  const { design, levels } = level;
  if (!design.rowNames || rowNames.length < design.rowCount) return undefined;
  const holdsUnits = countAmong(levels, rowNames) === levels.length;
  const heading = table.toData().nameColumn?.name;
  const isHeadedAsSites = heading !== '' && heading === design.toData().nameColumn?.name;
  const areUnitsSites = design.rowNames.every((site, at) => site === levels[level.codes[at]]);
  if (areUnitsSites || (holdsUnits && !(isHeadedAsSites && levels.every(isNumber)))) return undefined;
  const rows = new Map(rowNames.map((name, row) => [name, row]));
  const wanted = design.rowNames.map((site) => rows.get(site) ?? -1);
  return wanted.includes(-1) ? undefined : table.selectRows(wanted);
}

const areRising = (units: readonly string[]): boolean =>
  units.every((unit, at) => at === 0 || Number(unit) > Number(units[at - 1]));

/** Rows without names follow the sites, or else the numbers of the units. */
function keyedByOrder(table: Table, level: LevelSites, findings: Findings): Table {
  const { name, levels, codes } = level;
  const { source, rowCount } = table;
  const numbers = numberedNames(rowCount);
  const isNumbered = countAmong(levels, numbers) === levels.length;
  const isSorted = areRising(levels);
  const bySite = rowCount === codes.length ? rowPerUnit(table, level) : undefined;
  const remedy = `Add a column ${quote(name)} that says which unit each row is for.`;
  const isDoubtful = isNumbered && !isSorted && levels.length === codes.length;
  // R's own row numbers are what Hmsc would match.
  if (bySite instanceof Table && !(isDoubtful && table.rowNames)) {
    const taken = `${source} does not name its rows, so they were taken in the order of the sites of Y`;
    if (isDoubtful) findings.warn(`${taken}, and not as the units 1, 2 … of ${quote(name)}. ${remedy}`);
    else if (level.isReordered) findings.warn(`${taken}, which is not that of the study design. ${remedy}`);
    else findings.match(`${taken}.`);
    return bySite;
  }
  if (isNumbered) {
    const taken = `${source} has no row names, so its rows are the units 1, 2 … of ${quote(name)}`;
    if (isSorted && !bySite) findings.note(`${taken}.`);
    else findings.warn(`${taken}, and not in the order of the sites. ${remedy}`);
    return withRowNames(table, numbers);
  }
  if (bySite) return orThrow(bySite);
  throw unnamedRows(source);
}

function unnamedRows(source: string): InputError {
  return new InputError(
    `${source} does not say which unit each row is for. Put the units' names, as in the study design, ` +
      'in its first column.',
  );
}

/** Position is a safe guide only where each site is its own unit: shared units have no evident order. */
export function checkDistanceRows(table: Table, level: LevelSites, findings: Findings): void {
  const { name, levels, codes, isReordered } = level;
  const isUnnamed = namesOfSquare(table) === undefined;
  if (isUnnamed && levels.length < codes.length) throw unnamedRows(table.source);
  const isNumbered = countAmong(levels, numberedNames(table.rowCount)) === levels.length;
  const isDoubtful = isNumbered && !areRising(levels) && levels.length === codes.length;
  if (!(isUnnamed ? isDoubtful || isReordered : isDoubtful && hasAutomaticNames(table))) return;
  const taken = isUnnamed ? 'in the order of the sites of Y' : `as the units 1, 2 … of ${quote(name)}`;
  findings.warn(
    `${table.source} does not name its rows, so they were taken ${taken}, which is not the only order that they ` +
      `could have. Add a first column ${quote(name)} that says which unit each row is for.`,
  );
}

/** `sData` or `xData` with a row per unit, under the unit's name. */
export function keyedByUnit(given: Table, level: LevelSites, findings: Findings): Table {
  const table = withDatesAsValues(given, level.name, level.levels);
  const { columnNames, rowNames, source } = table;
  if (columnNames.length === 0) throw new InputError(`${source} has no column of values. Give at least one.`);
  const keyed = keyedByColumn(table, level.name, level.levels, findings);
  if (keyed) return keyed;
  const isPerSite = table.rowCount === level.codes.length;
  if (!rowNames || (hasAutomaticNames(table) && isPerSite)) return keyedByOrder(table, level, findings);
  const bySite = rowsOfSites(table, rowNames, level);
  if (!bySite) return table;
  findings.note(
    `${source} has a row per site, so each unit of ${quote(level.name)} takes that of its sites.`,
  );
  return orThrow(rowPerUnit(bySite, level));
}
