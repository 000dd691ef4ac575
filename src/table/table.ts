import { inspect } from 'node:util';
import type { Matrix } from '../matrix';
import { InputError } from '../support/errors';
import { listNames, quote, suggest } from '../text';
import { allocate } from '../work/limits';
import { type Cell, isSpreadsheetError, type NumberStyle, parseNumber } from './cell';
import {
  type Column,
  type ColumnKind,
  labelReader,
  labelsOf,
  selectCells,
  type StatedFactor,
  type TextColumn,
  valuesOfLabels,
} from './column';
import { readDates } from './dates';

/** A table as JSON values and typed arrays. */
export interface TableData {
  readonly source: string;
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** The column that names the rows. */
  readonly nameColumn?: Column;
  /** The unnamed column of 1, 2, 3 … that R put before `nameColumn`. */
  readonly counter?: Column;
  /** Whether the user said which column names the rows, or that none does. */
  readonly areNamesStated?: boolean;
  /** Whether it was spread out from long form, which may lack the sites where nothing was found. */
  readonly wasLong?: boolean;
  readonly hasColumnNames: boolean;
  readonly style: NumberStyle;
  /** Where each row was: a line of a file, or a row of a sheet or array. */
  readonly origin?: { readonly unit: 'line' | 'row'; readonly numbers: Int32Array };
  readonly notes: readonly string[];
  readonly warnings?: readonly string[];
}

/** Every selection of a table's rows shares its labels, so their dates are read once. */
const DAYS_OF_LABELS = new WeakMap<readonly string[], ReturnType<typeof readDates>>();

const PRINTED_ROWS = 6;
const PRINTED_COLUMNS = 8;

/** Named columns of numbers, dates or text, as `readTable` gives them. A table never changes. */
export class Table {
  /** The file or argument that the table came from. */
  readonly source: string;
  readonly rowCount: number;
  /** Without the column that names the rows. */
  readonly columnNames: readonly string[];
  readonly rowNames: readonly string[] | undefined;
  /** What was assumed in reading it. */
  readonly notes: readonly string[];
  /** What may have been misread. A model repeats these among its own warnings. */
  readonly warnings: readonly string[];
  /** @internal False where the names are only V1, V2 and so on. */
  readonly hasColumnNames: boolean;
  readonly #data: TableData;
  readonly #columns: Map<string, Column>;

  private constructor(data: TableData) {
    const { columns, nameColumn } = data;
    this.#data = data;
    this.#columns = new Map(columns.map((column) => [column.name, column]));
    if (nameColumn?.name && !this.has(nameColumn.name)) this.#columns.set(nameColumn.name, nameColumn);
    this.source = data.source;
    this.rowCount = data.rowCount;
    this.columnNames = Object.freeze(columns.map((column) => column.name));
    this.rowNames = nameColumn && Object.freeze(labelsOf(nameColumn, data.style).map((name) => name ?? ''));
    this.notes = Object.freeze([...data.notes]);
    this.warnings = Object.freeze([...(data.warnings ?? [])]);
    this.hasColumnNames = data.hasColumnNames;
    Object.freeze(this);
  }

  /** @internal */
  static fromData(data: TableData): Table {
    return new Table(data);
  }

  /** @internal */
  toData(): TableData {
    return this.#data;
  }

  /** @internal The name of every column, including the one that names the rows. */
  get headers(): string[] {
    const first = this.#data.nameColumn?.name;
    return first ? [...new Set([first, ...this.columnNames])] : [...this.columnNames];
  }

  /** Whether there is such a column. The column that names the rows counts. */
  has(name: string): boolean {
    return this.#columns.has(name);
  }

  /** @internal */
  kind(name: string): ColumnKind {
    return this.#column(name).kind;
  }

  /** @internal Whether a column's numbers were written as R writes the labels of a factor. */
  isQuoted(name: string): boolean {
    const column = this.#column(name);
    return column.kind === 'number' && column.isQuoted === true;
  }

