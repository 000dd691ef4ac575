// Checks Y against each species' family.
import { InputError } from '../errors';
import type { FamilyName, Matrix, SpeciesSpec } from '../spec/spec';
import type { Table } from '../table';
import { counted } from './findings';
import { columnOf } from './matrix';
import { either, list, number, text } from './rules';
import { howToDrop } from './species-columns';

export type ResponseKind = 'continuous' | 'binary' | 'successes' | 'count';

const KINDS: Record<FamilyName, ResponseKind> = {
  normal: 'continuous',
  gaussian: 'continuous',
  probit: 'binary',
  binomial: 'binary',
  lognormal_poisson: 'count',
  poisson: 'count',
  neg_binomial: 'count',
  zi_poisson: 'count',
  zi_neg_binomial: 'count',
};

export function responseKind({ family, usesTrials }: SpeciesSpec): ResponseKind {
  return usesTrials ? 'successes' : KINDS[family];
}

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
  let observed = 0;
  table.columnNames.forEach((name, j) => {
    const values = columnOf(matrix, j);
    const kind = responseKind(species[j]);
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) continue;
      observed++;
      const fault = faultIn(values[i], kind, trials?.[i] ?? 1);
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

const trialCount = number({ whole: true, min: 0, max: 1e9 });

export const trialsRule = either(
  trialCount,
  list(trialCount, 'a list with one for each site'),
  text('the name of a column'),
);

/** The trials at each site. `data` is the table whose column `given` may name. */
export function readTrials(
  given: number | readonly number[] | string,
  sites: number,
  data?: Table,
): Float64Array {
  if (typeof given === 'number') return new Float64Array(sites).fill(given);
  if (typeof given === 'string') {
    if (!data)
      throw new InputError(
        `Ntrials names the column "${given}", but there is no table of covariates to hold it.`,
      );
    return data.numbers(given).map((value, row) => {
      return Number.isInteger(value) && value >= 0 && value <= 1e9
        ? value
        : trialCount.check(value, `Ntrials (${data.place(row, given)})`);
    });
  }
  if (given.length === 1) return readTrials(given[0], sites);
  if (given.length === sites) return Float64Array.from(given);
  throw new InputError(
    `Ntrials has ${counted(given.length, 'entry', 'entries')} for ${counted(sites, 'site')}. ` +
      'Give one for all sites, or one for each.',
  );
}
