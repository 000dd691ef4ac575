// Predictions along one covariate, for the species and for the community.
import type { FittedModel } from '../fit/fitted-model';
import { indexAmong } from '../fit/selection';
import { moments, zeros } from '../matrix';
import { choice, either, flag, list, named, number, options as optionsRule, text } from '../options/rules';
import { ResultTable } from '../output/result-table';
import { InputError } from '../support/errors';
import { formatDay } from '../table';
import { quote } from '../text';
import { atOnce, inTurns, listOf } from '../work/turns';
import { averagedGradient } from './averaged-gradient';
import { CarriedMeans } from './carried-means';
import { type Course, gradientSites } from './gradient-sites';
import {
  holdsDates,
  type Setting,
  settingOf,
  type Variable,
  variablesOf,
  varies,
} from './gradient-variables';
import { courseWarnings, placeWarnings } from './gradient-warnings';
import { spread } from './holdout';
import { DEFAULT_INTERVAL, endsOf, intervalRule, SEEDED_RULES, type SeededOptions } from './options';
import { Posterior } from './posterior';
import { predictSites } from './predict-sites';
import type { Band, Gradient } from './results';
import { strided, tabular } from './tabular';
import { traitsOf } from './traits';

export interface GradientOptions extends SeededOptions {
  /** A variable of the data, as the formula names it before any transformation. */
  readonly covariate: string;
  /**
   * The other variables stay at their mean or commonest level (the default), or follow this one as in the data.
   * `averaged` gives the mean over the surveyed sites, each with its own other variables and random effects.
   */
  readonly others?: 'fixed' | 'following' | 'averaged';
  /** Values for some of the other variables. A date is text, such as `2021-05-31`. */
  readonly at?: Readonly<Record<string, number | string | boolean>>;
  /** The number of points over the covariate's range. Default 30, or if averaged 20, closer where the sites are. A factor has one for each level. */
  readonly points?: number;
  /** In place of `points`. */
  readonly values?: readonly (number | string | boolean)[];
  /** Adds the posterior median, which a table then shows in place of the mean. */
  readonly median?: boolean;
  /** Default 0.95. */
  readonly interval?: number;
  /**
   * Predicts for a typical new unit, whose random effects are at their expected value. The bands then show how
   * uncertain the effect is. By default they also hold the spread between units.
   */
  readonly typical?: boolean;
  /** By level, a unit of the fit or the place of a new one. Default: a new unit, far from all others. */
  readonly units?: Readonly<Record<string, string>>;
  readonly coordinates?: Readonly<Record<string, readonly number[]>>;
}

const DEFAULT_POINTS = 30;
/** An averaged gradient predicts many sites at each point. */
const AVERAGED = { points: 20, draws: 200, sketchDraws: 4 };

/** @internal */
export const OTHERS = ['fixed', 'following', 'averaged'] as const;

const setting = either(number(), text(), flag);
const rule = optionsRule(
  {
    ...SEEDED_RULES,
    covariate: text('the name of a covariate'),
    others: choice(...OTHERS),
    at: named(setting, 'an object of values keyed by covariate'),
    points: number({ whole: true, min: 2, max: 10_000 }),
    values: list(setting),
    median: flag,
    typical: flag,
    interval: intervalRule,
    units: named(text('the name of a unit'), 'an object of units keyed by level'),
    coordinates: named(list(number()), 'an object of places keyed by level'),
  },
  ['covariate'],
);

/** A variable comes once for each table that holds it. */
function byName(all: readonly Variable[]): Map<string, Variable[]> {
  const copies = new Map<string, Variable[]>();
  for (const variable of all) copies.set(variable.name, [...(copies.get(variable.name) ?? []), variable]);
  return copies;
}

