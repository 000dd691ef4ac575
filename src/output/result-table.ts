// A result with rows and named columns, which prints as aligned text and converts to CSV and JSON.
import { InputError } from '../support/errors';
import { type Cell, csvLine } from './csv';
import { cellText, displayWidth, printable } from './text';

export interface ResultColumn {
  readonly name: string;
  readonly values: ArrayLike<Cell>;
  /** Decimals in text. Default: 0 for whole numbers, else 3. CSV and JSON keep every digit. */
  readonly decimals?: number;
}

export type TableFormat = 'text' | 'csv' | 'json';

const ROWS_IN_CONSOLE = 60;

export class ResultTable {
  /** The names of the columns. The first column names the rows. */
  readonly columns: readonly string[];
  readonly rowCount: number;
  /** What a reader should know about these numbers. Text shows them under the table. */
  readonly notes: readonly string[];
  /** What the table comes to, in a few lines. Text shows them above it. */
  readonly summary: readonly string[];
  readonly #columns: readonly ResultColumn[];

  /** @internal All columns have the same length. */
  constructor(
    columns: readonly ResultColumn[],
    notes: readonly string[] = [],
    summary: readonly string[] = [],
  ) {
    this.#columns = columns;
    this.columns = columns.map(({ name }) => name);
    // The first column may be made only when it is read.
    this.rowCount = columns.at(-1)?.values.length ?? 0;
    this.notes = notes;
    this.summary = summary;
  }

  /** @internal Tables with the same columns, one under another. */
  static stack(tables: readonly ResultTable[]): ResultTable {
    const valuesOf = (at: number) => tables.flatMap((table) => Array.from(table.#columns[at].values));
    return new ResultTable(tables[0].#columns.map((column, at) => ({ ...column, values: valuesOf(at) })));
  }

  column(name: string): Cell[] {
    const column = this.#columns.findLast((candidate) => candidate.name === name);
    if (!column)
      throw new InputError(`There is no column "${name}". Choose from ${this.columns.join(', ')}.`);
    return Array.from(column.values);
  }

  /** The row whose first cell is `name`. */
  row(name: string): Record<string, Cell> {
    const index = Array.from(this.#columns.at(0)?.values ?? []).indexOf(name);
    if (index < 0) throw new InputError(`There is no row "${name}" in the column ${this.columns[0]}.`);
    return this.#record(this.#keys(), index);
  }

  /** One record per row. A repeated column name gains `.1`, `.2` and so on. */
  toJSON(): Record<string, Cell>[] {
    const keys = this.#keys();
    return Array.from({ length: this.rowCount }, (_, index) => this.#record(keys, index));
  }

  /** Text that starts with `=`, `+`, `-` or `@` gains an apostrophe, so that a spreadsheet does not run it. */
  toCSV(): string {
    return [...this.lines('csv')].join('');
  }

  toString(): string {
    return [...this.lines('text')].join('').trimEnd();
  }

  /** @internal A table of the given rows, in that order. */
  pick(rows: readonly number[]): ResultTable {
    const picked = this.#columns.map((column) => ({
      ...column,
      values: rows.map((row) => column.values[row]),
    }));
    return new ResultTable(picked, this.notes, this.summary);
  }

  /** @internal */
  withNotes(notes: readonly string[], summary = this.summary): ResultTable {
    return new ResultTable(this.#columns, notes, summary);
  }

  /** @internal A table of the columns at these positions. */
  pickColumns(positions: readonly number[]): ResultTable {
    return new ResultTable(
      positions.map((at) => this.#columns[at]),
      this.notes,
      this.summary,
    );
  }

  /** @internal The table piece by piece, since a large one does not fit in a string. */
  *lines(format: TableFormat): Generator<string> {
    if (format === 'text') {
      yield* this.#textLines();
    } else if (format === 'csv') {
      yield csvLine(this.columns);
      for (let row = 0; row < this.rowCount; row++)
        yield csvLine(this.#columns.map(({ values }) => values[row]));
    } else {
      const keys = this.#keys();
      yield '[';
      for (let row = 0; row < this.rowCount; row++) {
        yield `${row > 0 ? ',' : ''}\n  ${JSON.stringify(this.#record(keys, row))}`;
      }
      yield '\n]\n';
    }
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    if (this.rowCount <= ROWS_IN_CONSOLE) return this.toString();
    const head = this.pick(Array.from({ length: ROWS_IN_CONSOLE }, (_, row) => row));
    return `${head.toString()}\n… ${this.rowCount - ROWS_IN_CONSOLE} more rows, which toString() shows`;
  }

  #keys(): string[] {
    const taken = new Set<string>();
    for (const name of this.columns) {
      let key = name;
      for (let copy = 1; taken.has(key); copy++) key = `${name}.${copy}`;
      taken.add(key);
    }
    return [...taken];
  }

  // Object.fromEntries defines its keys, so `__proto__` is a name like any other.
  #record(keys: readonly string[], row: number): Record<string, Cell> {
    return Object.fromEntries(this.#columns.map(({ values }, index) => [keys[index], values[row]]));
  }

  *#textLines(): Generator<string> {
    const layouts = this.#columns.map(layOut);
    if (this.summary.length > 0) yield `${this.summary.map(printable).join('\n')}\n\n`;
    for (let row = -1; row < this.rowCount; row++) {
      yield `${layouts
        .map((padded) => padded(row))
        .join('  ')
        .trimEnd()}\n`;
    }
    if (this.notes.length > 0) yield `\n${this.notes.map(printable).join('\n')}\n`;
  }
}

/** Gives the padded text of a row, or of the heading for row -1. */
function layOut({ name, values, decimals }: ResultColumn): (row: number) => string {
  const cells = Array.from(values);
  const fractional = cells.some(
    (cell) => typeof cell === 'number' && Number.isFinite(cell) && cell % 1 !== 0,
  );
  const isText = cells.some((cell) => typeof cell === 'string');
  const shown = decimals ?? (fractional ? 3 : 0);
  const textOf = (row: number): string =>
    row < 0 ? printable(name) : cellText(values[row], shown, decimals !== undefined);
  const width = cells.reduce<number>(
    (widest, _, row) => Math.max(widest, displayWidth(textOf(row))),
    displayWidth(textOf(-1)),
  );
  return (row) => {
    const text = textOf(row);
    const padding = ' '.repeat(width - displayWidth(text));
    return isText ? text + padding : padding + text;
  };
}
