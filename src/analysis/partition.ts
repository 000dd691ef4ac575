// Which sites, and which species, go into which fold.
import type { ModelDefinition } from '../model/definition';
import { designColumns } from '../model/definition/lookup';
import { InputError } from '../support/errors';
import { Table } from '../table';
import { findName, listNames, quote, suggest } from '../text';
import { orderOf } from '../work/sorting';
import { type Pausable, repeat } from '../work/turns';
import { categorise } from './categories';
import { keyOf } from './keys';

type Labels = readonly (string | number)[];

export interface PartitionOptions {
  /** The number of folds, filled at random. Default 5. */
  readonly folds?: number;
  /** A level, or another column of the study design, whose units each stay within one fold. */
  readonly by?: string;
  /** In place of those two: a column, or a label per site. Each distinct label is a fold. */
  readonly partition?: string | readonly (string | number)[];
  /** Predicts each fold of species given the others at the held-out sites: their number, or a label per species. */
  readonly speciesFolds?: number | readonly (string | number)[];
}

const DEFAULT_FOLDS = 5;

/** Per site, a code from 0. The study design is searched first, then the covariates. */
function* codesIn(definition: ModelDefinition, name: string, argument: string): Pausable<Int32Array> {
  const design = designColumns(definition);
  const data = definition.covariates.source && Table.fromData(definition.covariates.source.tables[0]);
  const names = [...new Set([...design.keys(), ...(data?.columnNames ?? [])])];
  const found = names[findName(name, names)] as string | undefined;
  const column = found === undefined ? undefined : design.get(found);
  if (found !== undefined) {
    const labelAt = column ? (site: number) => column.levels[column.codes[site]] : data?.labelReader(found);
    const { codes, firsts } = yield* categorise(definition.sites.length, (site) => labelAt?.(site) ?? null);
    const gap = firsts.find((site) => (labelAt?.(site) ?? null) === null);
    if (gap === undefined) return codes;
    throw new InputError(
      `${argument}: the site ${quote(definition.sites[gap])} has no label in ${quote(name)}. Every site needs one.`,
    );
  }
  const known =
    names.length > 0
      ? `The fit holds ${listNames(names, 20)}.`
      : 'The fit holds none; give a number of folds.';
  throw new InputError(
    `${argument}: ${quote(name)} is no column of the study design or the covariates.${suggest(name, names)} ${known}`,
  );
}

function* codesOf(labels: Labels, count: number, argument: string, what: string): Pausable<Int32Array> {
  if (labels.length === count) return (yield* categorise(count, (at) => String(labels[at]))).codes;
  throw new InputError(
    `${argument} has ${labels.length} labels, but needs one for each of the ${count} ${what}.`,
  );
}

function distinct(codes: Int32Array): number {
  return codes.reduce((most, code) => Math.max(most, code + 1), 0);
}

/** Folds whose sizes differ by at most one. */
function* dealt(
  count: number,
  folds: number,
  seed: number,
  argument: string,
  what: string,
): Pausable<Int32Array> {
  if (folds > count || folds < 2) {
    const remedy = count < 2 ? 'It takes at least 2.' : `Give from 2 to ${count}.`;
    throw new InputError(`${argument} is ${folds}, but the number of ${what} is ${count}. ${remedy}`);
  }
  const keys = new Float64Array(count);
  yield* repeat(count, 256, (index) => (keys[index] = keyOf(`${seed} ${argument} ${index}`)));
  const result = new Int32Array(count);
  (yield* orderOf(keys)).forEach((index, rank) => (result[index] = rank % folds));
  return result;
}

function atLeastTwo(codes: Int32Array, argument: string): Int32Array {
  if (distinct(codes) >= 2) return codes;
  throw new InputError(
    `${argument} gives only one fold, which leaves nothing to learn from. Give at least two.`,
  );
}

/** Each site's fold, from 0. */
export function* sitePartition(
  definition: ModelDefinition,
  options: PartitionOptions,
  seed: number,
): Pausable<Int32Array> {
  const { folds, by, partition } = options;
  const sites = definition.sites.length;
  if (partition !== undefined) {
    if (folds !== undefined || by !== undefined) {
      throw new InputError(
        'partition already says what the folds are. Leave out folds and by, or partition.',
      );
    }
    const codes =
      typeof partition === 'string'
        ? yield* codesIn(definition, partition, 'partition')
        : yield* codesOf(partition, sites, 'partition', 'sites');
    return atLeastTwo(codes, 'partition');
  }
  const units =
    by === undefined ? new Int32Array(sites).map((_, site) => site) : yield* codesIn(definition, by, 'by');
  const count = distinct(units);
  const what = by === undefined ? 'sites' : `units of ${quote(by)}`;
  const foldOfUnit = yield* dealt(count, folds ?? Math.min(DEFAULT_FOLDS, count), seed, 'folds', what);
  return units.map((unit) => foldOfUnit[unit]);
}

/** Each species' fold, from 0. */
export function* speciesPartition(
  species: number,
  speciesFolds: number | Labels,
  seed: number,
): Pausable<Int32Array> {
  return typeof speciesFolds === 'number'
    ? yield* dealt(species, speciesFolds, seed, 'speciesFolds', 'species')
    : atLeastTwo(yield* codesOf(speciesFolds, species, 'speciesFolds', 'species'), 'speciesFolds');
}
