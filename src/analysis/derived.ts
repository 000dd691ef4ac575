// Summaries and diagnostics of quantities that are worked out from the draws.
import { diagnose, type Diagnostics } from '../fit/cells';
import { splitIntoChains } from '../fit/pooling';
import type { Steps } from '../fit/steps';

/** `values` is [draw, quantity], chain after chain. */
export function summariseDerived(
  values: Float32Array,
  quantities: number,
  chains: number,
  probabilities: readonly number[],
): Steps<Diagnostics> {
  const cells = new Int32Array(quantities).map((_, at) => at);
  const left = { chains: splitIntoChains(values, chains), size: quantities, step: 0, cells };
  const range = { first: 0, every: 1, count: values.length / quantities / chains };
  return diagnose([{ left, terms: 1, ...range }], probabilities);
}
