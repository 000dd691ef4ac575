// Tells chains that sit in different modes from chains that are merely slow. Both have a high R-hat, but a
// slow chain wanders, whereas one in a mode looks converged when it is judged alone.
import type { DrawRange } from '../spec/sampling';
import type { Diagnostics } from './cells';
import type { Finding, Monitor } from './monitor';
import type { Steps } from './steps';

/** Two chains that each mix well and yet disagree about a cell. */
export interface Separation {
  readonly cell: number;
  /** Their positions among the fit's chains, and their medians. */
  readonly chains: readonly [number, number];
  readonly medians: readonly [number, number];
  /** The distance between the medians, in the chains' own standard deviations. */
  readonly gap: number;
}

const LEAST_RHAT = 1.05;
const MIXES_ALONE = { rhat: 1.05, ess: 40 };
/** The cells looked at are the worst of thousands, so a gap must be far beyond chance. */
const LEAST_GAP = { sds: 0.75, standardErrors: 6 };
/** The median, and one sd either side of it for a normal. Quantiles are safe from heavy tails. */
const PROBABILITIES = [0.16, 0.5, 0.84];
/** The variance of a normal sample's median over that of its mean. */
const MEDIAN_INEFFICIENCY = Math.PI / 2;

interface SettledChain {
  readonly chain: number;
  readonly median: number;
  readonly variance: number;
  readonly ess: number;
}

function settledChains({ sd, rhat, essBulk, quantiles }: Diagnostics, draws: number): SettledChain[] {
  const [low, median, high] = quantiles;
  return [...sd.keys()].flatMap((chain) => {
    const isConstant = sd[chain] === 0;
    if (!isConstant && !(rhat[chain] < MIXES_ALONE.rhat && essBulk[chain] >= MIXES_ALONE.ess)) return [];
    const variance = ((high[chain] - low[chain]) / 2) ** 2;
    return [{ chain, median: median[chain], variance, ess: isConstant ? draws : essBulk[chain] }];
  });
}

function separationOf(cell: number, settled: readonly SettledChain[]): Separation | undefined {
  if (settled.length < 2) return undefined;
  const sorted = [...settled].sort((a, b) => a.median - b.median);
  const [a, b] = [sorted[0], sorted[sorted.length - 1]].sort((one, other) => one.chain - other.chain);
  const distance = Math.abs(a.median - b.median);
  const gap = distance / Math.sqrt((a.variance + b.variance) / 2);
  const error = Math.sqrt(MEDIAN_INEFFICIENCY * (a.variance / a.ess + b.variance / b.ess));
  if (!(gap >= LEAST_GAP.sds && distance >= LEAST_GAP.standardErrors * error)) return undefined;
  return { cell, chains: [a.chain, b.chain], medians: [a.median, b.median], gap };
}

/** The first of the findings in which two chains have kept apart, each steady, over the whole range. */
export function* findSeparation(
  monitor: Monitor,
  findings: readonly Finding[],
  range: DrawRange,
): Steps<Separation | undefined> {
  for (const { cell } of findings.filter(({ rhat }) => rhat >= LEAST_RHAT)) {
    const alone = yield* monitor.byChain(cell, range, PROBABILITIES);
    const separation = separationOf(cell, settledChains(alone, range.count));
    if (separation) return separation;
  }
  return undefined;
}
