// Tests whether sums of residuals are larger than chance allows. If units are independent, the sign of each unit's
// residuals is as good as arbitrary. All its species change sign together, which keeps their correlations.
import { moments } from '../../matrix';
import { inStretches, listOf, type Pausable } from '../../work/turns';
import { scrambled } from '../keys';
import { normalTail } from '../normal';

/** The statistic is the sum of the squared sums, plus the products of the sums that are `neighbours`. */
export interface Sums {
  readonly count: number;
  /** In each layer, a site adds its residuals, times its weight, to one sum, or to none if -1. */
  readonly layers: readonly { readonly sumOfSite: Int32Array; readonly weights?: Float64Array }[];
  /** Pairs of sums, one after another. */
  readonly neighbours?: Int32Array;
  /** By pair, the weight of its product. Default 1. */
  readonly closeness?: Float64Array;
  /** Leaves the squares out. */
  readonly onlyNeighbours?: boolean;
}

export interface FlipResult {
  /** The statistic less its mean under independence, summed over species. */
  readonly excess: number;
  readonly pValue: number;
  /** By species, in standard deviations. */
  readonly departures: Float64Array;
}

const FLIPS = { least: 99, most: 499, values: 1e8 };

function* statistic(
  residuals: Float64Array,
  signs: Int8Array,
  { layers, neighbours = new Int32Array(), closeness, onlyNeighbours }: Sums,
  sums: Float64Array,
): Pausable<Float64Array> {
  const width = residuals.length / signs.length;
  yield* inStretches(sums.length, 1, (start, end) => sums.fill(0, start, end));
  for (const layer of layers) {
    yield* accumulate(residuals, signs, layer, sums);
    if (!layer.weights) yield* centre(sums, layer.sumOfSite, width);
  }
  const result = new Float64Array(width);
  if (!onlyNeighbours) yield* addSquares(sums, result);
  yield* addProducts(sums, neighbours, closeness, result);
  return result;
}

function accumulate(from: Float64Array, signs: Int8Array, layer: Sums['layers'][number], to: Float64Array) {
  const width = from.length / signs.length;
  return inStretches(signs.length, width, (first, end) => {
    for (let site = first; site < end; site++) {
      const start = layer.sumOfSite[site] * width;
      const weight = signs[site] * (layer.weights?.[site] ?? 1);
      if (start >= 0) for (let j = 0; j < width; j++) to[start + j] += weight * from[site * width + j];
    }
  });
}

/** The fit has centred the real residuals, so flipped ones must be centred too, or they would seem more alike. */
function* centre(sums: Float64Array, sumOfSite: Int32Array, width: number): Pausable<void> {
  const [sizes, totals] = [new Float64Array(sums.length / width), new Float64Array(width)];
  sumOfSite.forEach((sum) => sum >= 0 && sizes[sum]++);
  const sites = sizes.reduce((all, size) => all + size, 0);
  yield* inStretches(sizes.length, width, (first, end) => {
    for (let at = first * width; at < end * width;) for (let j = 0; j < width; j++) totals[j] += sums[at++];
  });
  yield* inStretches(sizes.length, width, (first, end) => {
    for (let sum = first, at = first * width; sum < end; sum++)
      for (let j = 0; j < width; j++) sums[at++] -= (totals[j] * sizes[sum]) / sites;
  });
}

function addSquares(sums: Float64Array, result: Float64Array): Pausable<void> {
  const width = result.length;
  return inStretches(sums.length / width, width, (first, end) => {
    for (let at = first * width; at < end * width;)
      for (let j = 0; j < width; j++) result[j] += sums[at++] ** 2;
  });
}

function addProducts(
  sums: Float64Array,
  pairs: Int32Array,
  closeness: Sums['closeness'],
  result: Float64Array,
): Pausable<void> {
  return inStretches(pairs.length / 2, result.length, (first, end) => {
    for (let at = 2 * first; at < 2 * end; at += 2) {
      const [a, b] = [pairs[at] * result.length, pairs[at + 1] * result.length];
      const weight = closeness?.[at / 2] ?? 1;
      for (let j = 0; j < result.length; j++) result[j] += weight * sums[a + j] * sums[b + j];
    }
  });
}

/** The upper tail of the gamma distribution with the flips' first three moments, by Wilson and Hilferty. */
function tailOf(observed: number, flipped: Float64Array): number {
  const { mean, sd } = moments(flipped);
  if (!(sd > 1e-9 * Math.abs(mean))) return 1;
  const z = (observed - mean) / sd;
  const skew = flipped.reduce((sum, value) => sum + ((value - mean) / sd) ** 3, 0) / flipped.length;
  if (skew < 0.01) return normalTail(z);
  return normalTail((6 / skew) * (Math.cbrt(1 + (skew * z) / 2) - 1) + skew / 6);
}

/** `residuals` is [site, species]. */
export function* flipTest(
  residuals: Float64Array,
  unitOfSite: Int32Array,
  design: Sums,
  seed: number,
): Pausable<FlipResult> {
  const width = residuals.length / unitOfSite.length;
  const work = design.layers.length * residuals.length + (width * (design.neighbours?.length ?? 0)) / 2;
  const flips = Math.max(FLIPS.least, Math.min(FLIPS.most, Math.floor(FLIPS.values / work)));
  const [signs, sums] = [new Int8Array(unitOfSite.length).fill(1), new Float64Array(design.count * width)];
  const observed = yield* statistic(residuals, signs, design, sums);
  const flipped: Float64Array[] = [];
  for (let flip = 0; flip < flips; flip++) {
    const key = scrambled(scrambled(seed) + flip + 1);
    unitOfSite.forEach((unit, site) => (signs[site] = scrambled(key + scrambled(unit + 1)) & 1 ? 1 : -1));
    flipped.push(yield* statistic(residuals, signs, design, sums));
  }
  const total = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0);
  const totals = Float64Array.from(flipped, total);
  const departures = yield* listOf(width, 16 * flips, (j) => {
    const { mean, sd } = moments(Float64Array.from(flipped, (values) => values[j]));
    return sd > 0 ? (observed[j] - mean) / sd : 0;
  });
  return {
    excess: total(observed) - moments(totals).mean,
    pValue: tailOf(total(observed), totals),
    departures: Float64Array.from(departures),
  };
}
