// Checks Y against each species' family.
import { type ResponseKind, responseKind } from '../../families';
import { columnOf, type Matrix } from '../../matrix';
import { counted } from '../../output/text';
import type { SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { howToDrop } from './species-columns';
import { trialsReader } from './trials';

function faultIn(value: number, kind: ResponseKind, trials: number): string | undefined {
  if (!Number.isFinite(value)) return 'takes only finite numbers. Correct it, or leave the cell empty';
  if (kind === 'continuous') return undefined;
  if (kind === 'binary') {
    if (value === 0 || value === 1) return undefined;
    return 'takes only 0 and 1. Turn the values into presences, or choose a family for counts or measurements';
  }
  if (value < 0) return 'takes no negative count. If the value stands for a gap, leave the cell empty';
  if (!Number.isInteger(value))
    return 'takes only whole numbers. Give the raw counts, or choose a family for measurements';
  if (kind === 'successes' && value > trials)
    return `has only ${counted(trials, 'trial')} there. Correct it or Ntrials`;
  return undefined;
}

export interface ResponseModel {
  readonly species: readonly SpeciesSpec[];
  /** Each species' family as the user knows it. */
  readonly families: readonly string[];
  readonly trials?: Float64Array;
}

/** Y as a matrix of the model's own, with NaN for a gap. */
export function checkedResponses(table: Table, { species, families, trials }: ResponseModel): Matrix {
  const matrix = table.toMatrix();
  const trialsAt = trialsReader(trials, matrix.rows);
  let observed = 0;
  table.columnNames.forEach((name, j) => {
    const values = columnOf(matrix, j);
    const kind = responseKind(species[j]);
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      observed++;
      const fault = faultIn(values[i], kind, trialsAt(i, j));
      if (fault)
        throw new InputError(
          `${table.place(i, name)}: the value is ${values[i]}, but the ${families[j]} family ${fault}.` +
            (values.some((value) => !Number.isNaN(value) && !faultIn(value, kind, Infinity))
              ? ''
              : ` ${howToDrop(name)}`),
        );
    }
  });
  if (observed === 0)
    throw new InputError(`${table.source}: every value is missing, so there is nothing to fit.`);
  return matrix;
}
