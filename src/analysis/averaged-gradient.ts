// A gradient that is averaged over the surveyed sites, each with its own other covariates and random effects: a partial
// dependence. A single site of average conditions can be unlike any real one, and lack most of the species.
import { runSliced } from '../fit/steps';
import { type Matrix, moments } from '../matrix';
import type { NewSites } from '../model/new-sites/matrices';
import { inTurns, type Pausable, repeat } from '../work/turns';
import { summariseDerived } from './derived';
import type { Setting } from './gradient-variables';
import { spread } from './holdout';
import { type AnalysisOptions, during } from './options';
import type { Posterior } from './posterior';
import { type Predicted, predictSites } from './predict-sites';
import { strided } from './tabular';

export interface Averaging {
  readonly posterior: Posterior;
  /** With only a few draws, to choose the sites by. */
  readonly sketch: Posterior;
  readonly along: readonly Setting[];
  /** These fitted sites, with the covariate set to this value. */
  readonly sitesAt: (sites: readonly number[], setting: Setting) => Pausable<NewSites>;
  readonly traits: Matrix;
  readonly probabilities: readonly number[];
  /** The two quantiles of the sites that `ofSites` gives. */
  readonly ends: readonly number[];
}

/** Every site at every point and draw would take minutes, so fewer stand in for them, the fewer the more species. */
const SITES = { least: 32, most: 200, cells: 4000, candidates: 1000 };
const PASSES = 3;

/** Herding (Welling 2009): picks a row from each stratum, so that their mean stays near 0, which is that of all rows. */
function* balanced(
  rows: readonly Float64Array[],
  strata: readonly (readonly number[])[],
): Pausable<number[]> {
  const total = new Float64Array(rows[0].length);
  const distanceWith = (row: Float64Array) => {
    let sum = 0;
    for (let k = 0; k < row.length; k++) sum += (total[k] + row[k]) ** 2;
    return sum;
  };
  const add = (row: number, sign: number) => rows[row].forEach((value, k) => (total[k] += sign * value));
  const picked = strata.map(([first]) => first);
  for (const row of picked) add(row, 1);
  yield* repeat(PASSES * strata.length, 4 * total.length * (2 + strata[0].length), (step) => {
    const at = step % strata.length;
    add(picked[at], -1);
    const distances = strata[at].map((row) => distanceWith(rows[row]));
    picked[at] = strata[at][distances.indexOf(Math.min(...distances))];
    add(picked[at], 1);
  });
  return picked;
}

/** A row for each site, with its standardised predictions. */
function* profilesOf(predictions: readonly Predicted[]): Pausable<Float64Array[]> {
  const { width, mean: first } = predictions[0];
  const rows = Array.from(
    { length: first.length / width },
    () => new Float64Array(predictions.length * width),
  );
  yield* repeat(rows[0].length, 16 * rows.length, (k) => {
    const values = strided(predictions[Math.floor(k / width)].mean, k % width, width);
    const { mean, sd } = moments(values);
    values.forEach((value, site) => (rows[site][k] = (value - mean) / sd || 0));
  });
  return rows;
}

async function predictedAt(
  { sitesAt, traits }: Averaging,
  posterior: Posterior,
  [sites, setting]: Parameters<Averaging['sitesAt']>,
  options: AnalysisOptions,
): Promise<Predicted> {
  const own = await inTurns(sitesAt(sites, setting), options.signal);
  const wanted = { kinds: ['expected'], traits, keepDraws: true, allowsInfiniteMean: true } as const;
  return predictSites(posterior, own, wanted, options);
}

/** All sites of a small survey, or else some whose predictions have the same means as those of all. */
async function standIns(averaging: Averaging, options: AnalysisOptions): Promise<number[]> {
  const { sketch, along } = averaging;
  const { sites, species } = sketch.definition;
  const count = Math.max(SITES.least, Math.min(SITES.most, Math.floor(SITES.cells / species.length)));
  const candidates = spread(sites.length, SITES.candidates);
  if (candidates.length <= count) return candidates;
  const predictions: Predicted[] = [];
  for (const setting of new Set([0.1, 0.5, 0.9].map((share) => along[Math.floor(share * along.length)])))
    predictions.push(await predictedAt(averaging, sketch, [candidates, setting], options));
  const profiles = await inTurns(profilesOf(predictions), options.signal);
  // The strata run from the poorest sites to the richest, so that the sample keeps their spread.
  const richness = predictions[0].width * (predictions.length >> 1) + species.length;
  const wealth = (at: number) => profiles[at][richness] + profiles[at][richness + 1];
  const order = [...candidates.keys()].sort((a, b) => wealth(a) - wealth(b));
  const strata = spread(order.length, count).map((first, k, all) => order.slice(first, all.at(k + 1)));
  return (await inTurns(balanced(profiles, strata), options.signal)).map((at) => candidates[at]);
}

/** [draw, column] */
function* meansOverSites({ draws, mean, width }: Predicted): Pausable<Float32Array> {
  const [sites, means] = [mean.length / width, new Float32Array((draws.length / mean.length) * width)];
  yield* repeat(draws.length / width, 2 * width, (row) => {
    const first = Math.floor(row / sites) * width;
    for (let k = 0; k < width; k++) means[first + k] += draws[row * width + k] / sites;
  });
  return means;
}

/** Each result is [point, column]. `ofSites` has the two ends of the spread of the sites' own posterior means. */
export async function averagedGradient(averaging: Averaging, options: AnalysisOptions) {
  const { posterior, along, probabilities, ends, traits } = averaging;
  const sites = await standIns(averaging, { ...options, onProgress: undefined });
  const width = traits.rows + 2 + traits.columns;
  const table = () => new Float64Array(along.length * width);
  const result = { width, mean: table(), quantiles: probabilities.map(table), ofSites: ends.map(table) };
  for (const [point, setting] of along.entries()) {
    const stretch = during(options, point / along.length, (point + 1) / along.length);
    const predicted = await predictedAt(averaging, posterior, [sites, setting], stretch);
    const means = await inTurns(meansOverSites(predicted), options.signal);
    const { quantiles } = await runSliced(summariseDerived(means, width, 1, probabilities), {
      signal: options.signal,
    });
    quantiles.forEach((values, q) => result.quantiles[q].set(values, point * width));
    const addColumn = (k: number): void => {
      const sorted = strided(predicted.mean, k, width).sort();
      result.mean[point * width + k] = moments(sorted).mean;
      ends.forEach(
        (p, q) => (result.ofSites[q][point * width + k] = sorted[Math.round(p * (sites.length - 1))]),
      );
    };
    await inTurns(repeat(width, 32 * sites.length, addColumn), options.signal);
  }
  return result;
}
