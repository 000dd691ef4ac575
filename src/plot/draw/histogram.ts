import type { Range } from './chart';

export interface Bin {
  readonly from: number;
  readonly to: number;
  share: number;
}

/** The range must hold every finite value. */
export function histogram(values: readonly number[], [low, high]: Range, count: number): Bin[] {
  const width = (high - low) / count;
  const bins = Array.from({ length: count }, (_, k) => ({
    from: low + k * width,
    to: low + (k + 1) * width,
    share: 0,
  }));
  for (const value of values.filter(Number.isFinite)) {
    bins[Math.min(count - 1, Math.floor((value - low) / width))].share += 1 / values.length;
  }
  return bins;
}
