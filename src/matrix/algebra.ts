// Products and rearrangements of matrices, for simulation and for writing data out.
import { atOnce } from '../work/turns';
import { cellOf, columnOf, type Matrix, matrixOf, zeros } from './index';
import { listRows } from './rows';

export const rowsOf = (matrix: Matrix): number[][] => atOnce(listRows(matrix));

export function transposed(matrix: Matrix): Matrix {
  return matrixOf(matrix.columns, matrix.rows, (row, column) => cellOf(matrix, column, row));
}

export function product(left: Matrix, right: Matrix): Matrix {
  const result = zeros(left.rows, right.columns);
  for (let j = 0; j < right.columns; j++) {
    const target = columnOf(result, j);
    for (let k = 0; k < left.columns; k++) {
      const [source, weight] = [columnOf(left, k), cellOf(right, k, j)];
      if (weight !== 0) for (let i = 0; i < source.length; i++) target[i] += source[i] * weight;
    }
  }
  return result;
}

/** A · Aᵀ. */
export function outerSquare(matrix: Matrix): Matrix {
  return product(matrix, transposed(matrix));
}

export function mapCells(
  matrix: Matrix,
  change: (value: number, row: number, column: number) => number,
): Matrix {
  return matrixOf(matrix.rows, matrix.columns, (row, column) =>
    change(cellOf(matrix, row, column), row, column),
  );
}
