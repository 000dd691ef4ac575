// Matrices and vectors with names: the form in which the classic objects hold them, and their checks.
import { cellOf, columnsOf, findAsymmetry, type Matrix, matrixOf, symmetrise } from '../../matrix';
import { indefiniteRow } from '../../native/definiteness';
import { either, isList, isRecord, list, named, number, type Rule } from '../../options/rules';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { Table } from '../../table';
import { listNames, matchNames, quote } from '../../text';
import { finiteMatrix, namesOfSquare, numberedNames } from '../inputs/align';
import { table } from '../inputs/rules';

/** Values in order, or keyed by name. */
export type NamedVector = ArrayLike<number> | Readonly<Record<string, number>>;

/** The names that one side of a matrix must have. */
export interface Side {
  readonly what: string;
  readonly names: readonly string[];
  /** The argument that they come from. */
  readonly source: string;
  /** If false, the names were made up, and only the number of them counts. */
  readonly isNamed?: boolean;
  /** Ends the message about names that do not match. */
  readonly remedy?: string;
}

/** Without `columns`, the table counts as having no column names. */
export function namedTable(
  matrix: Matrix,
  rows: readonly string[] | undefined,
  columns: readonly string[] | undefined,
  source: string,
): Table {
  const names = columns ?? numberedNames(matrix.columns, 'V');
  return Table.fromData({
    source,
    rowCount: matrix.rows,
    columns: columnsOf(matrix).map((values, k) => ({
      name: names[k],
      kind: 'number',
      values: values.slice(),
    })),
    nameColumn: rows && { name: '', kind: 'text', labels: rows, codes: Int32Array.from(rows, (_, i) => i) },
    areNamesStated: true,
    hasColumnNames: columns !== undefined,
    style: { decimal: '.', isStated: false },
    notes: [],
  });
}

function positions(
  given: readonly string[] | undefined,
  count: number,
  part: string,
  place: string,
  side: Side,
): ArrayLike<number> {
  if (count !== side.names.length) {
    throw new InputError(
      `${place} has ${counted(count, part)}, but it needs one for each ${side.what} of ${side.source} ` +
        `(${side.names.length}: ${listNames(side.names)}).`,
    );
  }
  if (!given || side.isNamed === false) return side.names.map((_, at) => at);
  try {
    return matchNames(side.names, given, { what: side.what, wantedIn: side.source, availableIn: place })
      .indices;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const found = `The ${part}s of ${place} are ${listNames(given)}.`;
    throw new InputError([error.message, found, side.remedy].filter(Boolean).join(' '), { cause: error });
  }
}

export function columnNamesOf(given: Table): readonly string[] | undefined {
  return given.hasColumnNames ? given.columnNames : undefined;
}

export function cellsOf(given: Table): Matrix {
  return finiteMatrix(given, 'Give a number.');
}

/** The table's numbers with its columns in the side's order, by name or else by position. */
export function withColumns(given: Table, side: Side, place: string): Matrix {
  const order = positions(columnNamesOf(given), given.columnNames.length, 'column', place, side);
  return cellsOf(given.selectColumns(Array.from(order, (column) => given.columnNames[column])));
}

export function alignedMatrix(given: Table, rows: Side, columns: Side, place: string): Matrix {
  const order = positions(given.rowNames, given.rowCount, 'row', place, rows);
  const matrix = withColumns(given, columns, place);
  return matrixOf(matrix.rows, matrix.columns, (row, column) => cellOf(matrix, order[row], column));
}

export const vectorRule = either(
  number(),
  list(number(), 'a list of numbers'),
  named(number(), 'an object of numbers'),
);

export type CheckedVector = number | number[] | Map<string, number>;

/** Tells a table from a vector or an object of numbers, whose entries are single values. */
export function isTabular(value: unknown): boolean {
  if (value instanceof Table) return true;
  const first: unknown = isList(value) ? value[0] : isRecord(value) && Object.values(value)[0];
  return isList(first) || isRecord(first);
}

export const vectorOrTableRule: Rule<CheckedVector | Table> = {
  ...vectorRule,
  check: (value, place) => (isTabular(value) ? table : vectorRule).check(value, place),
};

export function columnSide(given: Table, what: string, source: string): Side {
  return { what, source, names: given.columnNames, isNamed: given.hasColumnNames };
}

export function alignedVector(given: CheckedVector, side: Side, place: string): number[] {
  const values = typeof given === 'number' ? [given] : [...given.values()];
  const names = isMap(given) ? [...given.keys()] : undefined;
  return Array.from(positions(names, values.length, 'value', place, side), (at) => values[at]);
}

export function keyedBy({ names }: Side, values: ArrayLike<number>): Readonly<Record<string, number>> {
  return Object.freeze(Object.fromEntries(names.map((name, at) => [name, values[at]])));
}

/** A number stands for a matrix of one cell. */
export const squareRule: Rule<Table> = {
  ...table,
  expected: 'a symmetric, positive definite matrix',
  check: (value, place) => table.check(typeof value === 'number' ? [[value]] : value, place),
};

const SYMMETRY_TOLERANCE = 1e-8;

export function covarianceMatrix(given: Table, side: Side, place: string): Matrix {
  const unordered = withColumns(given, side, place);
  const rows = positions(namesOfSquare(given), given.rowCount, 'row', place, side);
  const matrix = matrixOf(rows.length, rows.length, (row, column) => cellOf(unordered, rows[row], column));
  const largest = matrix.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const pair = findAsymmetry(matrix, SYMMETRY_TOLERANCE * largest);
  if (pair) {
    const [i, j] = pair;
    throw new InputError(
      `${place} must be symmetric, but for ${quote(side.names[i])} and ${quote(side.names[j])} it holds both ` +
        `${cellOf(matrix, i, j)} and ${cellOf(matrix, j, i)}.`,
    );
  }
  const result = symmetrise(matrix);
  const failing = indefiniteRow(result);
  if (failing < 0) return result;
  throw new InputError(
    `${place} must be positive definite, as a covariance matrix is, but it stops being so at row ${failing + 1} ` +
      `(${quote(side.names[failing])}). Give variances above 0, and weaker covariances.`,
  );
}

export function covarianceTable(given: Table, side: Side, place: string): Table {
  return namedTable(covarianceMatrix(given, side, place), side.names, side.names, place);
}
