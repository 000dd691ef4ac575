// Reads a distance matrix, and checks that it gives a covariance.
import { cellOf, findAsymmetry, type Matrix, matrixOf, moments, symmetrise } from '../../matrix';
import { indefiniteRow } from '../../native/definiteness';
import type { Findings } from '../../output/findings';
import { rounded } from '../../output/text';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { quote } from '../../text';
import { alignSquare, type Axis, finiteMatrix, namesOfSquare } from '../inputs/align';
import { refuseMissingUnits } from './units';

/** Relative to the largest distance: what writing a matrix out with seven digits can change. */
const ROUNDING = 1e-6;
/** The multiplications that trying ranges one by one may take. */
const RANGE_WORK = 1e11;

export function distanceMatrix(table: Table, units: Axis, findings: Findings): Matrix {
  const names = namesOfSquare(table);
  if (names) refuseMissingUnits(units, names, table.source, 'distances');
  const given = finiteMatrix(
    alignSquare(table, units, findings),
    'Give the distance of every pair, in both orders.',
  );
  const entry = (i: number, j: number) =>
    `from ${quote(units.names[i])} to ${quote(units.names[j])} is ${cellOf(given, i, j)}`;
  const outside = given.values.findIndex((value) => value < 0 || value > 1e15);
  if (outside >= 0) {
    throw new InputError(
      `${table.source}: the distance ${entry(outside % given.rows, Math.floor(outside / given.rows))}, ` +
        'but it must be from 0 to 1e15.',
    );
  }
  const tolerance = ROUNDING * moments(given.values).max;
  const self = units.names.findIndex((_, i) => cellOf(given, i, i) > tolerance);
  if (self >= 0)
    throw new InputError(
      `${table.source}: the distance ${entry(self, self)}, not 0. Give distances, not similarities.`,
    );
  const pair = findAsymmetry(given, tolerance);
  if (pair) {
    throw new InputError(
      `${table.source} is not symmetric: the distance ${entry(...pair)}, ` +
        `but that ${entry(pair[1], pair[0])}. Make them equal.`,
    );
  }
  const matrix = symmetrise(given);
  for (let i = 0; i < matrix.rows; i++) matrix.values[i + i * matrix.rows] = 0;
  return matrix;
}

/** The worst breach of the triangle inequality among the unit `last` and those before it, in words. */
function worstDetour(distances: Matrix, last: number, names: readonly string[]): string | undefined {
  let worst = { gain: ROUNDING * moments(distances.values).max, units: [] as number[] };
  const consider = (from: number, via: number, to: number) => {
    const gain = cellOf(distances, from, to) - cellOf(distances, from, via) - cellOf(distances, via, to);
    if (gain > worst.gain) worst = { gain, units: [from, via, to] };
  };
  for (let b = 0; b < last; b++) {
    for (let a = 0; a < last; a++) {
      consider(a, b, last);
      consider(a, last, b);
    }
  }
  if (worst.units.length === 0) return undefined;
  const [from, via, to] = worst.units.map((unit) => quote(names[unit]));
  const direct = cellOf(distances, worst.units[0], worst.units[2]);
  return `${from} is ${rounded(direct)} from ${to}, but only ${rounded(direct - worst.gain)} by way of ${via}`;
}

/** exp(−distance / range) must be positive semidefinite at every range of the grid. */
export function checkCovariance(
  distances: Matrix,
  grid: Float64Array,
  names: readonly string[],
  source: string,
): void {
  const units = distances.rows;
  const { values } = distances;
  // Schoenberg's theorem: if this one matrix is semidefinite, then so is the covariance at every range.
  const centred = matrixOf(units, units, (i, j) => values[i] + values[j] - values[i + j * units]);
  if (indefiniteRow(centred, 1e-9 * moments(values).max) < 0) return;
  // A covariance that holds at a range holds at its half too, so long ranges fail first. Small levels try all.
  const ranges = [...grid]
    .filter((range) => range > 0)
    .reverse()
    .slice(0, Math.ceil(RANGE_WORK / units ** 3));
  for (const range of ranges) {
    const row = indefiniteRow(distances, 1e-9, range);
    if (row < 0) continue;
    const cause =
      worstDetour(distances, row, names) ??
      `the distances of ${quote(names[row])} cannot be reconciled with those among the units before it`;
    throw new InputError(
      `${source} gives no valid covariance at the range ${rounded(range)}: ${cause}. Correct the distances, ` +
        'turn them into coordinates for sData (by principal coordinates, say), ' +
        'or keep alphapw to shorter ranges.',
    );
  }
}
