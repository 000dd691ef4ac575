// Quantile residuals (Dunn and Smyth 1996), from the rank of each response among simulations of it.
import type { Matrix } from '../../matrix';
import { call } from '../../native';
import { inTurns, repeat } from '../../work/turns';
import { normalDensity, normalQuantile } from '../normal';
import type { AnalysisOptions } from '../options';
import type { Posterior } from '../posterior';
import { withNewUnits } from '../renewed-units';

/** So that a fit with few draws still tells the ranks apart. */
const LEAST_SIMULATIONS = 200;

/** Each is sites × species, with NaN at a gap: the ends of a response's stretch of (0, 1), and a point in it. */
export type Ranks = Record<'lower' | 'upper' | 'point', Float64Array>;

export async function ranksOf(
  posterior: Posterior,
  responses: Matrix,
  renewed: readonly boolean[],
  options: AnalysisOptions,
): Promise<Ranks> {
  const sites = withNewUnits(posterior.definition, (r) => renewed[r]);
  const request = await inTurns(posterior.request(sites), options.signal);
  return call<Ranks>('rankResponses', { ...request, responses, simulations: LEAST_SIMULATIONS }, options);
}

/**
 * What each residual is on average over its randomisation, which the tests use since it has less noise. The result
 * is [site, species], with each species centred and 0 at a gap.
 */
export function* meanResiduals({ lower, upper }: Ranks, { rows, columns }: Matrix) {
  const heights = new Map<number, number>();
  const heightAt = (probability: number): number => {
    const height = heights.get(probability) ?? normalDensity(normalQuantile(probability));
    heights.set(probability, height);
    return height;
  };
  const result = new Float64Array(rows * columns);
  const [sums, counts] = [new Float64Array(columns), new Float64Array(columns)];
  yield* repeat(rows, 64 * columns, (i) => {
    for (let j = 0, at = i; j < columns; j++, at += rows) {
      if (Number.isNaN(lower[at])) continue;
      sums[j] += result[i * columns + j] =
        (heightAt(lower[at]) - heightAt(upper[at])) / (upper[at] - lower[at]);
      counts[j]++;
    }
  });
  yield* repeat(rows, 8 * columns, (i) => {
    for (let j = 0; j < columns; j++)
      if (!Number.isNaN(lower[i + j * rows])) result[i * columns + j] -= sums[j] / counts[j];
  });
  return result;
}
