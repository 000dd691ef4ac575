// Finds the coordinates, distances or xData that go with the units of new sites.
import type { Matrix } from '../../matrix';
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames, NameIndex, nameKey, quote, suggest } from '../../text';
import { matchAxes, pickAxes } from '../hmsc/axes';
import { coordinateMatrix } from '../hmsc/coordinates';
import {
  countAmong,
  hasAutomaticNames,
  keyedByColumn,
  withDatesAsValues,
  withRowNames,
} from '../hmsc/unit-rows';
import { alignColumns, finiteMatrix, numberedNames } from '../inputs/align';
import { isNumber } from '../inputs/site-units';

export type UnitArgument = 'coordinates' | 'distances' | 'xData';

/** A block of new sites. */
export interface SiteContext extends Partial<Record<UnitArgument, ReadonlyMap<string, Table>>> {
  readonly sites: readonly string[];
  readonly areNamed: boolean;
  /** These two have a row per site of the block. */
  readonly studyDesign?: Table;
  readonly XData?: Table;
  /** Where the block starts among the sites that the levels' tables go with, and how many those are. */
  readonly first: number;
  readonly total: number;
}

/** The units of a block's sites, if any column names them. */
export interface SiteLabels {
  readonly labels?: readonly (string | null)[];
  /** The distinct names to look for: of the new units, or of all if none is new. */
  readonly wanted: readonly string[];
}

/** One of a level's arguments, and what the fit holds of it. */
export interface UnitNeed {
  readonly argument: UnitArgument;
  readonly level: string;
  readonly columns: readonly string[];
  /** A row per unit of the fit. */
  readonly fitted: Matrix;
  readonly longlat: boolean;
  /** Whether the last of the coordinates is a time. */
  readonly hasTime: boolean;
}

export interface UnitValues {
  /** With the fit's columns, in the fit's order. */
  readonly table: Table;
  readonly cells: readonly Float64Array[];
  /** What a row is for: a unit or a site by name, or a site by its place among all or in the block. */
  readonly rows: 'units' | 'sites' | 'positions' | 'block';
  readonly index?: NameIndex;
}

/** What is given for a need, with the row for each site of a block, or -1. */
export interface GivenValues {
  readonly need: UnitNeed;
  readonly values?: UnitValues;
  readonly rows: Int32Array;
}

function valuesOf(table: Table, rows: UnitValues['rows']): UnitValues {
  const cells = table.columnNames.map((column) => table.sharedNumbers(column));
  const isKeyed = rows === 'units' || rows === 'sites';
  return { table, cells, rows, index: isKeyed ? new NameIndex(table.rowNames ?? []) : undefined };
}

const headingOf = (table: Table | undefined) => nameKey(table?.toData().nameColumn?.name ?? '');

/** `isSure` says that later blocks would come to the same. */
function keyOf(
  given: Table,
  { level, columns }: UnitNeed,
  { labels, wanted }: SiteLabels,
  { sites, areNamed, total, XData, studyDesign }: SiteContext,
  findings: Findings,
): { table: Table; rows: UnitValues['rows']; isSure: boolean } {
  const isPerSite = given.rowCount === total;
  const isNamed = given.rowNames !== undefined && !(isPerSite && hasAutomaticNames(given));
  const keyed =
    !labels && !areNamed && isPerSite && !isNamed
      ? undefined
      : (keyedByColumn(given, level, wanted, findings, columns) ?? (isNamed ? given : undefined));
  const holds = (table: Table | undefined, names: readonly string[]) =>
    countAmong(names, table?.rowNames ?? []) > 0;
  const heading = headingOf(given);
  const isHeadedAsSites =
    keyed === given &&
    !['', nameKey(level)].includes(heading) &&
    [XData, studyDesign].map(headingOf).includes(heading);
  const holdsSites = given.rowNames !== undefined && (isNamed || areNamed) && holds(given, sites);
  // Numbered sites and numbered units share names by chance.
  const holdsUnits = countAmong(wanted, given.rowNames ?? []) === wanted.length && !wanted.every(isNumber);
  if (isHeadedAsSites && holdsSites && !holdsUnits && isPerSite)
    return { table: given, rows: 'sites', isSure: true };
  if (keyed && holds(keyed, wanted)) return { table: keyed, rows: 'units', isSure: true };
  if (holdsSites && (!keyed || keyed === given)) return { table: given, rows: 'sites', isSure: isPerSite };
  if (isPerSite && (!keyed || (!labels && !areNamed) || (!labels && !given.rowNames)))
    return { table: given, rows: 'positions', isSure: true };
  if (keyed) return { table: keyed, rows: 'units', isSure: false };
  const numbers = numberedNames(given.rowCount);
  if (labels && countAmong(wanted, numbers) === wanted.length) {
    findings.note(`${given.source} has no row names, so its rows are the units 1, 2 … of ${quote(level)}.`);
    return { table: withRowNames(given, numbers), rows: 'units', isSure: true };
  }
  return { table: given.selectRows([]), rows: 'units', isSure: false };
}

