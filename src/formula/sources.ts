// The columns that a formula reads: what it takes each for, and whether that is likely to be meant.
import { InputError } from '../support/errors';
import { areDatesInDigits, type Table } from '../table';
import { compareAsR, quote } from '../text';
import type { Remarks } from '../text/remarks';
import { deparse } from './deparse';
import type { Frame } from './frame';
import { range } from './summaries';
import type { Variable } from './variable';

export interface Source {
  readonly name: string;
  /** If it is used as categories. */
  readonly levels?: readonly string[];
  /** If it is used as dates: the first and the last. */
  readonly days?: readonly [number, number];
}

const TEN_YEARS = 3653;

export function listSources(
  variables: readonly Variable[],
  used: ReadonlySet<string>,
  frame: Frame,
): Source[] {
  const { table } = frame;
  const levels = new Map<string | undefined, readonly string[]>();
  for (const column of frame.readAsLabels)
    levels.set(column, [...new Set(table.labels(column))].filter((label) => label !== null).sort(compareAsR));
  for (const factor of [...frame.innerFactors.values(), ...variables.map((variable) => variable.factor)])
    if (factor) levels.set(frame.columnOf(factor.of), factor.levels);
  return [...used].map((name) => {
    if (levels.has(name)) return { name, levels: levels.get(name) };
    if (table.kind(name) !== 'date') return { name };
    return { name, days: range(table.numbers(name).filter((day) => !Number.isNaN(day))) };
  });
}

/** A code such as -999 that lies further from all other values than twice their range. */
function missingCodeIn(values: Float64Array): number | undefined {
  return [-99, -999, -9999, -99999, 999, 9999, 99999].find((code) => {
    if (!values.includes(code)) return false;
    const [least, most] = range(values.filter((value) => value !== code && !Number.isNaN(value)));
    return most > least && Math.max(least - code, code - most) > 2 * (most - least);
  });
}

export function remarkOnColumns(
  variables: readonly Variable[],
  frame: Frame,
  { notes, warnings }: Remarks,
): void {
  const { table, argumentName } = frame;
  for (const { expression, factor } of variables) {
    const column = frame.columnOf(expression);
    if (factor || column === undefined) continue;
    const name = deparse(expression);
    if (table.kind(column) === 'date') {
      notes.push(
        `${argumentName}: the dates of ${quote(column)} count as days since 1970. For a level per date, write factor(${name}).`,
      );
    } else if (table.isQuoted(column)) {
      warnings.push(
        `${table.source}: the numbers of ${quote(column)} are in quotation marks, as R writes a factor, but ` +
          `${argumentName} gives them one slope. Write factor(${name}) for levels, or as.numeric(${name}) for the slope.`,
      );
    }
  }
  for (const column of frame.readAsNumbers) {
    if (table.kind(column) !== 'number') continue;
    const values = table.sharedNumbers(column);
    const code = missingCodeIn(values);
    if (code !== undefined) {
      warnings.push(
        `${table.place(values.indexOf(code), column)}: ${code} is far from the other values, and often marks a gap, ` +
          `but ${argumentName} uses it as a number. If it is a gap, list it in the option "na".`,
      );
    }
    if (!areDatesInDigits(values)) continue;
    warnings.push(
      `${table.source}: ${quote(column)} looks like dates, such as ${table.labelReader(column)(0)}, but ${argumentName} ` +
        'uses them as plain numbers, which leap at the end of each month. Write them with hyphens, or read the ' +
        'table with the option "dateOrder" (--date-order) set to "ymd".',
    );
  }
}

/** New rows need dates where the fit had them, and nowhere else. Plain days will do near those of the fit. */
export function checkKinds({ levels, days }: Source, table: Table, column: string): void {
  const kind = table.kind(column);
  if (kind === 'date' && !levels && !days) {
    throw new InputError(
      `${table.source}: the column ${quote(column)} holds dates, but the fit had plain numbers there. Give such numbers.`,
    );
  }
  if (kind !== 'number' || !days) return;
  const row = table
    .sharedNumbers(column)
    .findIndex((day) => day < days[0] - TEN_YEARS || day > days[1] + TEN_YEARS);
  if (row < 0) return;
  throw new InputError(
    `${table.place(row, column)}: ${table.labelReader(column)(row)} is a plain number, but the fit had dates there. ` +
      'Write a date such as 2021-05-31.',
  );
}