  /** @internal Undefined unless the option `levels` named the column. */
  factor(name: string): StatedFactor | undefined {
    const column = this.#column(name);
    return column.kind === 'number' ? undefined : column.factor;
  }

  /** A copy of a column's numbers: NaN where one is missing, 1 for TRUE, days since 1970 for dates. Text is an error. */
  numbers(name: string): Float64Array {
    const column = this.#column(name);
    return column.kind === 'number' ? column.values.slice() : this.#parse(column);
  }

  /** @internal `numbers` without the copy. Never write to it. */
  sharedNumbers(name: string): Float64Array {
    const column = this.#column(name);
    return column.kind === 'number' ? column.values : this.#parse(column);
  }

  /** @internal `labels` a row at a time. */
  labelReader(name: string): (row: number) => string | null {
    return labelReader(this.#column(name), this.#data.style);
  }

  /** A column as it was spelt, with null where a value is missing. */
  labels(name: string): (string | null)[] {
    return labelsOf(this.#column(name), this.#data.style);
  }

  /** @internal `labels` that are to serve as levels, units or taxa, which a spreadsheet's error cannot. */
  categories(name: string): (string | null)[] {
    const labels = this.labels(name);
    const row = labels.findIndex((label) =>
      label?.startsWith('#') || label?.startsWith('Err:') ? isSpreadsheetError(label) : false,
    );
    if (row >= 0) throw this.#spreadsheetError(row, name, labels[row] ?? '');
    return labels;
  }

  /** @internal */
  toMatrix(): Matrix {
    const { rowCount: rows, columns } = this.#data;
    const values = allocate(Float64Array, rows * columns.length, this.source);
    columns.forEach((column, index) => {
      values.set(column.kind === 'number' ? column.values : this.#parse(column), index * rows);
    });
    return { rows, columns: columns.length, values };
  }

  /** @internal Where a row or cell is, to open a message. */
  place(row: number, columnName?: string): string {
    const { origin } = this.#data;
    const name = this.rowNames && `row ${quote(this.rowNames[row])}`;
    const position = origin && `${origin.unit} ${origin.numbers[row]}`;
    const where = position && name ? `${position} (${name})` : (position ?? name ?? `row ${row + 1}`);
    return `${this.source}, ${where}${columnName === undefined ? '' : `, column ${quote(columnName)}`}`;
  }

  /** The rows at these positions, counted from 0. */
  selectRows(rows: ArrayLike<number>): Table {
    const { columns, nameColumn, origin } = this.#data;
    const stray = Array.from(rows).findIndex(
      (row) => !Number.isInteger(row) || row < 0 || row >= this.rowCount,
    );
    if (stray >= 0) {
      throw new InputError(`${this.source} has rows 0 to ${this.rowCount - 1}, so no row ${rows[stray]}.`);
    }
    return new Table({
      ...this.#data,
      rowCount: rows.length,
      columns: columns.map((column) => selectCells(column, rows)),
      nameColumn: nameColumn && selectCells(nameColumn, rows),
      counter: undefined,
      origin: origin && { ...origin, numbers: Int32Array.from(rows, (row) => origin.numbers[row]) },
    });
  }

  /** These columns, in this order, with the same row names. */
  selectColumns(names: readonly string[]): Table {
    return new Table({ ...this.#data, columns: [...new Set(names)].map((name) => this.#column(name)) });
  }

  /** @internal */
  withSource(source: string): Table {
    return new Table({ ...this.#data, source });
  }

  /** A header and then the rows, which is one of the forms that a model takes. */
  toJSON(): (string | number | boolean | null)[][] {
    const { columns, nameColumn, style } = this.#data;
    const cells = columns.map((column): Cell[] => {
      const labels = labelsOf(column, style);
      if (column.kind !== 'number') return labels;
      const isExact = (value: number, row: number): boolean =>
        Number.isFinite(value) && !/^0\d/.test(labels[row] ?? '');
      return Array.from(column.values, (value, row) => (isExact(value, row) ? value : labels[row]));
    });
    if (this.rowNames) cells.unshift([...this.rowNames]);
    const header = nameColumn ? [nameColumn.name, ...this.columnNames] : [...this.columnNames];
    return [header, ...Array.from({ length: this.rowCount }, (_, row) => cells.map((column) => column[row]))];
  }

  /** The size and the top left corner. */
  toString(): string {
    const rows = Array.from({ length: Math.min(this.rowCount, PRINTED_ROWS) }, (_, row) => row);
    const corner = this.selectColumns(this.columnNames.slice(0, PRINTED_COLUMNS)).selectRows(rows);
    const lines = corner
      .toJSON()
      .map((cells) => cells.map((cell) => quote(String(cell ?? 'NA')).slice(1, -1)));
    const widths = lines[0].map((_, index) => Math.max(...lines.map((cells) => cells[index].length)));
    return [
      `${this.source}: ${this.rowCount} rows × ${this.columnNames.length} columns`,
      ...lines.map((cells) => cells.map((cell, index) => cell.padStart(widths[index])).join('  ')),
    ].join('\n');
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  #column(name: string): Column {
    const column = this.#columns.get(name);
    if (column) return column;
    const hint = suggest(name, this.columnNames) || ` It has ${listNames(this.columnNames, 12) || 'none'}.`;
    throw new InputError(`${this.source} has no column ${quote(name)}.${hint}`);
  }

  #spreadsheetError(row: number, name: string, text: string): InputError {
    return new InputError(
      `${this.place(row, name)}: ${quote(text)} is not a number or a label, but a spreadsheet's error. ` +
        'Correct the cell, or if the value is missing, list it in the option "na".',
    );
  }

  /** Rows that were left out still show the order of day and month, but their faults do not count. */
  #days({ name, labels, codes }: TextColumn): Float64Array {
    const { dateOrder } = this.#data.style;
    const all = DAYS_OF_LABELS.get(labels) ?? readDates(labels, dateOrder);
    DAYS_OF_LABELS.set(labels, all);
    if (!('cause' in all)) return Float64Array.from(codes, (code) => all[code] ?? NaN);
    const used = [...new Set(codes)].filter((code) => code >= 0);
    const days = readDates(
      used.map((code) => labels[code]),
      dateOrder,
    );
    if ('cause' in days)
      throw new InputError(`${this.place(codes.indexOf(used[days.at]), name)}: ${days.cause}`);
    const byCode = new Map(used.map((code, at) => [code, days[at]]));
    return Float64Array.from(codes, (code) => byCode.get(code) ?? NaN);
  }

  #parse(column: TextColumn): Float64Array {
    if (column.kind === 'date') return this.#days(column);
    const values = valuesOfLabels(column, this.#data.style);
    const row = column.codes.findIndex((code) => code >= 0 && Number.isNaN(values[code]));
    if (row < 0) return Float64Array.from(column.codes, (code) => values[code] ?? NaN);
    const text = column.labels[column.codes[row]];
    if (isSpreadsheetError(text)) throw this.#spreadsheetError(row, column.name, text);
    throw new InputError(
      `${this.place(row, column.name)}: ${quote(text)} is not a number. ${this.#remedy(column, text)}`,
    );
  }

  #remedy(column: TextColumn, text: string): string {
    const { style, columns } = this.#data;
    const other = style.decimal === '.' ? ',' : '.';
    if (!Number.isNaN(parseNumber(text, { decimal: other, isStated: false }))) {
      return `The decimal mark was taken to be "${style.decimal}". Correct the cell, or set the option "decimal".`;
    }
    if (column.kind !== 'text')
      return 'Correct it, or if it marks a missing value, list it in the option "na".';
    return column === columns[0] && !this.rowNames
      ? 'If this column names the rows, each name must occur once. A table in long form needs the option "layout".'
      : 'Only numbers, or TRUE and FALSE, can be used here.';
  }
}
