// What, in a finished run, could change a conclusion even if the chains have converged.
import { count, counted } from '../output/text';
import { type ChainRecord, type FitRecord, keptDraws } from './record';
import { factorWarnings } from './spare-factors';
import type { Steps } from './steps';

/**
 * A divergent trajectory is rejected, which keeps the chain exact, and the other updates go on. So a few do no
 * harm. Many mark a region that the chains enter and leave too seldom.
 */
const MANY_DIVERGENCES = { count: 20, shareOfChain: 0.05 };
const LEAST_SITE_DRAWS = 40;

/** Undefined if the chains were sampled by a version that did not count them. */
export function divergencesOf(chains: readonly ChainRecord[]): number | undefined {
  const counts = chains.flatMap(({ divergences }) => divergences ?? []);
  return counts.length === 0 ? undefined : counts.reduce((sum, each) => sum + each);
}

function divergenceWarnings({ run, chains }: FitRecord): string[] {
  const sweeps = run.sweeps - run.warmup;
  const most = Math.max(...chains.map(({ divergences = 0 }) => divergences));
  if (most < Math.max(MANY_DIVERGENCES.count, MANY_DIVERGENCES.shareOfChain * sweeps)) return [];
  return [
    `${count(divergencesOf(chains) ?? 0)} of the ${count(sweeps * chains.length)} trajectories after the warm-up ` +
      `diverged (${Math.round((100 * most) / sweeps)}% in the worst chain), so the chains may have missed a part ` +
      `of the posterior, and intervals may be too narrow. Fit again with a longer warmup than ${count(run.warmup)}, ` +
      'with firmer priors, or with a family that suits the largest responses.',
  ];
}

function thinningWarnings({ run, quantities }: FitRecord): string[] {
  const kept = run.chains * keptDraws(run, true).count;
  const isThinned = run.siteThin > run.thin && quantities.some(({ growsWithSites }) => growsWithSites);
  if (!isThinned || run.ending === 'maxSeconds' || kept >= LEAST_SITE_DRAWS) return [];
  return [
    `With siteThin ${count(run.siteThin)}, predictions and measures of fit rest on only ${counted(kept, 'draw')}. ` +
      'Fit again with a lower siteThin, or resume with more samples.',
  ];
}

export function* findWarnings(record: FitRecord): Steps<string[]> {
  // An interrupted run has to end at once.
  if (record.run.ending === 'interrupted') return [];
  return [...(yield* factorWarnings(record)), ...divergenceWarnings(record), ...thinningWarnings(record)];
}
