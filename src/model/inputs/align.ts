// Puts the rows of every table, and every value given by species, in the order of Y.
import type { Matrix } from '../../matrix';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { agreeOnRowNames, looksLong, Table, transpose, widen } from '../../table';
import { chooseRowNames } from '../../table/row-names';
import { listNames, matchNames, nameKey } from '../../text';
import { atOnce } from '../../work/turns';
import type { BySpecies } from './rules';
import { takesText } from './coding';
import { speciesColumns } from './species-columns';

/** The sites, the species or a level's units, which other tables must supply. */
export interface Axis {
  readonly what: 'site' | 'visit' | 'species' | 'unit';
  readonly names: readonly string[];
  /** If false, the names were made up, and tables are matched by position. */
  readonly isNamed: boolean;
  /** Where the names come from. */
  readonly source: string;
  /** Whether they come from a list of records, which lacks the sites where nothing was found. */
  readonly isFromLongForm?: boolean;
}

export function countOf(axis: Axis, count = axis.names.length): string {
  return counted(count, axis.what, axis.what === 'species' ? 'species' : undefined);
}

export function numberedNames(count: number, prefix = '', first = 1): string[] {
  return Array.from({ length: count }, (_, i) => `${prefix}${first + i}`);
}

function overlap(first: readonly string[], second: readonly string[]): boolean {
  if (second.includes(first[0])) return true;
  const keys = new Set(first.map(nameKey));
  return second.some((name) => keys.has(nameKey(name)));
}

/** For each entry of the axis, its place among the `count` rows or columns (`part`) that `source` holds. */
function positionsIn(
  names: readonly string[] | undefined,
  count: number,
  { source, part }: { source: string; part: string },
  axis: Axis,
  findings: Findings,
): Int32Array {
  if (names && axis.isNamed) {
    if (count === axis.names.length && names.every((name, at) => name === axis.names[at])) {
      findings.match(`${source}: ${countOf(axis)} matched by name.`);
      return Int32Array.from(names.keys());
    }
    if (part === 'row' && count === axis.names.length && !overlap(axis.names, names)) {
      throw new InputError(
        `${source} names its rows ${listNames(names, 3)}, but ${axis.source} has ${listNames(axis.names, 3)}. ` +
          'Use the same names in both, or to match by position, read it with the option "rowNames" set to false.',
      );
    }
    const { indices, notes } = matchNames(axis.names, names, {
      what: axis.what,
      wantedIn: axis.source,
      availableIn: source,
    });
    const unused = count - new Set(indices).size;
    const rest = unused > 0 ? `, leaving out ${counted(unused, `other ${part}`)}` : '';
    const line = `${source}: ${countOf(axis)} matched by name${rest}.`;
    // Traits often cover more species than a survey, but a site that Y lacks may have been lost.
    if (unused > 0 && (axis.what === 'site' || axis.what === 'visit')) findings.note(line);
    else findings.match(line);
    if (unused > 0 && axis.isFromLongForm) {
      const used = new Set(indices);
      findings.warn(
        `${axis.source} is in long form and has no row for ${listNames(names.filter((_, at) => !used.has(at)))} of ` +
          `${source}, so the fit leaves such sites out. If they were surveyed and nothing was found, give each a row with a 0.`,
      );
    }
    findings.note(...notes);
    return indices;
  }
  if (count !== axis.names.length) {
    throw new InputError(
      `${source} has ${counted(count, part)}, but ${axis.source} has ${countOf(axis)}. ` +
        `Give one ${part} for each, in the same order, or name them in both so that they can be matched.`,
    );
  }
  findings.match(`${source}: ${countOf(axis)} matched by position.`);
  return Int32Array.from(axis.names, (_, i) => i);
}

export function alignRows(table: Table, axis: Axis, findings: Findings): Table {
  findings.take(table);
  const rows = positionsIn(
    table.rowNames,
    table.rowCount,
    { source: table.source, part: 'row' },
    axis,
    findings,
  );
  return inOrder(table, rows);
}

function inOrder(table: Table, rows: Int32Array): Table {
  return rows.length === table.rowCount && rows.every((row, i) => row === i) ? table : table.selectRows(rows);
}

