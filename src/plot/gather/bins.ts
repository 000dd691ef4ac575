// Means of a response over stretches of a covariate that hold about as many sites each.
import { orderOf } from '../../work/sorting';
import type { Pausable } from '../../work/turns';
import type { Point } from '../draw/labels';

const BINS = { most: 10, leastSites: 8 };

/** The sites of each stretch. Equal values stay together. */
export function* binsOf(values: Float64Array): Pausable<number[][]> {
  const order = yield* orderOf(values);
  const size = values.length / Math.max(2, Math.min(BINS.most, Math.floor(values.length / BINS.leastSites)));
  const bins: number[][] = [[]];
  order.forEach((site, rank) => {
    const last = bins[bins.length - 1];
    const isFull = last.length >= Math.floor(size) && values.length - rank >= size / 2;
    if (isFull && values[site] > values[order[rank - 1]]) bins.push([site]);
    else last.push(site);
  });
  return bins;
}

export function binnedMeans(bins: readonly number[][], x: Float64Array, y: Float64Array): Point[] {
  return bins.flatMap((sites) => {
    const sums = { count: 0, x: 0, y: 0 };
    for (let at = 0; at < sites.length; at++) {
      if (Number.isNaN(y[sites[at]])) continue;
      sums.count++;
      sums.x += x[sites[at]];
      sums.y += y[sites[at]];
    }
    return sums.count > 0 ? { x: sums.x / sums.count, y: sums.y / sums.count } : [];
  });
}