/** Names may be spelt loosely, so two can stand for the same thing. */
function rekeyed<Key, Value>(
  option: string,
  given: ReadonlyMap<string, Value> | undefined,
  keyOf: (name: string) => Key,
): Map<Key, Value> {
  const values = new Map<Key, Value>();
  for (const [name, value] of given ?? []) {
    const key = keyOf(name);
    if (values.has(key))
      throw new InputError(`${option} gives ${quote(name)} twice, in two spellings. Keep one.`);
    values.set(key, value);
  }
  return values;
}

/** Moves the inner points halfway to the quantiles, so that a few suffice where a skewed covariate has its sites. */
function towardsSites(even: readonly number[], values: Float64Array): number[] {
  const sorted = Float64Array.from(spread(values.length, 1000), (site) => values[site]).sort();
  const last = even.length - 1;
  return even.map((point, k) =>
    k % last === 0 ? point : (point + sorted[Math.floor((k * sorted.length) / last)]) / 2,
  );
}

/** The levels of a factor, or numbers from the least to the greatest, or just those two if there are no others. */
function settingsAlong(
  copies: readonly Variable[],
  points: number | undefined,
  isAveraged = false,
): Setting[] {
  const numbers = copies.flatMap((copy) => (copy.kind === 'number' ? [copy.values] : []));
  const levels = copies.flatMap((copy) => (copy.kind === 'factor' ? copy.settings : []));
  if (levels.length > 0) return [...new Set(levels)];
  const { min, max } = moments(...numbers);
  if (min === max) return [min];
  const isBinary = numbers.every((values) => values.every((value) => value === min || value === max));
  const count = points ?? (isBinary ? 2 : isAveraged ? AVERAGED.points : DEFAULT_POINTS);
  const even = Array.from({ length: count }, (_, k) =>
    k === count - 1 ? max : min + ((max - min) * k) / (count - 1),
  );
  const along = isAveraged && points === undefined ? towardsSites(even, numbers[0]) : even;
  const takesWholeDays = holdsDates(copies[0]) && numbers.every((days) => days.every(Number.isInteger));
  return takesWholeDays ? [...new Set(along.map(Math.round))] : along;
}

/** The variables that differ between the sites, which are those that a gradient can follow. */
export function gradientCovariates(fit: FittedModel): string[] {
  const copies = byName(Object.values(atOnce(variablesOf(fit.definition))).flat(2));
  return [...copies]
    .filter(([, own]) => own.some(varies) || settingsAlong(own, 2).length > 1)
    .map(([name]) => name);
}

function tableOf(result: Omit<Gradient, 'toTable' | 'toString'>): ResultTable {
  const { covariate, dates, values } = result;
  const bands = [
    ...result.species.map((band) => ({ ...band, kind: 'species' })),
    { ...result.richness, kind: 'community', name: 'richness' },
    { ...result.total, kind: 'community', name: 'total' },
    ...result.traits.map((band) => ({ ...band, kind: 'trait' })),
  ];
  const repeated = (key: 'name' | 'kind') => ({
    name: key,
    values: bands.flatMap((band) => values.map(() => band[key])),
  });
  return new ResultTable(
    [
      repeated('name'),
      repeated('kind'),
      { name: covariate, values: bands.flatMap<number | string>(() => dates ?? values) },
      ...([result.total.median ? 'median' : 'mean', 'lower', 'upper'] as const).map((name) => ({
        name,
        values: bands.flatMap((band) => band[name] ?? []),
      })),
    ],
    result.warnings,
  );
}

const isSet = (option?: boolean | ReadonlyMap<string, unknown>) =>
  typeof option === 'object' ? option.size > 0 : option === true;