export function alignColumns(table: Table, axis: Axis, findings: Findings): Table {
  const { columnNames, source } = table;
  const names = table.hasColumnNames ? columnNames : undefined;
  const columns = positionsIn(names, columnNames.length, { source, part: 'column' }, axis, findings);
  return table.selectColumns(Array.from(columns, (column) => columnNames[column]));
}

/** A table of pairs, whose rows take the names of its columns if they have none. */
export function alignSquare(given: Table, axis: Axis, findings: Findings): Table {
  const table = withNameColumn(given);
  const { rowCount, columnNames, source } = table;
  if (rowCount !== columnNames.length) {
    throw new InputError(
      `${source} must be square, with a row and a column for each ${axis.what}, but it has ` +
        `${counted(rowCount, 'row')} and ${counted(columnNames.length, 'column')}.`,
    );
  }
  findings.take(table);
  const rows = positionsIn(namesOfSquare(table), rowCount, { source, part: 'row' }, axis, findings);
  // R writes the columns of units 1, 2 … as X1, X2 …, so columns that name no row follow the rows' order.

  const isKeyed = axis.isNamed && overlap(columnNames, table.rowNames ?? []);
  const columns = isKeyed
    ? alignColumns(table, axis, findings)
    : table.selectColumns(Array.from(rows, (row) => columnNames[row]));
  return inOrder(columns, rows);
}

/** A column too many is one of numbers that name the rows. */
function withNameColumn(table: Table): Table {
  if (table.rowNames || !table.hasColumnNames || table.columnNames.length !== table.rowCount + 1)
    return table;
  return Table.fromData(chooseRowNames(table.toData(), true));
}

export function namesOfSquare(given: Table): readonly string[] | undefined {
  const { rowNames, hasColumnNames, columnNames } = withNameColumn(given);
  // V1, V2 … are what R writes for a matrix without names.
  return (
    rowNames ??
    (hasColumnNames && columnNames.some((name, j) => name !== `V${j + 1}`) ? columnNames : undefined)
  );
}

/** One value for each species. */
export function alignValues<Value>(
  given: BySpecies<Value>,
  species: Axis,
  place: string,
  findings: Findings,
): Value[] {
  if (isMap(given)) {
    const values = [...given.values()];
    const { indices, notes } = matchNames(species.names, [...given.keys()], {
      what: 'species',
      wantedIn: species.source,
      availableIn: place,
    });
    findings.note(...notes);
    const used = new Set(indices);
    const others = [...given.keys()].filter((_, at) => !used.has(at));
    if (others.length > 0)
      findings.note(`${place} also has ${listNames(others)}, which ${species.source} lacks.`);
    return Array.from(indices, (index) => values[index]);
  }
  if (!Array.isArray(given)) return species.names.map(() => given);
  if (given.length === 1) return species.names.map(() => given[0]);
  if (given.length === species.names.length) return given;
  throw new InputError(
    `${place} has ${counted(given.length, 'entry', 'entries')}, but ${species.source} has ${countOf(species)}. ` +
      'Give one for all species, or one for each.',
  );
}

/** A table's cells, none of which may be missing. The matrix is the caller's own. */
export function finiteMatrix(table: Table, remedy = 'Fill it in, or leave that row out.'): Matrix {
  const matrix = table.toMatrix();
  const { rows, values } = matrix;
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) continue;
    const cause = Number.isNaN(values[at]) ? 'the value is missing' : `${values[at]} is not a finite number`;
    const column = table.columnNames[Math.floor(at / rows)];
    throw new InputError(`${table.place(at % rows, column)}: ${cause}. ${remedy}`);
  }
  return matrix;
}

/** Y with a row per site and a column per species, whichever way it came. */
function sitesBySpecies(
  responses: Table,
  others: readonly Table[],
  findings: Findings,
  hasClasses: boolean,
): Table {
  if (looksLong(responses, hasClasses)) return atOnce(widen(responses, {}, hasClasses));
  const sites = others.find((other) => other.rowNames)?.rowNames;
  const { rowNames, columnNames } = responses;
  if (!sites || !rowNames || overlap(rowNames, sites) || !overlap(columnNames, sites)) return responses;
  findings.note(`${responses.source} was transposed, since its columns are the sites.`);
  return atOnce(transpose(responses, hasClasses));
}

