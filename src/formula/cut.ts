// R's cut(): numbers as the intervals that they fall in.
import { InputError } from '../support/errors';
import { formatCount, LIMITS } from '../work/limits';
import { deparse } from './deparse';
import { bindArguments } from './evaluate';
import type { Call } from './expression';
import type { Categories, Scope } from './scope';
import { range } from './summaries';

/** C's %g, which rounds an exact tie to the even digit. */
function withDigits(value: number, digits: number): string {
  if (!Number.isFinite(value)) return value > 0 ? 'Inf' : '-Inf';
  const tie = /^(.*[02468])\.?50{20}(e.*)$/.exec(value.toExponential(digits + 20));
  const [mantissa, exponent] = (tie ? Number(tie[1] + tie[2]) : value).toExponential(digits - 1).split('e');
  const power = Number(exponent);
  if (power >= -4 && power < digits) return String(Number(`${mantissa}e${exponent}`));
  return `${Number(mantissa)}e${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

function intervalNames(
  breaks: readonly number[],
  digits: number,
  isRight: boolean,
  isClosed: boolean,
): string[] {
  const ends = breaks.map((value) => withDigits(value, digits));
  if (new Set(ends).size < ends.length && digits < 17)
    return intervalNames(breaks, digits + 1, isRight, isClosed);
  return ends.slice(1).map((upper, at) => {
    const opening = !isRight || (isClosed && at === 0) ? '[' : '(';
    return `${opening}${ends[at]},${upper}${isRight || (isClosed && at === ends.length - 2) ? ']' : ')'}`;
  });
}

/** Intervals of one width. The outer ends move out by a thousandth of the range. */
function evenBreaks(count: number, values: Float64Array, call: Call, scope: Scope): number[] {
  if (!Number.isInteger(count) || count < 2 || count > LIMITS.designColumns)
    throw scope.fault(call, `needs breaks, or from 2 to ${formatCount(LIMITS.designColumns)} intervals.`);
  const [least, most] = [0, 1].map((end) => scope.learn(() => range(values)[end]));
  const breaks = Array.from({ length: count + 1 }, (_, at) => least + at * ((most - least) / count));
  return breaks.with(0, least - (most - least) / 1000).with(count, most + (most - least) / 1000);
}

export function cut(call: Call, scope: Scope): Categories {
  const parameters = ['x', 'breaks', 'labels?', 'include.lowest?', 'right?', 'dig.lab?', 'ordered_result?'];
  const [x = call, stated = call, labels, ...rest] = bindArguments(call, parameters, scope.argumentName);
  const [closed, right, digits, ordered] = rest.map((option) => option && scope.setting(option, call));
  const [isClosed, isRight] = [Boolean(closed), right !== 0];
  const values = scope.numbers(x);
  const given = scope.vector(stated, call).sort((a, b) => a - b);
  const breaks = given.length === 1 ? evenBreaks(given[0], values, call, scope) : given;
  if (new Set(breaks).size < Math.max(2, breaks.length))
    throw scope.fault(call, `needs breaks that differ, but they are ${breaks.join(', ')}.`);
  if (digits !== undefined && !(Number.isInteger(digits) && digits >= 1 && digits <= 17))
    throw scope.fault(call, 'needs a whole dig.lab from 1 to 17.');
  const names = labels ? scope.texts(labels, call) : intervalNames(breaks, digits ?? 3, isRight, isClosed);
  if (names.length !== breaks.length - 1)
    throw scope.fault(call, `needs a label for each of its ${breaks.length - 1} intervals.`);
  const rows = Array.from(values, (value, row) => {
    if (isClosed && value === breaks[0]) return names[0];
    if (isClosed && value === breaks.at(-1)) return names[names.length - 1];
    const above = breaks.findIndex((end) => (isRight ? value <= end : value < end));
    if (above > 0) return names[above - 1];
    throw new InputError(
      `${scope.table.place(row)}: ${deparse(x)} is ${value}, which is in no interval of ${deparse(call)} in ` +
        `${scope.argumentName}. Widen the breaks${breaks.includes(value) ? ', or add include.lowest = TRUE' : ''}.`,
    );
  });
  return { rows, levels: [...new Set(names)], isOrdered: Boolean(ordered) };
}
