// Reads a distance matrix, and checks that it gives a covariance.
import { InputError } from '../../errors';
import type { Matrix } from '../../spec/spec';
import type { Table } from '../../table';
import { quote } from '../../text';
import { alignSquare, type Axis, finiteMatrix, namesOfSquare } from '../align';
import { type Findings, rounded } from '../findings';
import { cellOf, findAsymmetry, indefiniteRow, moments, symmetrised } from '../matrix';
import { refuseMissingUnits } from './units';

/** Relative to the largest distance: what writing a matrix out with seven digits can change. */
const ROUNDING = 1e-6;
/** Larger matrices are checked in interleaved parts of this size, and the core checks what it factorises. */
const PART_SIZE = 600;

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
  const matrix = symmetrised(given);
  for (let i = 0; i < matrix.rows; i++) matrix.values[i + i * matrix.rows] = 0;
  return matrix;
}

/** The worst breach of the triangle inequality that involves the last of `members`, in words. */
function worstDetour(
  distances: Matrix,
  members: readonly number[],
  names: readonly string[],
): string | undefined {
  const last = members[members.length - 1];
  let worst = { gain: ROUNDING * moments(distances.values).max, units: [] as number[] };
  const consider = (from: number, via: number, to: number) => {
    const gain = cellOf(distances, from, to) - cellOf(distances, from, via) - cellOf(distances, via, to);
    if (gain > worst.gain) worst = { gain, units: [from, via, to] };
  };
  for (const a of members) {
    for (const b of members) {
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
  const parts = Math.ceil(distances.rows / PART_SIZE);
  const slack = 1e-9 * moments(distances.values).max;
  for (let part = 0; part < parts; part++) {
    const members = names.map((_, unit) => unit).filter((unit) => unit % parts === part);
    const between = (i: number, j: number) => cellOf(distances, members[j], members[i]);
    // Schoenberg's theorem: if this one matrix is semidefinite, then so is the covariance at every range.
    if (indefiniteRow(members.length, (i, j) => between(i, 0) + between(j, 0) - between(i, j), slack) < 0)
      continue;
    // A covariance that holds at a range holds at its half too, so long ranges fail first. Small parts try all.
    const ranges = [...grid]
      .filter((range) => range > 0)
      .reverse()
      .slice(0, Math.ceil(1e9 / members.length ** 3));
    for (const range of ranges) {
      const row = indefiniteRow(members.length, (i, j) => Math.exp(-between(i, j) / range), 1e-9);
      if (row < 0) continue;
      const cause =
        worstDetour(distances, members.slice(0, row + 1), names) ??
        `the distances of ${quote(names[members[row]])} cannot be reconciled with those among the units ` +
          'before it';
      throw new InputError(
        `${source} gives no valid covariance at the range ${rounded(range)}: ${cause}. Correct the distances, ` +
          'turn them into coordinates for sData (by principal coordinates, say), ' +
          'or keep alphapw to shorter ranges.',
      );
    }
  }
}