/** Tables that have a row per site, in the order of the first. */
export class SiteTables {
  readonly sites: Axis;
  readonly #tables: Map<Table, Table>;
  readonly #findings: Findings;
  readonly #witnesses: readonly Table[];

  /** `levels` are the random levels' names. `firstRow` counts earlier sites, to number those without a name. */
  constructor(
    tables: readonly Table[],
    findings: Findings,
    levels: readonly string[] = [],
    firstRow = 0,
    what: Axis['what'] = 'site',
  ) {
    const agreed = agreeOnRowNames(tables, levels);
    this.#tables = new Map(tables.map((table, index) => [table, agreed[index]]));
    this.#findings = findings;
    this.#witnesses = agreed.filter((table) => table.rowNames);
    // If the first has no names, the others must still agree with each other.
    const { rowCount } = agreed[0];
    const { rowNames, source } = agreed.find((table) => table.rowNames?.length === rowCount) ?? agreed[0];
    const names = rowNames ?? numberedNames(rowCount, '', firstRow + 1);
    this.sites = {
      what,
      names,
      isNamed: rowNames !== undefined,
      source,
      isFromLongForm: agreed[0].toData().wasLong,
    };
  }

  /** Leave the other species' tables out of the constructor: a covariate that all share would pass for names. */
  align(table: Table): Table {
    const witnesses = this.#witnesses;
    const agreed =
      this.#tables.get(table) ??
      (witnesses.length === 0 ? table : agreeOnRowNames([...witnesses, table])[witnesses.length]);
    if (agreed.rowNames !== this.sites.names) return alignRows(agreed, this.sites, this.#findings);
    this.#findings.take(agreed);
    return agreed;
  }
}

/** The rows of a Y that has one for each visit. */
export interface Visits {
  readonly names: readonly string[];
  readonly data: Table;
  /** Every site that was visited, and each visit's place among them. */
  readonly sites: readonly string[];
  readonly siteOfVisit: Int32Array;
  /** Visits × species. */
  readonly detections: Matrix;
  /** A row for each of `sites`. */
  readonly siteData: Table;
}

export interface Survey {
  /** Y, with sites as rows. */
  readonly responses: Table;
  readonly species: Axis;
  readonly siteTables: Pick<SiteTables, 'sites' | 'align'>;
  readonly visits?: Visits;
}

/** `others` are all the other tables that have a row per site. */
export function readSurvey(
  {
    Y,
    species: picks,
    family,
    distr,
  }: {
    readonly Y: Table;
    readonly species?: string | readonly string[];
    readonly family?: unknown;
    readonly distr?: unknown;
  },
  others: readonly (Table | undefined)[],
  findings: Findings,
  levels: readonly string[] = [],
  what: Axis['what'] = 'site',
): Survey {
  const given = others.filter((table) => table !== undefined);
  const hasClasses = takesText(family ?? distr);
  const wide = sitesBySpecies(Y, given, findings, hasClasses);
  const siteTables = new SiteTables([wide, ...given], findings, levels, 0, what);
  const responses = speciesColumns(siteTables.align(wide), picks, given, findings, hasClasses);
  const { rowCount, columnNames, hasColumnNames, source } = responses;
  if (rowCount === 0 || columnNames.length === 0) {
    throw new InputError(
      `${source} has ${counted(rowCount, 'row')} and ${counted(columnNames.length, 'column')} of values. ` +
        'Y needs a row for each site and a column for each species.',
    );
  }
  const names = hasColumnNames ? [...columnNames] : numberedNames(columnNames.length, 'sp');
  const species: Axis = { what: 'species', names, isNamed: hasColumnNames, source };
  findings.match(`${source}: ${countOf(siteTables.sites)} and ${countOf(species)}.`);
  return { responses, species, siteTables };
}

export interface Grouping {
  /** In the order of their first appearance. */
  readonly levels: string[];
  /** -1 for a gap. */
  readonly codes: Int32Array;
}

export function groupingOf(labels: readonly (string | null)[]): Grouping {
  const indices = new Map<string, number>();
  const codes = Int32Array.from(labels, (label) => {
    if (label === null) return -1;
    const index = indices.get(label) ?? indices.size;
    indices.set(label, index);
    return index;
  });
  return { levels: [...indices.keys()], codes };
}
