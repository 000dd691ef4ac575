// Which sites, and which species, go into which fold, and what question those folds answer.
import type { ModelDefinition } from '../../model/definition';
import { randomEffects } from '../../model/definition/random-effects';
import { either, flag, list, number, text } from '../../options/rules';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { formatDay, type Table } from '../../table';
import { listNames, quote } from '../../text';
import { orderOf } from '../../work/sorting';
import { type Pausable, repeat } from '../../work/turns';
import { categorise } from '../categories';
import { keyOf } from '../keys';
import type { FoldDesign } from '../results';
import {
  columnNamed,
  numericColumn,
  placeCodes,
  placesOf,
  rankedCodes,
  SITE_COLUMN_RULES,
  type SiteColumn,
  type SiteColumnOptions,
  siteColumnsOf,
  spatialDimensions,
  timeOf,
} from '../site-columns';
import { blocksOf } from './blocks';

type Labels = readonly (string | number)[];

/** Give at most one of `by`, `blocks`, `last` and `partition`. With no option at all, the folds follow the model. */
export interface PartitionOptions extends SiteColumnOptions {
  /** The number of folds. Default 5. Given alone, it fills them with sites at random. */
  readonly folds?: number;
  /** A level, or another column, whose units each stay within one fold. */
  readonly by?: string;
  /** Holds out spatial blocks: `true` for four to a fold, or their number. */
  readonly blocks?: boolean | number;
  /** A column of years or dates. Each of its last periods is a fold, and is forecast from earlier sites alone. */
  readonly last?: string;
  /** A column, or a label per site. Each distinct label is a fold. */
  readonly partition?: string | readonly (string | number)[];
  /** Predicts each fold of species given the others at the held-out sites: their number, or a label per species. */
  readonly speciesFolds?: number | readonly (string | number)[];
}

const labels = list(either(text(), number()), 'a list of labels');
const foldCount = number({ whole: true, min: 2 });

/** @internal */
export const PARTITION_RULES = {
  ...SITE_COLUMN_RULES,
  folds: foldCount,
  by: text('the name of a column'),
  blocks: either(flag, foldCount),
  last: text('the name of a column'),
  partition: either(text('the name of a column'), labels),
  speciesFolds: either(foldCount, labels),
};

export interface Folding {
  readonly design: FoldDesign;
  readonly question: string;
  /** Each site's fold, from 0, or -1 if it is never held out. With `last`, a fold's fit lacks the later folds too. */
  readonly partition: Int32Array;
  /** The sites that are held out as one, and so are no independent tests of the model. */
  readonly clusters: Int32Array;
}

type Given = Omit<PartitionOptions, 'data'> & { readonly data?: Table };

const DEFAULT_FOLDS = 5;
const BLOCKS_PER_FOLD = 4;
const LEAST_PLACES = { perBlock: 4, forDefault: 20 };

function refuseGap({ sites }: ModelDefinition, codes: Int32Array, argument: string, what: string): void {
  const gap = codes.indexOf(-1);
  if (gap >= 0)
    throw new InputError(`${argument}: the site ${quote(sites[gap])} has no ${what}. Every site needs one.`);
}

