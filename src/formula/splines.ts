// The bases of R's ns() and bs().
import { LIMITS } from '../work/limits';
import { bindArguments } from './evaluate';
import type { Call } from './expression';
import type { Frame } from './frame';
import { quantile, range } from './summaries';

/**
 * The B-splines of an order at x, or their derivatives, by the recurrence of Cox and de Boor.
 * Beyond the knots, the polynomials of the outermost interval go on.
 */
function bSplines(knots: readonly number[], order: number, x: number, derivative = 0): number[] {
  const last = knots.findLastIndex((knot) => knot < knots[knots.length - 1]);
  const first = knots.lastIndexOf(knots[0]);
  const below = knots.findLastIndex((knot) => knot <= x);
  const interval = Math.max(first, Math.min(last, below));
  let values = knots.slice(1).map((_, at) => Number(at === interval));
  for (let degree = 1; degree < order; degree++) {
    const lower = values.map((value, at) => (value === 0 ? 0 : value / (knots[at + degree] - knots[at])));
    values = lower
      .slice(1)
      .map((right, at) =>
        degree >= order - derivative
          ? degree * (lower[at] - right)
          : (x - knots[at]) * lower[at] + (knots[at + degree + 1] - x) * right,
      );
  }
  return values;
}

/** Applies the Householder reflection that takes `column` to the axis `at`, with the signs of R's qr(). */
function reflection(column: readonly number[], at: number): (values: readonly number[]) => number[] {
  const norm = Math.hypot(...column.slice(at)) * (column[at] < 0 ? -1 : 1);
  const axis = column.map((value, row) => (row < at ? 0 : value / norm + Number(row === at)));
  return (values) => {
    const along = values.reduce((sum, value, row) => sum + value * axis[row], 0) / axis[at];
    return values.map((value, row) => value - along * axis[row]);
  };
}

/** Cubic splines that are straight from the outer knots on. `skipped` is 1 to leave the first B-spline out. */
function naturalBasis(knots: readonly number[], skipped: number): (x: number) => number[] {
  const ends = [knots[0], knots[knots.length - 1]];
  const at = (x: number, derivative = 0): number[] => bSplines(knots, 4, x, derivative).slice(skipped);
  const first = reflection(at(ends[0], 2), 0);
  const second = reflection(first(at(ends[1], 2)), 1);
  return (x) => {
    const inside = Math.max(ends[0], Math.min(ends[1], x));
    const slopes = inside === x ? undefined : at(inside, 1);
    return second(first(at(inside).map((value, k) => value + (x - inside) * (slopes?.[k] ?? 0)))).slice(2);
  };
}

export function spline(call: Call, frame: Frame): Float64Array[] {
  const isNatural = call.name === 'ns';
  const parameters = ['x', 'df?', 'knots?', 'degree?', 'intercept?', 'Boundary.knots?'];
  const bound = bindArguments(call, parameters.toSpliced(3, Number(isNatural)), frame.argumentName);
  const [x = call, df, stated, power, intercept, boundary] = isNatural
    ? bound.toSpliced(3, 0, undefined)
    : bound;
  const values = frame.numbers(x);
  const degree = power ? frame.setting(power, call) : 3;
  const skipped = intercept && frame.setting(intercept, call) ? 0 : 1;
  const fewest = (isNatural ? 2 : degree + 1) - skipped;
  const columns = df ? frame.setting(df, call) : fewest;
  if (df && stated) throw frame.fault(call, 'takes df or knots, but not both.');
  if (!Number.isInteger(degree) || degree < 1 || degree > LIMITS.polyDegree)
    throw frame.fault(call, `needs a whole degree from 1 to the limit of ${LIMITS.polyDegree}.`);
  const given = stated && frame.vector(stated, call);
  if (!Number.isInteger(columns) || columns < fewest || columns + (given?.length ?? 0) > LIMITS.splineColumns)
    throw frame.fault(call, `needs a whole df from ${fewest} to the limit of ${LIMITS.splineColumns}.`);
  const ends = boundary
    ? frame.vector(boundary, call)
    : [0, 1].map((end) => frame.learn(() => range(values)[end]));
  const [lower, upper] = ends.toSorted((a, b) => a - b);
  if (ends.length !== 2 || !(lower < upper && Number.isFinite(upper - lower)))
    throw frame.fault(call, 'needs a variable that varies, between two finite boundary knots.');
  const within = values.filter((value) => value >= lower && value <= upper).sort();
  const count = columns - fewest;
  const inner =
    given?.toSorted((a, b) => a - b) ??
    Array.from({ length: count }, (_, k) => frame.learn(() => quantile(within, (k + 1) / (count + 1))));
  if (!inner.every((knot) => knot > lower && knot < upper)) {
    throw frame.fault(
      call,
      `needs its knots strictly between ${lower} and ${upper}, but they are at ${inner.join(', ')}. ` +
        'Lower df, or give other knots.',
    );
  }
  const repeated = (end: number): number[] => new Array<number>(degree + 1).fill(end);
  const knots = [...repeated(lower), ...inner, ...repeated(upper)];
  const basis = isNatural
    ? naturalBasis(knots, skipped)
    : (value: number) => bSplines(knots, degree + 1, value).slice(skipped);
  const result = Array.from({ length: fewest + inner.length }, () => new Float64Array(values.length));
  values.forEach((value, row) => basis(value).forEach((cell, k) => (result[k][row] = cell)));
  return result;
}
