import type { Matrix } from '../matrix';
import { requireBlock } from './allocator';
import { callSync } from './index';

/**
 * The row at which a Cholesky factorisation of a symmetric matrix fails, or -1 if it is positive definite.
 * `slack` is added to the diagonal, to let a semidefinite matrix pass. With `range`, it is exp(−matrix / range)
 * that is tested.
 */
export function indefiniteRow(matrix: Matrix, slack = 0, range?: number): number {
  const subject = `A matrix of ${matrix.rows} × ${matrix.columns}`;
  requireBlock(matrix.values.byteLength, subject, 'Give a tree or coordinates in its place.');
  return callSync<{ row: number }>('findIndefiniteRow', { matrix, slack, range }).row;
}
