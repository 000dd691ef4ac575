// Some rows of a matrix, taken a few columns per turn of the event loop.
import { listOf, type Pausable, repeat } from '../work/turns';
import { columnOf, type Matrix, zeros } from './index';

/** Of all columns, unless some are given. */
export function* rowsAt(
  matrix: Matrix,
  rows: readonly number[],
  columns?: readonly number[],
): Pausable<Matrix> {
  const result = zeros(rows.length, columns?.length ?? matrix.columns);
  yield* repeat(result.columns, 4 * rows.length, (k) => {
    const [from, to] = [columnOf(matrix, columns?.[k] ?? k), columnOf(result, k)];
    for (let at = 0; at < rows.length; at++) to[at] = from[rows[at]];
  });
  return result;
}

export function* rowsIfAny(
  matrix: Matrix | undefined,
  rows: readonly number[],
  columns?: readonly number[],
): Pausable<Matrix | undefined> {
  return matrix && (yield* rowsAt(matrix, rows, columns));
}

export function* rowsOfEach(matrices: readonly Matrix[], rows: readonly number[]): Pausable<Matrix[]> {
  const result: Matrix[] = [];
  for (const matrix of matrices) result.push(yield* rowsAt(matrix, rows));
  return result;
}

/** A list for each row. One call of `change` costs as much as `weight` values. */
export function listRows(
  { rows, columns, values }: Matrix,
  change = (value: number) => value,
  weight = 32,
): Pausable<number[][]> {
  return listOf(rows, weight * columns, (i) => {
    // Array.from would box every number, and collecting those boxes stalls the event loop.
    const row = new Array<number>(columns);
    for (let j = 0; j < columns; j++) row[j] = change(values[i + j * rows]);
    return row;
  });
}