/** Per site, a code from 0. */
function* codesIn(definition: ModelDefinition, column: SiteColumn, argument: string): Pausable<Int32Array> {
  const { name, categories, values = new Float64Array() } = column;
  const codes = categories?.codes ?? (yield* rankedCodes(values)).codes;
  refuseGap(definition, codes, argument, `label in ${quote(name)}`);
  return (yield* categorise(codes.length, (site) => String(codes[site]))).codes;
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

function* dealtUnits(units: Int32Array, folds: number | undefined, seed: number, what: string) {
  const count = distinct(units);
  const foldOfUnit = yield* dealt(count, folds ?? Math.min(DEFAULT_FOLDS, count), seed, 'folds', what);
  return { partition: units.map((unit) => foldOfUnit[unit]), clusters: units };
}

function* randomFolds(definition: ModelDefinition, { folds }: Given, seed: number): Pausable<Folding> {
  const { length } = definition.sites;
  const shared = randomEffects(definition).filter(({ units, spec }) => units.length < length || spec?.space);
  const known =
    shared.length > 0 ? `, given what other sites tell of ${listNames(shared.map(({ name }) => name))}` : '';
  return {
    design: 'random',
    question: `How well does the model predict new sites among those surveyed${known}?`,
    ...(yield* dealtUnits(Int32Array.from(definition.sites.keys()), folds, seed, 'sites')),
  };
}

function* blockFolds(
  definition: ModelDefinition,
  columns: readonly SiteColumn[],
  given: Given,
): Pausable<Folding> {
  const places = placesOf(definition, columns, given.coordinates);
  if (!places) {
    throw new InputError(
      'blocks needs to know where the sites are, and the fit has no columns such as x and y. ' +
        'Name them in coordinates, and give them as data if the model was not given them.',
    );
  }
  const { codes, x, y } = yield* placeCodes(places);
  refuseGap(definition, codes, 'blocks', `place in ${listNames(places.names)}`);
  const asked = typeof given.blocks === 'number' ? given.blocks : undefined;
  const { folds = Math.max(2, Math.min(DEFAULT_FOLDS, asked ?? x.length)) } = given;
  const perFold = Math.floor(x.length / (folds * LEAST_PLACES.perBlock));
  const count = asked ?? folds * Math.max(1, Math.min(BLOCKS_PER_FOLD, perFold));
  if (count > x.length || count < folds) {
    throw new InputError(
      `There cannot be ${counted(count, 'block')} with ${counted(folds, 'fold')} and ${counted(x.length, 'place')}. ` +
        'Each fold needs a block, and each block a place.',
    );
  }
  const { blockOfPlace, width } = yield* blocksOf(x, y, count);
  const clusters = codes.map((place) => blockOfPlace[place]);
  const unit = places.areKilometres
    ? ' km across'
    : ` across (in the units of ${places.names.join(' and ')})`;
  return {
    design: 'blocks',
    question: `How well does the model predict in unsurveyed areas about ${Number(width.toPrecision(2))}${unit}?`,
    partition: clusters.map((block) => block % folds),
    clusters,
  };
}

/** The last quarter of the times, or one time for each fold if that is more. */
function* lastFolds(
  definition: ModelDefinition,
  columns: readonly SiteColumn[],
  name: string,
  asked?: number,
) {
  const column = numericColumn(columns, name, 'last');
  const { codes, distinct: times } = yield* rankedCodes(column.values);
  refuseGap(definition, codes, 'last', `value of ${quote(column.name)}`);
  const folds = asked ?? Math.max(1, Math.min(DEFAULT_FOLDS, Math.floor(times.length / 2)));
  if (folds >= times.length) {
    throw new InputError(
      `last: ${quote(column.name)} has ${counted(times.length, 'value')}, which leaves no earlier one to forecast ` +
        `${counted(folds, 'fold')} from. Give fewer folds, or another column.`,
    );
  }
  const perFold = Math.max(1, Math.floor(times.length / (4 * folds)));
  const first = times.length - folds * perFold;
  const start = column.isDate ? formatDay(times[first]) : times[first];
  return {
    design: 'last',
    question: `How well does the model forecast each period from ${start} on (by ${quote(column.name)}), from earlier sites alone?`,
    partition: codes.map((time) => (time < first ? -1 : Math.floor((time - first) / perFold))),
    clusters: codes,
  } satisfies Folding;
}

/** What the model's own random effects suggest: its coarsest grouping, else its space, else its time. */
function followingDesign(definition: ModelDefinition, columns: readonly SiteColumn[]): Given {
  const effects = randomEffects(definition);
  const sizes = effects.map(({ unitOfSite }) => new Set(unitOfSite).size);
  const grouping = [...effects.keys()]
    .filter((r) => !effects[r].spec?.space && columns.some(({ name }) => name === effects[r].name))
    .filter((r) => sizes[r] >= DEFAULT_FOLDS && sizes[r] <= 0.8 * definition.sites.length)
    .sort((a, b) => sizes[a] - sizes[b])
    .at(0);
  if (grouping !== undefined) return { by: effects[grouping].name };
  const dimensions = definition.levels.map((_, r) => spatialDimensions(definition, r));
  if (dimensions.some((count, r) => count >= 2 && sizes[r] >= LEAST_PLACES.forDefault))
    return { blocks: true };
  const series = definition.levels.find((_, r) => dimensions[r] === 1 && sizes[r] >= 2 * DEFAULT_FOLDS);
  const time = timeOf(columns.filter(({ name }) => name === series?.coordinates?.[0]));
  return time ? { last: time.name } : {};
}

export function* foldingOf(definition: ModelDefinition, options: Given, seed: number): Pausable<Folding> {
  const ways = (['partition', 'by', 'blocks', 'last'] as const).filter(
    (way) => (options[way] ?? false) !== false,
  );
  if (ways.length > 1)
    throw new InputError(`${ways[0]} already says what the folds are. Leave out ${ways[1]}, or ${ways[0]}.`);
  if (options.partition !== undefined && options.folds !== undefined)
    throw new InputError('partition already says what the folds are. Leave out folds, or partition.');
  if (options.coordinates && !options.blocks)
    throw new InputError('coordinates is for spatial folds. Give blocks too, or leave it out.');
  const columns = yield* siteColumnsOf(definition, options.data);
  const isOpen = ways.length === 0 && options.folds === undefined && options.blocks === undefined;
  const given = isOpen ? followingDesign(definition, columns) : options;
  const { by, last, partition, folds } = given;
  if (given.blocks) return yield* blockFolds(definition, columns, given);
  if (last !== undefined) return yield* lastFolds(definition, columns, last, folds);
  if (by !== undefined) {
    const column = columnNamed(columns, by, 'by');
    const what = `units of ${quote(column.name)}`;
    const units = yield* dealtUnits(yield* codesIn(definition, column, 'by'), folds, seed, what);
    return { design: 'groups', question: `How well does the model predict in new ${what}?`, ...units };
  }
  if (partition === undefined) return yield* randomFolds(definition, given, seed);
  const isColumn = typeof partition === 'string';
  const codes = isColumn
    ? yield* codesIn(definition, columnNamed(columns, partition, 'partition'), 'partition')
    : yield* codesOf(partition, definition.sites.length, 'partition', 'sites');
  return {
    design: 'given',
    question: `How well does the model predict each ${isColumn ? `value of ${quote(partition)}` : 'of the given folds'} from the others?`,
    partition: atLeastTwo(codes, 'partition'),
    clusters: codes,
  };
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
