// The functions of dates in a formula. A date is its number of days since 1970, as in R.
import { InputError } from '../support/errors';
import { DATE_ORDERS, DAY_MILLISECONDS, dayOf, formatDay, MONTHS, readDates } from '../table/dates';
import { quote } from '../text';
import { deparse } from './deparse';
import { bindArguments, type Numeric } from './evaluate';
import { type Call, children, type Expression, unwrap } from './expression';
import type { Scope } from './scope';

const dateOf = (days: number): Date => new Date(days * DAY_MILLISECONDS);
const year = (days: number): number => dateOf(days).getUTCFullYear();
const month = (days: number): number => dateOf(days).getUTCMonth() + 1;
const yday = (days: number): number => Math.floor(days) - dayOf(year(days), 1, 1) + 1;

const PARTS = new Map(Object.entries({ year, month, yday }));
export const DATE_FUNCTIONS = ['as.Date', ...PARTS.keys()];

const padded = (value: number, digits: number): string => String(value).padStart(digits, '0');
const FORMATS = new Map<string, (days: number) => string>([
  ['%Y', (days) => String(year(days))],
  ['%m', (days) => padded(month(days), 2)],
  ['%d', (days) => padded(dateOf(days).getUTCDate(), 2)],
  ['%j', (days) => padded(yday(days), 3)],
  ['%H', (days) => padded(dateOf(days).getUTCHours(), 2)],
  ['%B', (days) => MONTHS[month(days) - 1]],
  ['%b', (days) => MONTHS[month(days) - 1].slice(0, 3)],
]);

/** Beyond the year 4700, a number is no count of days but a date in digits. */
const MOST_DAYS = 1e6;

/** The day that text in a formula names. */
export function statedDay(text: string, within: Expression, scope: Scope): number {
  const days = readDates([text]);
  if (!('cause' in days)) return days[0];
  throw scope.fault(within, `needs a date such as "2021-05-31" in place of ${quote(text)}.`);
}

function holdsDates(expression: Expression, scope: Scope): boolean {
  const column = scope.columnOf(expression);
  if (column !== undefined) return scope.table.kind(column) === 'date';
  if (expression.type === 'call' && expression.name === 'as.Date') return true;
  return children(expression).some((part) => holdsDates(part, scope));
}

/** Once fitted, plain days will do, which is how a gradient gives them. */
function daysOf(x: Expression, call: Call, scope: Scope): Float64Array {
  const days = scope.numbers(x);
  if ((!scope.isFitting || holdsDates(x, scope)) && days.every((day) => Math.abs(day) < MOST_DAYS))
    return days;
  throw scope.fault(call, `needs dates, such as 2021-05-31, but ${quote(deparse(x))} holds plain numbers.`);
}

function asDate(call: Call, scope: Scope): Numeric {
  const [given = call, format, origin] = bindArguments(call, ['x', 'format?', 'origin?'], scope.argumentName);
  const inner = unwrap(given);
  const x = inner.type === 'call' && inner.name === 'as.character' ? (children(inner).at(0) ?? inner) : inner;
  if (origin) {
    const start =
      origin.type === 'string' ? statedDay(origin.value, call, scope) : scope.setting(origin, call);
    return scope.numbers(x).map((days) => start + days);
  }
  if (!format)
    return x.type === 'string'
      ? Math.floor(statedDay(x.value, call, scope))
      : daysOf(x, call, scope).map(Math.floor);
  const fields = format.type === 'string' ? (format.value.match(/(?<=%)[dmbByY]/g) ?? []) : [];
  const order = DATE_ORDERS.find((each) => each === fields.join('').toLowerCase().replace('b', 'm'));
  const column = scope.columnOf(x);
  if (!order || (column === undefined && x.type !== 'string'))
    throw scope.fault(call, 'needs a column and a format with day, month and year, such as "%d/%m/%Y".');
  if (column === undefined) {
    const days = readDates([x.type === 'string' ? x.value : ''], order);
    if ('cause' in days) throw scope.fault(call, `has no date: ${days.cause}`);
    return Math.floor(days[0]);
  }
  // Nothing else can read such a column, so to a gradient its dates are categories.
  scope.readAsLabels.add(column);
  const labels = scope.table.labels(column).map((label, row) => {
    if (label === null) throw scope.missing(row, column);
    return /^\d{7}$/.test(label) ? `0${label}` : label;
  });
  const days = readDates(labels, order);
  if ('cause' in days) throw new InputError(`${scope.table.place(days.at, column)}: ${days.cause}`);
  return days.map(Math.floor);
}

/** Undefined for a call of any other function. */
export function dateFunction(call: Call, scope: Scope): Numeric | undefined {
  if (call.name === 'as.Date') return asDate(call, scope);
  const part = PARTS.get(call.name);
  if (!part) return undefined;
  const [x = call] = bindArguments(call, ['x'], scope.argumentName);
  return daysOf(x, call, scope).map(part);
}

/** R's format(date, "%Y"). */
export function formatDates(call: Call, scope: Scope): string[] {
  const [x = call, format] = bindArguments(call, ['x', 'format?'], scope.argumentName);
  const days = Array.from(daysOf(x, call, scope));
  if (!format) return days.map((day) => formatDay(Math.floor(day)));
  const fault = () => scope.fault(call, `needs a format made of ${[...FORMATS.keys()].join(', ')}.`);
  if (format.type !== 'string') throw fault();
  return days.map((day) =>
    format.value.replace(/%.?/g, (field) => {
      const write = FORMATS.get(field);
      if (!write) throw fault();
      return write(day);
    }),
  );
}