export async function gradient(fit: FittedModel, options: GradientOptions): Promise<Gradient> {
  const given = rule.check(options, '');
  const { interval = DEFAULT_INTERVAL, median = false } = given;
  const { definition } = fit;
  const variables = await inTurns(variablesOf(definition), given.signal);
  const copies = byName(Object.values(variables).flat(2));
  const names = gradientCovariates(fit);
  if (names.length === 0) throw new InputError('The model has no covariate that varies, and so no gradient.');
  const nameOf = (name: string, among: readonly string[]) => among[indexAmong(name, among, 'covariate')];
  const covariate = nameOf(given.covariate, names);
  const own = copies.get(covariate) ?? [];
  const at = rekeyed('at', given.at, (name) => nameOf(name, [...copies.keys()]));
  if (at.has(covariate))
    throw new InputError(`at: ${quote(covariate)} is the gradient itself. Use values for it.`);
  if (given.values && (given.values.length === 0 || given.points !== undefined)) {
    throw new InputError('values must hold at least one value, and takes the place of points.');
  }
  const isAveraged = given.others === 'averaged';
  const ofUnit = (['typical', 'units', 'coordinates'] as const).find((key) => isSet(given[key]));
  if (isAveraged && ofUnit)
    throw new InputError(
      `An averaged gradient is of the fitted units, so it has no use for ${ofUnit}. Leave it out.`,
    );
  const along =
    given.values?.map((value) => settingOf(own[0], value, 'values')) ??
    settingsAlong(own, given.points, isAveraged);
  const levelOf = (name: string) => indexAmong(name, fit.levels, 'level');
  const course = {
    covariate,
    along,
    at,
    follows: given.others === 'following',
    units: rekeyed('units', given.units, levelOf),
    coordinates: rekeyed('coordinates', given.coordinates, levelOf),
  };
  const sitesOf = (more: Partial<Course>) =>
    gradientSites(definition, variables, own[0], { ...course, ...more });
  const { species } = definition;
  const traits = traitsOf(definition);
  const { maxDraws = isAveraged ? AVERAGED.draws : undefined } = given;
  const posterior = new Posterior(fit, { ...given, maxDraws });
  const carried = median ? undefined : new CarriedMeans(definition, posterior.draws);
  const wanted = {
    probabilities: [...endsOf(interval), ...(carried?.probabilities ?? [0.5])],
    traits: traits?.matrix ?? zeros(species.length, 0),
  };
  const averaged =
    isAveraged &&
    (await averagedGradient(
      {
        ...wanted,
        posterior,
        sketch: new Posterior(fit, { maxDraws: AVERAGED.sketchDraws }),
        along,
        ends: endsOf(interval),
        sitesAt: (sites, setting) => sitesOf({ sites, along: sites.map(() => setting) }),
      },
      given,
    ));
  const predicted =
    averaged ||
    (await predictSites(
      posterior,
      await inTurns(sitesOf({}), given.signal),
      { ...wanted, kinds: ['expected'], allowsInfiniteMean: median, isTypical: given.typical },
      given,
    ));
  if (carried) await inTurns(carried.add(predicted), given.signal);
  const band = (column: number): Band => {
    const ofColumn = (values: Float64Array) => [...strided(values, column, predicted.width)];
    const [mean, lower, upper, middle] = [predicted.mean, ...predicted.quantiles].map(ofColumn);
    const ofSites = averaged && {
      lower: ofColumn(averaged.ofSites[0]),
      upper: ofColumn(averaged.ofSites[1]),
    };
    return { mean, ...(median && { median: middle }), lower, upper, ...(ofSites && { spread: ofSites }) };
  };
  const result = {
    covariate,
    values: own[0].kind === 'factor' ? along.map(String) : along.map(Number),
    ...(holdsDates(own[0]) && { dates: along.map((days) => formatDay(Number(days))) }),
    interval,
    species: await inTurns(
      listOf(species.length, 128 * along.length, (j) => ({ name: species[j], ...band(j) })),
      given.signal,
    ),
    richness: band(species.length),
    total: band(species.length + 1),
    traits: traits?.varying.map(({ name, column }) => ({ name, ...band(species.length + 2 + column) })) ?? [],
    warnings: [
      ...(await inTurns(courseWarnings(copies, course, given.points), given.signal)),
      ...placeWarnings(definition, course),
      ...(carried?.warnings ?? []),
    ],
  };
  return tabular(result, () => tableOf(result));
}
