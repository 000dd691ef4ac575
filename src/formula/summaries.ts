// The functions that make one number of a column.
import { mean, sumOfSquares } from './polynomial';

export const spread = (values: Float64Array, centre: number): number =>
  Math.sqrt(sumOfSquares(values, centre) / Math.max(1, values.length - 1));

/** R's default, type 7. */
export function quantile(sorted: Float64Array, probability: number): number {
  const position = probability * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below === above ? below : (1 - (position % 1)) * below + (position % 1) * above;
}

export const range = (values: Float64Array): [number, number] => [
  values.reduce((least, value) => Math.min(least, value), Infinity),
  values.reduce((most, value) => Math.max(most, value), -Infinity),
];

export const SUMMARIES = new Map<string, (values: Float64Array) => number>([
  ['mean', mean],
  ['sd', (values) => spread(values, mean(values))],
  ['median', (values) => quantile(values.slice().sort(), 0.5)],
  ['min', (values) => range(values)[0]],
  ['max', (values) => range(values)[1]],
]);
