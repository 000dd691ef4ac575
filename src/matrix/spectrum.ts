import type * as Algebra from 'ml-matrix';
import { rowsOf } from './algebra';
import { type Matrix, matrixOf } from './index';

/** The eigenvalues of a small symmetric matrix, largest first, with a vector in each column. */
export function spectrumOf(symmetric: Matrix): { values: number[]; vectors: Matrix } {
  const { EigenvalueDecomposition } = require('ml-matrix') as typeof Algebra;
  const found = new EigenvalueDecomposition(rowsOf(symmetric), { assumeSymmetric: true });
  const { rows } = symmetric;
  return {
    values: found.realEigenvalues.toReversed(),
    vectors: matrixOf(rows, rows, (i, k) => found.eigenvectorMatrix.get(i, rows - 1 - k)),
  };
}
