// Makes a table of the JavaScript values that users have at hand.
import { describe } from '../options/readers';
import { isList, isRecord } from '../options/rules';
import { InputError } from '../support/errors';
import { isDate } from '../support/realms';
import { quote } from '../text';
import { type Remarks, warnOfIdle } from '../text/remarks';
import { atOnce, type Pausable, repeat } from '../work/turns';
import { type Cell, cellText, type NumberStyle, parseNumber, parseTruth, USUAL_MISSING } from './cell';
import { dateText } from './dates';
import { cellRules, checkTableOptions, type TableOptions } from './options';
import { checkSize } from './size';
import { Table } from './table';
import { defaultColumnNames, TableBuilder } from './table-builder';

/** null, undefined and NaN are missing values. Text is read as it would be in a file. */
export type TableValue = string | number | bigint | boolean | Date | null | undefined;

/** A table, an array of records, a record of columns, an array of rows (with a header or not), or one column. */
export type TableInput =
  | Table
  | readonly Readonly<Record<string, TableValue>>[]
  | Readonly<Record<string, ArrayLike<TableValue>>>
  | readonly ArrayLike<TableValue>[]
  | ArrayLike<TableValue>;

/** What every form comes down to. */
interface Grid {
  readonly names?: readonly string[];
  readonly rows: number;
  readonly columns: number;
  at(row: number, column: number): unknown;
}

function fromColumns(record: Record<string, unknown>, source: string): Grid {
  const names = Object.keys(record);
  const columns = names.map((name) => {
    const column = record[name];
    if (isList(column)) return column;
    throw new InputError(
      `${source}: the column ${quote(name)} must be an array, but it is ${describe(column)}.`,
    );
  });
  const rows = columns.at(0)?.length ?? 0;
  const uneven = columns.findIndex((column) => column.length !== rows);
  if (uneven >= 0) {
    throw new InputError(
      `${source}: the column ${quote(names[uneven])} has ${columns[uneven].length} values, ` +
        `but ${quote(names[0])} has ${rows}.`,
    );
  }
  return withNamesFirst({ names, rows, columns: names.length, at: (row, column) => columns[column][row] });
}

function fromRecords(list: ArrayLike<unknown>, source: string): Grid {
  const keys = new Set<string>();
  const records = Array.from(list, (record, row) => {
    if (!isRecord(record)) {
      throw new InputError(
        `${source}, row ${row + 1}: expected a record like the first, but got ${describe(record)}.`,
      );
    }
    for (const key of Object.keys(record)) keys.add(key);
    return record;
  });
  const names = [...keys];
  const at = (row: number, column: number): unknown =>
    Object.hasOwn(records[row], names[column]) ? records[row][names[column]] : null;
  return withNamesFirst({ names, rows: records.length, columns: names.length, at });
}

/** JavaScript lists keys such as "12" before all others, which would bury a first column of names. */
function withNamesFirst(grid: Grid & { names: string[] }): Grid {
  const first = grid.names.findIndex((name) => !/^(?:0|[1-9]\d*)$/.test(name));
  if (first <= 0 || typeof grid.at(0, first) !== 'string') return grid;
  const order = [first, ...[...grid.names.keys()].filter((index) => index !== first)];
  const names = order.map((index) => grid.names[index]);
  return { ...grid, names, at: (row, column) => grid.at(row, order[column]) };
}

function isHeader(cells: ArrayLike<unknown>, style: NumberStyle): boolean {
  const isWord = (text: string): boolean =>
    Number.isNaN(parseNumber(text, style)) && Number.isNaN(parseTruth(text)) && !USUAL_MISSING.includes(text);
  const texts = Array.from(cells, (cell, index) => (index === 0 ? (cell ?? '') : cell));
  return texts.every((cell) => typeof cell === 'string') && texts.some(isWord) && cells.length > 0;
}

function fromRows(list: ArrayLike<unknown>, source: string, style: NumberStyle, header?: boolean): Grid {
  const columns = (list[0] as ArrayLike<unknown>).length;
  checkSize(source, list.length, columns);
  const rows = Array.from(list, (cells, row) => {
    if (isList(cells) && cells.length === columns) return cells;
    const found = isList(cells) ? `${cells.length} values` : describe(cells);
    throw new InputError(
      `${source}, row ${row + 1}: expected ${columns} values as in the first, but got ${found}.`,
    );
  });
  const skipped = Number(header ?? isHeader(rows[0], style));
  const names = skipped ? Array.from(rows[0], (cell) => cellText(toCell(cell) ?? null)) : undefined;
  return { names, rows: rows.length - skipped, columns, at: (row, column) => rows[row + skipped][column] };
}

function toGrid(input: unknown, source: string, style: NumberStyle, header?: boolean): Grid {
  if (isRecord(input)) return fromColumns(input, source);
  if (!isList(input)) {
    throw new InputError(
      `${source} must be a table, an array of records or rows, or a record of columns, but it is ${describe(input)}.` +
        (typeof input === 'string' ? ' To read a file, use await readTable(path).' : ''),
    );
  }
  checkSize(source, input.length, 1);
  if (isRecord(input[0])) return fromRecords(input, source);
  if (isList(input[0])) return fromRows(input, source, style, header);
  return { rows: input.length, columns: 1, at: (row) => input[row] };
}

function toCell(value: unknown): Cell | undefined {
  if (value === null || value === undefined || Number.isNaN(value)) return null;
  if (isDate(value)) return dateText(value);
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? value
    : undefined;
}

/** Takes any `TableInput`. Messages about it will speak of `argumentName`. */
export function toTable(input: unknown, argumentName: string, options: TableOptions = {}): Table {
  return atOnce(buildTable(input, argumentName, options));
}

/** `toTable`, with pauses. */
export function* buildTable(
  input: unknown,
  argumentName: string,
  options: TableOptions = {},
): Pausable<Table> {
  if (input instanceof Table) return input;
  checkTableOptions(options, argumentName);
  const style: NumberStyle = { decimal: options.decimal ?? '.', isStated: options.decimal !== undefined };
  const grid = toGrid(input, argumentName, style, options.header);
  checkSize(argumentName, grid.rows, grid.columns);
  const names = grid.names?.map(cellText) ?? defaultColumnNames(grid.columns);
  if (names.includes('', 1)) {
    throw new InputError(`${argumentName}: column ${names.indexOf('', 1) + 1} has no name. Give it one.`);
  }
  const heading = { names, hasColumnNames: grid.names !== undefined, unit: 'row' } as const;
  const builder = new TableBuilder(heading, cellRules(argumentName, style, options), grid.rows);
  yield* repeat(grid.rows, 32 * grid.columns, (row) => {
    const cells = names.map((name, column) => {
      const cell = toCell(grid.at(row, column));
      if (cell !== undefined) return cell;
      throw new InputError(
        `${argumentName}, row ${row + 1}, column ${quote(name)}: expected a number, text, a Date, true, false or null, ` +
          `but got ${describe(grid.at(row, column))}.`,
      );
    });
    builder.add(cells, row + 1);
  });
  const remarks: Remarks = { notes: [], warnings: [] };
  if (options.header !== undefined && options.header !== heading.hasColumnNames)
    warnOfIdle(
      options,
      ['header'],
      'only a list of rows can have a header or lack one',
      argumentName,
      remarks,
    );
  return yield* builder.finish(options, remarks);
}

/** Makes a table of values in memory, where they need options. Models take such values directly too. */
export function asTable(values: TableInput, options: TableOptions = {}): Table {
  return toTable(values instanceof Table ? values.toJSON() : values, 'the table', options);
}
