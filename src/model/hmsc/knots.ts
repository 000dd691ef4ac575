// Lays out the knots of a predictive process by k-means, which follows the units however they cluster.
import { cellOf, columnOf, columnsOf, type Matrix, matrixOf, zeros } from '../../matrix';
import { flag, number, options } from '../../options/rules';
import { InputError } from '../../support/errors';
import { type Table, type TableInput, toTable } from '../../table';
import { table } from '../inputs/rules';
import { longitudeFirst } from './axes';
import { coordinateMatrix, inDegrees, onSphere } from './coordinates';

export const DEFAULT_KNOTS = 50;
export const MOST_KNOTS = 2000;
const ROUNDS = 10;
/** A sample of this size settles the knots as well as all the units would. */
const POINTS_PER_KNOT = 100;

/** Brings each point's nearest centre, and the squared distance to it, up to date with one centre. */
function claimPoints(
  points: Matrix,
  centres: Matrix,
  centre: number,
  nearest: Int32Array,
  squares: Float64Array,
): void {
  for (let i = 0; i < points.rows; i++) {
    let square = 0;
    for (let k = 0; k < points.columns; k++) {
      const gap = cellOf(points, i, k) - cellOf(centres, centre, k);
      square += gap * gap;
    }
    if (square >= squares[i]) continue;
    squares[i] = square;
    nearest[i] = centre;
  }
}

/** Up to `count` distinct points, each as far as can be from those before it. */
function farthestPoints(points: Matrix, count: number): Matrix {
  const nearest = new Int32Array(points.rows);
  const squares = new Float64Array(points.rows).fill(Infinity);
  const chosen: number[] = [];
  for (let next = 0; chosen.length < count && squares[next] > 0;) {
    chosen.push(next);
    claimPoints(points, points, next, nearest, squares);
    for (let i = 0; i < points.rows; i++) if (squares[i] > squares[next]) next = i;
  }
  return matrixOf(chosen.length, points.columns, (centre, k) => cellOf(points, chosen[centre], k));
}

function meansOfNearest(points: Matrix, centres: Matrix): Matrix {
  const nearest = new Int32Array(points.rows);
  const squares = new Float64Array(points.rows).fill(Infinity);
  for (let centre = 0; centre < centres.rows; centre++)
    claimPoints(points, centres, centre, nearest, squares);
  const counts = new Int32Array(centres.rows);
  for (const centre of nearest) counts[centre]++;
  const sums = zeros(centres.rows, centres.columns);
  columnsOf(sums).forEach((column, k) =>
    nearest.forEach((centre, i) => (column[centre] += cellOf(points, i, k))),
  );
  return matrixOf(centres.rows, centres.columns, (centre, k) =>
    counts[centre] > 0 ? cellOf(sums, centre, k) / counts[centre] : cellOf(centres, centre, k),
  );
}

export function knotsFor(coordinates: Matrix, count: number, longlat: boolean): Matrix {
  const points = longlat ? onSphere(coordinates) : coordinates;
  let centres = farthestPoints(points, count);
  const step = Math.ceil(points.rows / (POINTS_PER_KNOT * count));
  const sample = matrixOf(Math.ceil(points.rows / step), points.columns, (i, k) =>
    cellOf(points, i * step, k),
  );
  for (let round = 0; round < ROUNDS; round++) centres = meansOfNearest(sample, centres);
  return longlat ? inDegrees(centres) : centres;
}

export interface KnotOptions {
  /** The number of knots in all; 50 by default. There are never more than the units have places. */
  readonly nKnots?: number;
  readonly longlat?: boolean;
}

const knotRule = options({ nKnots: number({ whole: true, min: 1, max: MOST_KNOTS }), longlat: flag });

/** Knots for `sKnot`, spread evenly over the places where there are units. The result depends on no seed. */
export function layOutKnots(sData: TableInput, knotOptions: KnotOptions = {}): Table {
  const { nKnots = DEFAULT_KNOTS, longlat = false } = knotRule.check(knotOptions, '');
  const given = table.check(sData, 'sData');
  if (given.rowCount === 0 || given.columnNames.length === 0)
    throw new InputError(`${given.source} holds no coordinates.`);
  const columns = longlat ? longitudeFirst(given.columnNames) : given.columnNames;
  const knots = knotsFor(coordinateMatrix(given.selectColumns(columns), longlat), nKnots, longlat);
  return toTable(Object.fromEntries(columns.map((name, k) => [name, columnOf(knots, k)])), 'sKnot', {
    rowNames: false,
  });
}
