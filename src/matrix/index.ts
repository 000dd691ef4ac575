// Dense matrices as plain data, and the little linear algebra that is done outside the core.
import { allocate } from '../work/limits';

/** Stored column by column, as in R and Eigen: cell (i, j) is `values[i + j * rows]`. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

/** scaled = (original − centre) / scale, by column. A column left alone has 0 and 1. */
export interface Scaling {
  readonly centres: Float64Array;
  readonly scales: Float64Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return {
    rows,
    columns,
    values: allocate(Float64Array, rows * columns, `A matrix of ${rows} × ${columns}`),
  };
}

export function matrixOf(
  rows: number,
  columns: number,
  cell: (row: number, column: number) => number,
): Matrix {
  const matrix = zeros(rows, columns);
  for (let j = 0; j < columns; j++) for (let i = 0; i < rows; i++) matrix.values[i + j * rows] = cell(i, j);
  return matrix;
}

export function identity(size: number): Matrix {
  return matrixOf(size, size, (i, j) => Number(i === j));
}

export function cellOf({ rows, values }: Matrix, row: number, column: number): number {
  return values[row + column * rows];
}

/** A view, not a copy. */
export function columnOf({ rows, values }: Matrix, column: number): Float64Array {
  return values.subarray(column * rows, (column + 1) * rows);
}

export function columnsOf(matrix: Matrix): Float64Array[] {
  return Array.from({ length: matrix.columns }, (_, column) => columnOf(matrix, column));
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export interface Moments {
  readonly count: number;
  readonly mean: number;
  /** With n − 1, and exactly 0 if the values are all equal. */
  readonly sd: number;
  readonly min: number;
  readonly max: number;
}

/** Of the values in all the parts together, without their gaps. */
export function moments(...parts: Float64Array[]): Moments {
  let [count, sum, squares, min, max] = [0, 0, 0, Infinity, -Infinity];
  for (const part of parts) {
    for (let i = 0; i < part.length; i++) {
      const value = part[i];
      if (Number.isNaN(value)) continue;
      count++;
      sum += value;
      if (value < min) min = value;
      if (value > max) max = value;
    }
  }
  if (!(min < max)) return { count, mean: count > 0 ? min : NaN, sd: 0, min, max };
  const mean = sum / count;
  // In units of the range, so that the squares of very large or very small values stay finite.
  const range = max - min;
  for (const part of parts) {
    for (let i = 0; i < part.length; i++) {
      const deviation = (part[i] - mean) / range;
      if (!Number.isNaN(deviation)) squares += deviation * deviation;
    }
  }
  return { count, mean, sd: range * Math.sqrt(squares / (count - 1)), min, max };
}

/** The first pair of mirrored cells that differ by more than `tolerance`, as [row, column]. */
export function findAsymmetry(matrix: Matrix, tolerance: number): [number, number] | undefined {
  for (let i = 0; i < matrix.rows; i++) {
    for (let j = i + 1; j < matrix.rows; j++) {
      if (Math.abs(cellOf(matrix, i, j) - cellOf(matrix, j, i)) > tolerance) return [i, j];
    }
  }
  return undefined;
}

/** Removes, in place, the asymmetry that rounding leaves. */
export function symmetrise(matrix: Matrix): Matrix {
  const { rows, values } = matrix;
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < j; i++) {
      values[i + j * rows] = values[j + i * rows] = (values[i + j * rows] + values[j + i * rows]) / 2;
    }
  }
  return matrix;
}
