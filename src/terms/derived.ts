// What is derived from a level's loadings, draw by draw.
import { columnsOf, dot, type Matrix } from '../matrix';
import { sizeOf, type StoredQuantity } from '../spec/sampling';
import { listOf, type Pausable, repeat } from '../work/turns';

type Fill = (input: Float32Array, output: Float32Array, chain: number, draw: number) => void;

function* derive(from: StoredQuantity, shape: readonly number[], fill: Fill): Pausable<StoredQuantity> {
  const [inputSize, size] = [sizeOf(from.shape), sizeOf(shape)];
  const chains = [];
  for (const [chain, input] of from.chains.entries()) {
    const count = inputSize === 0 ? 0 : input.length / inputSize;
    const output = new Float32Array(count * size);
    yield* repeat(count, 4 * (inputSize + size), (draw) => {
      const drawOf = (values: Float32Array, length: number) =>
        values.subarray(draw * length, (draw + 1) * length);
      fill(drawOf(input, inputSize), drawOf(output, size), chain, draw);
    });
    chains.push(output);
  }
  return { ...from, shape, chains };
}

/** A gllvm's loadings without sigma_L. */
export function unscaledLoadings(loadings: StoredQuantity, scale: StoredQuantity): Pausable<StoredQuantity> {
  return derive(loadings, loadings.shape, (input, output, chain, draw) => {
    const divisor = scale.chains[chain][draw];
    if (divisor > 0) for (let at = 0; at < input.length; at++) output[at] = input[at] / divisor;
  });
}

function lengthOf(loadings: Float32Array, species: number, speciesCount: number): number {
  let sum = 0;
  for (let at = species; at < loadings.length; at += speciesCount) sum += loadings[at] ** 2;
  return Math.sqrt(sum);
}

/** The square roots of Omega's diagonal. */
export function loadingLengths(loadings: StoredQuantity): Pausable<StoredQuantity> {
  return derive(loadings, loadings.shape.slice(-1), (input, output) => {
    for (let j = 0; j < output.length; j++) output[j] = lengthOf(input, j, output.length);
  });
}

/** Loadings whose cross-product is cov2cor(Omega). */
export function unitLoadings(loadings: StoredQuantity): Pausable<StoredQuantity> {
  const speciesCount = loadings.shape[2];
  return derive(loadings, loadings.shape, (input, output) => {
    for (let j = 0; j < speciesCount; j++) {
      const length = lengthOf(input, j, speciesCount);
      if (length > 0) for (let at = j; at < input.length; at += speciesCount) output[at] = input[at] / length;
    }
  });
}

/** Rows R with RᵀR = XᵀX / n, by a Cholesky decomposition that passes over collinear columns. */
function* meanSquareRoot(matrix: Matrix): Pausable<number[][]> {
  const columns = columnsOf(matrix);
  const root: number[][] = [];
  for (const [k, column] of columns.entries()) {
    const moments = yield* listOf(columns.length, matrix.rows, (l) => dot(column, columns[l]) / matrix.rows);
    const left = moments.map((moment, l) => root.reduce((rest, row) => rest - row[k] * row[l], moment));
    if (left[k] > 1e-12 * moments[k]) root.push(left.map((value) => value / Math.sqrt(left[k])));
  }
  return root.length > 0 ? root : [columns.map(() => 0)];
}

/** For a level with xData: each factor's loadings at each row of `weights`, as factors of their own. */
export function weightedLoadings(
  loadings: StoredQuantity,
  weights: readonly (readonly number[])[],
): Pausable<StoredQuantity> {
  const [factors, covariates, species] = loadings.shape;
  return derive(loadings, [factors * weights.length, 1, species], (input, output) => {
    for (let row = 0; row < factors * weights.length; row++) {
      const start = Math.floor(row / weights.length) * covariates * species;
      const x = weights[row % weights.length];
      for (let j = 0; j < species; j++) {
        let sum = 0;
        for (let k = 0; k < covariates; k++) sum += x[k] * input[start + k * species + j];
        output[row * species + j] = sum;
      }
    }
  });
}

/** Loadings whose cross-product is Omega. With xData, that is its mean over the level's units. */
export function* omegaLoadings(
  loadings: StoredQuantity,
  covariates: Matrix | undefined,
): Pausable<StoredQuantity> {
  return covariates ? yield* weightedLoadings(loadings, yield* meanSquareRoot(covariates)) : loadings;
}
