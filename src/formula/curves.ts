// The basis of s(). Its first column is the variable itself, unless the curve is cyclic. In the others, the integral
// of a curve's squared second derivative is a multiple of the sum of its squared coefficients, and the columns' mean
// squares over the fit's rows add up to 1. So coefficients with sd σ bend a curve by about σ.
import { cellOf, columnOf, columnsOf, dot, type Matrix, matrixOf } from '../matrix';
import { mapCells, product, transposed } from '../matrix/algebra';
import { spectrumOf } from '../matrix/spectrum';
import { deparse } from './deparse';
import { bindArguments } from './evaluate';
import type { Call, Expression } from './expression';
import type { Frame } from './frame';
import { mean } from './polynomial';
import { quantile } from './summaries';

const KNOTS = { least: 3, usual: 10, most: 40 };
const PARAMETERS = ['x', 'k?', 'period?', 'bs?'];

export const isCurve = (expression: Expression): expression is Call & { name: 's' } =>
  expression.type === 'call' && expression.name === 's';

function argumentsOf(call: Call, frame: Frame) {
  if (call.arguments.filter(({ name }) => name === undefined).length > 1)
    throw frame.fault(
      call,
      'takes one variable, and its other arguments by name. For a surface over places, use gp().',
    );
  if (call.arguments.some(({ name }) => name === 'by'))
    throw frame.fault(
      call,
      'asks for a curve in each group, which is not offered. Add slopes by group to one curve.',
    );
  const [x = call, knots, period, bs] = bindArguments(call, PARAMETERS, frame.argumentName);
  const kind = bs?.type === 'string' ? bs.value : bs && deparse(bs);
  if (kind === 'cc' && !period)
    throw frame.fault(call, `needs the length of its cycle, as in s(${deparse(x)}, period = 365).`);
  if (kind !== undefined && kind !== (period ? 'cc' : 'cr'))
    throw frame.fault(call, 'is always a cubic spline, and cyclic if it has a period. Leave out bs.');
  return { x, knots, period };
}

/** How many of the leading columns of s() are straight, and so not penalised. */
export const straightColumns = (call: Call, frame: Frame): number =>
  argumentsOf(call, frame).period ? 0 : 1;

/** Sines and cosines are the eigenfunctions of the penalty on a circle. */
function cyclicBasis(values: Float64Array, period: number, knots: number, frame: Frame): Float64Array[] {
  const orders = Array.from({ length: Math.floor((knots - 1) / 2) }, (_, at) => at + 1);
  const size = Math.hypot(...orders.map((order) => order ** -2));
  return orders.flatMap((order) =>
    [Math.sin, Math.cos].map((wave) => {
      const column = values.map((value) => wave((2 * Math.PI * order * value) / period) / order ** 2 / size);
      const centre = frame.learn(() => mean(column));
      return column.map((value) => value - centre);
    }),
  );
}

/** For each inner knot, the cubic whose second derivative is 1 there and 0 at the others. Each is straight beyond. */
function bends(values: Float64Array, knots: readonly number[]): Matrix {
  return matrixOf(values.length, knots.length - 2, (row, k) => {
    const [x, before, at, after] = [values[row], knots[k], knots[k + 1], knots[k + 2]];
    if (x <= at) return Math.max(x - before, 0) ** 3 / (6 * (at - before));
    return (
      ((after - before) / 2) * (x - (before + at + after) / 3) +
      Math.max(after - x, 0) ** 3 / (6 * (after - at))
    );
  });
}

/** From the bends to uncorrelated columns of equal roughness, the smoothest first. */
function mixtureOf(columns: Matrix, knots: readonly number[]): Matrix {
  const size = columns.columns;
  const penalty = spectrumOf(
    matrixOf(size, size, (a, b) => {
      if (a === b) return (knots[a + 2] - knots[a]) / 3;
      return Math.abs(a - b) === 1 ? Math.abs(knots[a + 1] - knots[b + 1]) / 6 : 0;
    }),
  );
  const evened = mapCells(penalty.vectors, (value, _, k) => value / Math.sqrt(penalty.values[k]));
  const mixed = product(columns, evened);
  const { values, vectors } = spectrumOf(product(transposed(mixed), mixed));
  const meanSquare = values.reduce((sum, value) => sum + value) / columns.rows;
  return mapCells(product(evened, vectors), (value) => value / Math.sqrt(meanSquare));
}

function naturalBasis(
  values: Float64Array,
  distinct: Float64Array,
  count: number,
  frame: Frame,
): Float64Array[] {
  const centre = frame.learn(() => mean(values));
  const span = frame.learn(() => distinct[distinct.length - 1] - distinct[0]);
  const x = values.map((value) => (value - centre) / span);
  const knots = Array.from({ length: count }, (_, k) =>
    frame.learn(() => (quantile(distinct, k / (count - 1)) - centre) / span),
  );
  const columns = bends(x, knots);
  // Less their regression on x, they leave the level and the trend to the unpenalised columns.
  for (let k = 0; k < columns.columns; k++) {
    const column = columnOf(columns, k);
    const [level, trend] = [frame.learn(() => mean(column)), frame.learn(() => dot(column, x) / dot(x, x))];
    for (let row = 0; row < x.length; row++) column[row] -= level + trend * x[row];
  }
  let learnt: Matrix | undefined;
  const mixture = matrixOf(count - 2, count - 2, (i, k) =>
    frame.learn(() => cellOf((learnt ??= mixtureOf(columns, knots)), i, k)),
  );
  return [values, ...columnsOf(product(columns, mixture))];
}

export function curve(call: Call, frame: Frame): Float64Array[] {
  const { x, knots: stated, period } = argumentsOf(call, frame);
  const values = frame.numbers(x);
  const distinct = frame.isFitting ? Float64Array.from(new Set(values)).sort() : values;
  const knots = frame.learn(() =>
    stated ? frame.setting(stated, call) : Math.min(KNOTS.usual, distinct.length),
  );
  if (stated && !(Number.isInteger(knots) && knots >= KNOTS.least && knots <= KNOTS.most))
    throw frame.fault(call, `needs a whole k from ${KNOTS.least} to ${KNOTS.most}.`);
  if (frame.isFitting && distinct.length < Math.max(knots, KNOTS.least)) {
    throw frame.fault(
      call,
      `needs ${Math.max(knots, KNOTS.least)} distinct values, but ${frame.table.source} has ${distinct.length}. ` +
        (distinct.length < KNOTS.least ? `Write ${deparse(x)} alone.` : 'Lower k.'),
    );
  }
  const cycle = period && frame.setting(period, call);
  if (cycle !== undefined && !(cycle > 0)) throw frame.fault(call, 'needs a period above 0.');
  const columns = cycle
    ? cyclicBasis(values, cycle, knots, frame)
    : naturalBasis(values, distinct, knots, frame);
  if (
    frame.isFitting &&
    cycle &&
    columns.slice(0, 2).every((column) => column.every((value) => Math.abs(value) < 1e-6))
  )
    throw frame.fault(
      call,
      `has every site at one point of its cycle. Give the period in the units of ${deparse(x)}.`,
    );
  for (const column of columns) frame.checkFinite(column, call);
  return columns;
}
