// A level's latent factors, as an ordination and as values on a map.
import type { FittedModel } from '../fit/fitted-model';
import { runSliced, type WorkOptions } from '../fit/steps';
import { columnOf, columnsOf, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { call } from '../native';
import { options as optionsRule, text } from '../options/rules';
import { ResultTable } from '../output/result-table';
import type { LevelSpec } from '../spec/spec';
import { InputError } from '../support/errors';
import { findName, listNames, quote, suggest } from '../text';
import { listOf, repeat } from '../work/turns';
import { ANALYSIS_RULES, type AnalysisOptions, positiveCount } from './options';
import { Posterior } from './posterior';
import type { Ordination, SpatialFactors } from './results';
import { standardisedDraws } from './standardised';
import { tabular } from './tabular';

export interface LevelOptions extends AnalysisOptions {
  /** Default: the suitable level with the most units. */
  readonly level?: string;
}

export interface OrdinationOptions extends LevelOptions {
  /** Default 2. */
  readonly axes?: number;
}

const LEVEL_RULES = { ...ANALYSIS_RULES, level: text('the name of a level') };

function chooseLevel(
  { levels, spec }: ModelDefinition,
  name: string | undefined,
  what: 'random' | 'spatial',
) {
  const suitable = [...levels.keys()].filter((r) => what === 'random' || spec.levels[r].space);
  if (suitable.length === 0) throw new InputError(`The model has no ${what} level, and so no such factors.`);
  if (name === undefined)
    return suitable.reduce((a, b) => (spec.levels[b].units > spec.levels[a].units ? b : a));
  const names = suitable.map((r) => levels[r].name);
  const at = findName(name, names);
  if (at >= 0) return suitable[at];
  throw new InputError(
    `level: the model has no ${what} level ${quote(name)}.${suggest(name, names)} It has ${listNames(names)}.`,
  );
}

/** The mean of each column of xData, or a single 1. */
export function meanCovariates({ covariates }: LevelSpec): Float64Array {
  return Float64Array.from(covariates ? columnsOf(covariates).map((column) => moments(column).mean) : [1]);
}

async function standardisedLevel(posterior: Posterior, r: number, work: WorkOptions) {
  const level = await runSliced(posterior.level(r), work);
  return {
    ...level,
    loadings: await standardisedDraws(posterior.definition, 'Lambda', level.loadings, work),
  };
}

/** With `xData`, the loadings are those at its means. */
export async function ordination(fit: FittedModel, options: OrdinationOptions = {}): Promise<Ordination> {
  const given = optionsRule({ ...LEVEL_RULES, axes: positiveCount }).check(options, '');
  const { species, levels, spec } = fit.definition;
  const r = chooseLevel(fit.definition, given.level, 'random');
  const posterior = new Posterior(fit, given);
  const output = await call<{ axes: { share: number; scores: Float64Array; loadings: Float64Array }[] }>(
    'ordination',
    {
      draws: posterior.draws,
      species: species.length,
      level: await standardisedLevel(posterior, r, given),
      covariates: meanCovariates(spec.levels[r]),
      axes: given.axes ?? 2,
    },
    given,
  );
  const { name: level, units } = levels[r];
  const axisAt = (k: number) => {
    const { share, scores, loadings } = output.axes[k];
    return { share, scores: [...scores], loadings: [...loadings] };
  };
  const axes = await runSliced(listOf(output.axes.length, 16 * units.length, axisAt), given);
  const toTable = () =>
    new ResultTable([
      { name: 'name', values: [...units, ...species] },
      { name: 'kind', values: [...units.map(() => 'unit'), ...species.map(() => 'species')] },
      ...axes.map(({ scores, loadings }, k) => ({ name: `axis ${k + 1}`, values: [...scores, ...loadings] })),
    ]);
  return tabular({ level, units: [...units], species: [...species], axes }, toTable);
}

type Factors = Pick<SpatialFactors, 'factors' | 'sharedRange' | 'timeRange'>;

function withInterval(draws: ArrayLike<number>): NonNullable<Factors['sharedRange']> {
  const sorted = Float64Array.from(draws).sort();
  const [lower, upper] = [0.025, 0.975].map((p) => sorted[Math.round(p * (sorted.length - 1))]);
  return { mean: moments(sorted).mean, lower, upper };
}

async function rankedFactors(fit: FittedModel, r: number, given: LevelOptions): Promise<Factors> {
  const { units } = fit.definition.levels[r];
  const posterior = new Posterior(fit, given);
  const { draws } = posterior;
  const { factors: count, loadings, scores = [], ranges = [] } = await standardisedLevel(posterior, r, given);
  const perFactor = loadings.length / draws / count;
  const sums = Array.from({ length: count }, () => ({
    scores: new Float64Array(units.length),
    range: 0,
    spatial: 0,
    variance: 0,
  }));
  const add = (at: number): void => {
    const own = sums[at % count];
    for (let unit = 0; unit < units.length; unit++) own.scores[unit] += scores[at * units.length + unit];
    for (let k = 0; k < perFactor; k++) own.variance += loadings[at * perFactor + k] ** 2;
    own.range += ranges[at];
    own.spatial += Number(ranges[at] > 0);
  };
  await runSliced(repeat(draws * count, units.length + perFactor, add), given);
  const total = sums.reduce((sum, { variance }) => sum + variance, 0);
  const factorAt = (h: number) => ({
    scores: [...sums[h].scores.map((sum) => sum / draws)],
    range: sums[h].range / draws,
    spatialSupport: sums[h].spatial / draws,
    share: total > 0 ? sums[h].variance / total : 0,
  });
  return { factors: await runSliced(listOf(count, 16 * units.length, factorAt), given) };
}

/** Exchangeable factors turn from draw to draw, so the mean of any one of them is 0. */
async function principalFactors(fit: FittedModel, r: number, given: LevelOptions): Promise<Factors> {
  const {
    factors: count,
    ranges: repeated = new Float32Array(),
    timeRanges,
  } = await runSliced(new Posterior(fit, given).level(r), given);
  const ranges = Float64Array.from({ length: repeated.length / count }, (_, draw) => repeated[draw * count]);
  const sharedRange = withInterval(ranges);
  const spatialSupport = ranges.filter((range) => range > 0).length / ranges.length;
  const { axes } = await ordination(fit, { ...given, level: fit.levels[r], axes: count });
  return {
    sharedRange,
    ...(timeRanges && { timeRange: withInterval(timeRanges) }),
    factors: axes.map(({ scores, share }) => ({ scores, range: sharedRange.mean, spatialSupport, share })),
  };
}

export async function spatialFactors(fit: FittedModel, options: LevelOptions = {}): Promise<SpatialFactors> {
  const given = optionsRule(LEVEL_RULES).check(options, '');
  const r = chooseLevel(fit.definition, given.level, 'spatial');
  const { name: level, units, coordinates: dimensions = [] } = fit.definition.levels[r];
  const { space, loadings } = fit.definition.spec.levels[r];
  const found = await (loadings.kind === 'exchangeable' ? principalFactors : rankedFactors)(fit, r, given);
  const places = space?.coordinates;
  const coordinates = places ? dimensions.map((name, k) => ({ name, values: [...columnOf(places, k)] })) : [];
  const toTable = () =>
    new ResultTable([
      { name: level, values: units },
      ...coordinates,
      ...found.factors.map(({ scores: values }, h) => ({ name: `factor ${h + 1}`, values })),
    ]);
  return tabular(
    { level, units: [...units], coordinates, longlat: space?.longlat === true, ...found },
    toTable,
  );
}
