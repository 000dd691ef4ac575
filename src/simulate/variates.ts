// Seeded random values from the core's own distributions and families.
import { randomInt } from 'node:crypto';
import { type FamilyName, type FamilyParameter, STORED_PARAMETERS } from '../families';
import { type Matrix, zeros } from '../matrix';
import type { Interval } from '../model/jsdm/distribution';
import { callSync } from '../native';
import { number } from '../options/rules';
import { counted } from '../output/text';
import type { Distribution } from '../spec/spec';
import { InputError } from '../support/errors';
import { checkMemory, LIMITS } from '../work/limits';

const STANDARD_NORMAL: Distribution = { name: 'normal', parameters: [0, 1] };

const WORKING_BYTES_PER_CELL = 64;
const RESULT_BYTES_PER_CELL = 16;

export const seedRule = number({ whole: true, min: 0 });

/** Each has a value for every cell of the predictor. */
export type FamilyCells = Partial<Record<FamilyParameter['key'] | 'trials', Float64Array>>;

/** `what` names the two options that set the sizes. */
export function checkSimulationSize(rows: number, columns: number, what: string): void {
  const cells = rows * columns;
  if (cells <= LIMITS.simulationCells) {
    checkMemory(
      `A simulation of ${what} cells`,
      cells * WORKING_BYTES_PER_CELL,
      cells * RESULT_BYTES_PER_CELL,
    );
    return;
  }
  throw new InputError(
    `${what} comes to ${counted(cells, 'cell')}, and a simulation holds at most ` +
      `${counted(LIMITS.simulationCells, 'cell')} in a matrix. Simulate fewer.`,
  );
}

/** Each request takes the next stream, so the seed and the order of the requests fix every value. */
export class Variates {
  readonly seed: number;
  #streams = 0;

  constructor(seed = randomInt(2 ** 31)) {
    this.seed = seed;
  }

  #draw(operation: string, input: object): Float64Array {
    const key = { seed: this.seed, stream: this.#streams++ };
    return callSync<{ values: Float64Array }>(operation, { ...input, ...key }).values;
  }

  vector(count: number, distribution = STANDARD_NORMAL, bounds?: Interval): Float64Array {
    const [lower, upper] = (bounds ?? []).map((bound) => (Number.isFinite(bound) ? bound : undefined));
    return this.#draw('drawVariates', { count, distribution, lower, upper });
  }

  normals(rows: number, columns: number): Matrix {
    return { rows, columns, values: this.vector(rows * columns) };
  }

  /** The lower Cholesky factor of an LKJ correlation matrix, from its independent partial correlations. */
  correlationFactor(size: number, concentration: number): Matrix {
    const factor = zeros(size, size);
    const unexplained = new Float64Array(size).fill(1);
    for (let k = 0; k < size; k++) {
      factor.values[k + k * size] = Math.sqrt(unexplained[k]);
      if (k === size - 1) break;
      // Each is a symmetric beta on (−1, 1). Taken from two gammas, it stays exact next to both ends.
      const shape = concentration + (size - 2 - k) / 2;
      const gammas = this.vector(2 * size, { name: 'gamma', parameters: [shape, 1] });
      for (let i = k + 1; i < size; i++) {
        const total = gammas[2 * i] + gammas[2 * i + 1];
        const [up, down] = [gammas[2 * i] / total, gammas[2 * i + 1] / total];
        factor.values[i + k * size] = (up - down) * Math.sqrt(unexplained[i]);
        unexplained[i] *= 4 * up * down;
      }
    }
    return factor;
  }

  /** `remedy` says how the user can keep the parameters from overflowing. */
  responses(family: FamilyName, predictor: Matrix, cells: FamilyCells, remedy: string): Matrix {
    const isDrawable =
      predictor.values.every(Number.isFinite) &&
      STORED_PARAMETERS.every(
        ({ key, range }) =>
          cells[key]?.every((value) =>
            range === 'positive' ? value > 0 && value < Infinity : !Number.isNaN(value),
          ) ?? true,
      );
    const values =
      isDrawable && this.#draw('drawResponses', { family, predictor: predictor.values, ...cells });
    if (values && values.every((value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER))
      return { ...predictor, values };
    throw new InputError(
      `With the seed ${this.seed}, the parameters are so extreme that responses overflow. ${remedy}`,
    );
  }
}
