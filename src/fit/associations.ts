// The residual correlations between species at one random level.
import { ResultTable } from '../output/result-table';
import type { StoredQuantity } from '../spec/sampling';
import { InputError } from '../support/errors';
import { omegaLoadings, weightedLoadings } from '../terms/derived';
import { quote } from '../text';
import { checkMemory, formatCount } from '../work/limits';
import { splitRows } from '../work/turns';
import { requireMemory } from './memory';
import type { FitRecord } from './record';
import { checked } from './request-rules';
import { indexAmong, requireDraws, speciesAmong } from './selection';
import { native, type Steps } from './steps';

export interface AssociationOptions {
  /** Default: all. */
  readonly species?: readonly string[];
  /** For a level with xData: a value for each of its columns. Default: Omega's mean over the level's units. */
  readonly x?: readonly number[];
  /**
   * Gives correlations of the whole latent residual, which holds every level and the family's own noise. They are
   * smaller than the default, which is of this level's factors alone, and the levels' values add up.
   */
  readonly whole?: boolean;
}

/** With the copies that printing makes. */
const HEAP_PER_PAIR = 160;

/** A full heap would end the process. Asking V8 takes a while, so small results do not. */
function requireHeap(bytes: number, what: string): void {
  if (bytes > 2 ** 24) checkMemory(what, 0, bytes);
}

export class Associations {
  /** @internal */
  constructor(
    level: string,
    species: readonly string[],
    mean: readonly (readonly number[])[],
    support: readonly (readonly number[])[],
  ) {
    [this.level, this.species, this.mean, this.support] = [level, species, mean, support];
  }

  readonly level: string;
  readonly species: readonly string[];
  /** The posterior mean correlation, species × species: by default that of cov2cor(Omega). */
  readonly mean: readonly (readonly number[])[];
  /** The share of draws in which the association is above 0. */
  readonly support: readonly (readonly number[])[];

  /** How many pairs have a sign at least this probable (default 0.95), and how many of those signs are expected to be wrong. */
  count(options: { readonly support?: number } = {}): {
    positive: number;
    negative: number;
    expectedWrong: number;
  } {
    const { support = 0.95 } = checked.pairOptions(options);
    const counts = { positive: 0, negative: 0, expectedWrong: 0 };
    this.support.forEach((row, i) => {
      for (let j = i + 1; j < row.length; j++) {
        if (Math.max(row[j], 1 - row[j]) < support) continue;
        counts[row[j] > 0.5 ? 'positive' : 'negative']++;
        counts.expectedWrong += Math.min(row[j], 1 - row[j]);
      }
    });
    return counts;
  }

  /** Each pair once, strongest first. With `support`, only those whose sign is at least that probable. */
  toTable(options: { readonly support?: number } = {}): ResultTable {
    const { support = 0 } = checked.pairOptions(options);
    const { species } = this;
    const eachPair = (visit: (i: number, j: number) => void) => {
      this.support.forEach((row, i) => {
        for (let j = i + 1; j < row.length; j++) if (Math.max(row[j], 1 - row[j]) >= support) visit(i, j);
      });
    };
    let count = 0;
    eachPair(() => count++);
    requireHeap(HEAP_PER_PAIR * count, `A table of ${formatCount(count)} pairs`);
    const [firsts, seconds, strengths] = [
      new Int32Array(count),
      new Int32Array(count),
      new Float64Array(count),
    ];
    let next = 0;
    eachPair((i, j) => {
      firsts[next] = i;
      seconds[next] = j;
      strengths[next++] = Math.abs(this.mean[i][j]);
    });
    const order = firsts.map((_, at) => at).sort((a, b) => strengths[b] - strengths[a] || a - b);
    const names = (side: Int32Array) => Array.from(order, (at) => species[side[at]]);
    const cells = (matrix: Associations['mean']) =>
      Float64Array.from(order, (at) => matrix[firsts[at]][seconds[at]]);
    return new ResultTable([
      { name: 'level', values: new Array<string>(count).fill(this.level) },
      { name: 'species1', values: names(firsts) },
      { name: 'species2', values: names(seconds) },
      { name: 'mean', values: cells(this.mean), decimals: 3 },
      { name: 'support', values: cells(this.support), decimals: 3 },
    ]);
  }

  toString(): string {
    return this.toTable().toString();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): ResultTable {
    return this.toTable();
  }
}

/** @internal */
export function levelIndex({ definition }: FitRecord, level: string | undefined): number {
  const names = definition.levels.map(({ name }) => name);
  if (names.length === 0) throw new InputError('The model has no random level, and so no associations.');
  if (level !== undefined) return indexAmong(level, names, 'level');
  if (names.length > 1) throw new InputError(`Name the level: ${names.map(quote).join(' or ')}.`);
  return 0;
}

export function* associate(
  record: FitRecord,
  level: string | undefined,
  { species, x }: AssociationOptions,
  shares?: Float32Array,
): Steps<Associations> {
  const { definition, quantities } = record;
  const index = levelIndex(record, level);
  const { name, covariates } = definition.levels[index];
  if (x && x.length !== covariates?.length) {
    const fault = covariates
      ? `needs a value for each of ${covariates.join(', ')}`
      : 'is for levels with xData';
    throw new InputError(`The option x ${fault}, and does not suit the level ${quote(name)}.`);
  }
  requireDraws(record);
  const [stored] = quantities.filter((quantity) => quantity.name === `Lambda.${index}`);
  const loadings = yield* x
    ? weightedLoadings(stored, [x])
    : omegaLoadings(stored, definition.spec.levels[index].covariates);
  return yield* correlate(name, definition.species, species, loadings, shares);
}

/** @internal `shares` is [draw, species]: how much of each species' variance the loadings hold. Default: all. */
export function* correlate(
  name: string,
  all: readonly string[],
  wanted: readonly string[] | undefined,
  { chains, shape }: StoredQuantity,
  shares?: Float32Array,
): Steps<Associations> {
  const kept = speciesAmong(all, wanted);
  const count = kept.length;
  requireMemory(64 * count ** 2, `The associations of ${count} species`, 'Ask for some species only.');
  requireHeap(16 * count ** 2, `The matrix of associations of ${formatCount(count)} species`);
  const input = { chains, factors: shape[0], species: shape[2], kept: Int32Array.from(kept), shares };
  const flat = yield* native<Record<'mean' | 'support', Float64Array>>('associations', input);
  return new Associations(
    name,
    kept.map((j) => all[j]),
    yield* splitRows(flat.mean, count),
    yield* splitRows(flat.support, count),
  );
}
