// Standardises design matrices and responses, and gives the matrices that take parameters back.
import { columnOf, type Matrix, matrixOf, moments, type Scaling, zeros } from '../../matrix';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import { atOnce, type Pausable, repeat } from '../../work/turns';
import type { TermDefinition } from '../definition';

export function noScaling(columns: number): Scaling {
  return { centres: new Float64Array(columns), scales: new Float64Array(columns).fill(1) };
}

/** The first column that is all ones in every matrix, or -1. */
export function findIntercept(matrices: readonly Matrix[]): number {
  for (let k = 0; k < matrices[0].columns; k++) {
    if (matrices.every((matrix) => columnOf(matrix, k).every((value) => value === 1))) return k;
  }
  return -1;
}

/** The intercept, or else the columns of a factor that stands in for it, as in `~ 0 + habitat`. May be none. */
export function findConstantColumns(
  matrices: readonly Matrix[],
  terms: readonly TermDefinition[],
): readonly number[] {
  const intercept = findIntercept(matrices);
  if (intercept >= 0) return [intercept];
  const isPartition = (matrix: Matrix, columns: readonly number[]) => {
    const parts = columns.map((k) => columnOf(matrix, k));
    return (
      parts.every((part) => part.every((value) => value === 0 || value === 1)) &&
      parts[0].every((_, i) => parts.reduce((sum, part) => sum + part[i], 0) === 1)
    );
  };
  const found = terms.find(
    ({ columns }) => columns.length > 1 && matrices.every((matrix) => isPartition(matrix, columns)),
  );
  return found?.columns ?? [];
}

/** One scaling for all the matrices, as if they were stacked. Columns of 0 and 1 are left alone. */
export function designScaling(matrices: readonly Matrix[], centred: boolean): Scaling {
  const scaling = noScaling(matrices[0].columns);
  for (let k = 0; k < matrices[0].columns; k++) {
    const parts = matrices.map((matrix) => columnOf(matrix, k));
    if (parts.every((part) => part.every((value) => value === 0 || value === 1))) continue;
    const { count, mean, sd } = moments(...parts);
    // A constant column would vanish if it were centred.
    if (centred && sd > 0) {
      scaling.centres[k] = mean;
      scaling.scales[k] = sd;
    } else {
      scaling.scales[k] = Math.hypot(sd, mean * Math.sqrt(count / Math.max(count - 1, 1)));
    }
  }
  return scaling;
}

/** For each column, what to subtract and then what to divide by. */
export interface ScalingInput {
  readonly centres: readonly number[];
  readonly scales: readonly number[];
}

function statedScaling({ centres, scales }: ScalingInput, columns: number, option: string): Scaling {
  if (centres.length === columns && scales.length === columns)
    return { centres: Float64Array.from(centres), scales: Float64Array.from(scales) };
  throw new InputError(
    `${option} has ${counted(centres.length, 'centre')} and ${counted(scales.length, 'scale')} for ` +
      `${counted(columns, 'column')}. Give one of each for every column, with 0 and 1 for those to leave alone.`,
  );
}

/** What XScale, XRRRScale or TrScale asks for. `centred` says whether `true` centres. */
export function chosenScaling(
  given: boolean | ScalingInput,
  matrices: readonly Matrix[],
  { option, centred, hasIntercept }: { option: string; centred: boolean; hasIntercept: boolean },
): Scaling | undefined {
  if (typeof given === 'boolean') return given ? designScaling(matrices, centred) : undefined;
  const scaling = statedScaling(given, matrices[0].columns, option);
  if (!hasIntercept && scaling.centres.some((centre) => centre !== 0))
    throw new InputError(
      `${option} has centres, but no intercept makes up for them. Set them to 0, or add one.`,
    );
  const ones = findIntercept(matrices);
  if (ones >= 0 && (scaling.centres[ones] !== 0 || scaling.scales[ones] !== 1))
    throw new InputError(
      `${option}: column ${ones + 1} is the intercept. Give it the centre 0 and the scale 1.`,
    );
  return scaling;
}

/** Standardises the chosen species over their observed cells. */
export function* responseScaling(
  responses: Matrix,
  isScaled: (species: number) => boolean,
): Pausable<Scaling> {
  const scaling = noScaling(responses.columns);
  yield* repeat(responses.columns, 4 * responses.rows, (j) => {
    if (!isScaled(j)) return;
    const { count, mean, sd } = moments(columnOf(responses, j));
    if (count > 0) scaling.centres[j] = mean;
    if (sd > 0) scaling.scales[j] = sd;
  });
  return scaling;
}

export function statedResponseScaling(
  given: ScalingInput,
  species: readonly string[],
  isNormal: (species: number) => boolean,
): Scaling {
  const scaling = statedScaling(given, species.length, 'YScale');
  const other = species.find((_, j) => !isNormal(j) && (scaling.centres[j] !== 0 || scaling.scales[j] !== 1));
  if (other === undefined) return scaling;
  throw new InputError(
    `YScale: ${quote(other)} is not a normal species. Give it the centre 0 and the scale 1.`,
  );
}

/** `target` takes the result, and may be the matrix itself. */
export function* scaledInto(target: Matrix, matrix: Matrix, { centres, scales }: Scaling): Pausable<Matrix> {
  const { rows, columns, values } = matrix;
  yield* repeat(columns, rows, (k) => {
    for (let at = k * rows; at < (k + 1) * rows; at++)
      target.values[at] = (values[at] - centres[k]) / scales[k];
  });
  return target;
}

export function scaled(matrix: Matrix, scaling: Scaling | undefined): Matrix {
  return scaling ? atOnce(scaledInto(zeros(matrix.rows, matrix.columns), matrix, scaling)) : matrix;
}

/** The variables of random slopes, side by side and standardised. */
export function slopeMatrix(variables: readonly Float64Array[], scaling: Scaling | undefined): Matrix {
  return scaled(
    matrixOf(variables[0].length, variables.length, (i, k) => variables[k][i]),
    scaling,
  );
}

/** The matrix with scaled = original · transform. Centres must be 0 if there is no intercept. */
export function scalingTransform({ centres, scales }: Scaling, intercept: number): Matrix {
  return matrixOf(scales.length, scales.length, (row, column) => {
    if (row === column) return 1 / scales[column];
    return row === intercept ? (0 - centres[column]) / scales[column] : 0;
  });
}
