// The log-likelihoods of a covariance matrix, given species' parameters that are normal about their means.
import { CholeskyDecomposition, Matrix as Dense } from 'ml-matrix';
import { cellOf, columnsOf, dot, identity, type Matrix, matrixOf } from '../../matrix';
import { mapCells, rowsOf } from '../../matrix/algebra';

/** Lower triangular. The matrix must be exactly symmetric, and positive definite. */
export function choleskyFactor(covariance: Matrix): Matrix {
  const factor = new CholeskyDecomposition(new Dense(rowsOf(covariance))).lowerTriangularMatrix;
  return matrixOf(covariance.rows, covariance.rows, (i, j) => factor.get(i, j));
}

/** vᵀ A⁻¹ v for each column v, from the Cholesky factor of A. */
function quadraticForms(factor: Matrix, vectors: Matrix): number[] {
  return columnsOf(vectors).map((vector) => {
    const solved = vector.slice();
    for (let i = 0; i < solved.length; i++) {
      for (let k = 0; k < i; k++) solved[i] -= cellOf(factor, i, k) * solved[k];
      solved[i] /= cellOf(factor, i, i);
    }
    return dot(solved, solved);
  });
}

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function logDeterminant(factor: Matrix): number {
  return total(Array.from({ length: factor.rows }, (_, i) => 2 * Math.log(cellOf(factor, i, i))));
}

/** `deviations` has a column β − means for each species. */
export function sigmaLikelihood(covariance: Matrix, deviations: Matrix): number[] {
  return quadraticForms(choleskyFactor(covariance), deviations).map((form) => -form / 2);
}

/** The deviations under W's correlation matrix, and an inverse Wishart on W that makes correlations uniform. */
export function correlationLikelihood(covariance: Matrix, deviations: Matrix): number {
  const size = covariance.rows;
  const factor = choleskyFactor(covariance);
  const correlationFactor = mapCells(factor, (value, row) => value / Math.sqrt(cellOf(covariance, row, row)));
  return (
    (-deviations.columns / 2) * logDeterminant(correlationFactor) -
    total(quadraticForms(correlationFactor, deviations)) / 2 -
    (size + 1) * logDeterminant(factor) -
    total(quadraticForms(factor, identity(size))) / 2
  );
}