export class UnitValueReader {
  readonly need: UnitNeed;
  readonly #findings: Findings;
  /** A table often serves every block, and is then indexed once. */
  #last: { given: Table; values: UnitValues } | undefined;

  constructor(need: UnitNeed, findings: Findings) {
    this.need = need;
    this.#findings = findings;
  }

  /** From the level's own table, or else from the sites' tables. */
  read(context: SiteContext, labels: SiteLabels): UnitValues | undefined {
    const { argument, level, columns, longlat } = this.need;
    const findings = this.#findings;
    const match = { owner: 'the fit', arePlaces: argument === 'coordinates', longlat };
    const given = context[argument]?.get(level);
    if (!given) {
      for (const table of argument === 'distances' ? [] : [context.XData, context.studyDesign]) {
        const own = table && pickAxes(table, columns, match, findings);
        if (own) return valuesOf(own, 'block');
      }
      return undefined;
    }
    if (given === this.#last?.given) return this.#last.values;
    findings.take(given);
    const dated = withDatesAsValues(given, level, labels.wanted);
    const { table, rows, isSure } = keyOf(dated, this.need, labels, context, findings);
    const units = { what: 'unit', names: columns, isNamed: true, source: 'the fit' } as const;
    const values = valuesOf(
      argument === 'distances'
        ? alignColumns(table, units, findings)
        : matchAxes(table, columns, match, findings),
      rows,
    );
    this.#last = isSure ? { given, values } : undefined;
    return values;
  }

  /** Why a new unit has no row. */
  lacking(unit: string, values: UnitValues | undefined): InputError {
    const { argument, level, columns } = this.need;
    const start = `The new unit ${quote(unit)} of the level ${quote(level)} has no ${argument}`;
    if (!values) {
      const inData =
        argument === 'distances' ? '' : `, or the columns ${listNames(columns)} beside the covariates`;
      return new InputError(
        `${start}. Give the level's ${argument}: a table with a row for each new unit${inData}.`,
      );
    }
    const { source, rowNames, rowCount } = values.table;
    return new InputError(
      rowNames && rowCount > 0
        ? `${start} in ${source}.${suggest(unit, rowNames)} Add a row under its name.`
        : `${source} does not say which unit each row is for. Name its rows, or give a row for each site.`,
    );
  }

  /** The checked values of some rows. */
  matrix({ table }: UnitValues, rows: readonly number[]): Matrix {
    const { argument, longlat, hasTime } = this.need;
    const chosen = table.selectRows(rows);
    if (argument === 'coordinates') return coordinateMatrix(chosen, longlat, hasTime);
    const matrix = finiteMatrix(chosen);
    const at = argument === 'distances' ? matrix.values.findIndex((value) => value < 0) : -1;
    if (at < 0) return matrix;
    const column = chosen.columnNames[Math.floor(at / matrix.rows)];
    throw new InputError(`${chosen.place(at % matrix.rows, column)}: a distance cannot be negative.`);
  }
}

/** The row for a site of the block, whose unit has this name, or -1. */
export function rowOf(
  values: UnitValues | undefined,
  context: SiteContext,
  site: number,
  unit: string | null,
): number {
  if (!values) return -1;
  const { rows, index, table } = values;
  const name = rows === 'units' ? unit : context.sites[site];
  if (index) return name === null ? -1 : index.find(name, table.source);
  return rows === 'block' ? site : context.first + site;
}
