// Whether the chains agree and hold enough information; and if not, where and why.
import { count } from '../output/text';
import { extremes, type Finding, Monitor, WORST_KEPT } from './monitor';
import { findObstacle, type Obstacle } from './obstacle';
import { type Convergence, type FitRecord, keptDraws, type Run } from './record';
import type { Steps } from './steps';
import { divergencesOf } from './warnings';

const LEAST_DRAWS = 12;
const TOO_FEW = 'has not converged: it has too few draws to judge';
const SCREENED_DRAWS = 2000;
const RECHECK_FROM_SHORTFALL = 0.8;
/** The failing cells in which a cause is sought. */
export const SUSPECTS = 32;

/**
 * Thinning only loses information, so a cell that passes with room to spare on thinned draws needs no closer
 * look. The others are diagnosed on all the draws, worst first, until one fails.
 */
function* screen(monitor: Monitor, chains: number): Steps<Finding[]> {
  const { allDraws } = monitor;
  const every = Math.floor((allDraws.count * chains) / SCREENED_DRAWS);
  const thinned = { first: 0, every, count: Math.floor(allDraws.count / every) };
  if (every < 2 || thinned.count < 100) return yield* monitor.examine(allDraws, undefined, SUSPECTS);
  const doubtful = yield* monitor.examine(thinned, undefined, WORST_KEPT, RECHECK_FROM_SHORTFALL);
  let worst: Finding[] = [];
  for (let start = 0; start < doubtful.length && worst.every(({ passes }) => passes); start += SUSPECTS) {
    const cells = doubtful.slice(start, start + SUSPECTS).map(({ cell }) => cell);
    worst = [...worst, ...(yield* monitor.examine(allDraws, cells, SUSPECTS))];
    worst = worst.sort((a, b) => b.shortfall - a.shortfall).slice(0, SUSPECTS);
  }
  return worst;
}

/** Why the run ended, if that needs saying, and how to take it on. */
function sequel({ ending, maxSweeps, sweeps }: Run): { why?: string; how: string } {
  return {
    samples: { how: 'with more samples, or until it converges' },
    converged: { how: 'to go on' },
    stuck: { why: `It stopped early, at sweep ${count(sweeps)}.`, how: 'to go on to the cap' },
    maxSweeps: { why: `It stopped at the cap of ${count(maxSweeps)} sweeps.`, how: 'with a higher cap' },
    maxSeconds: { why: 'It stopped at the time limit.', how: 'to go on' },
    interrupted: { why: 'It was interrupted.', how: 'to go on' },
  }[ending];
}

function adviceOn(run: Run, obstacle?: Obstacle): string {
  const { why, how } = sequel(run);
  const { cause, explanation, remedies = [] } = obstacle ?? {};
  const other =
    cause === 'modes' && remedies.length === 0 ? ['Simplify the model, or give it firmer priors.'] : remedies;
  const resuming = `${other.length > 0 ? 'Otherwise resume' : 'Resume'} it ${how}.`;
  const offersResuming = cause !== 'modes' || run.ending === 'stuck';
  return [why, explanation, ...other, offersResuming && resuming].filter(Boolean).join(' ');
}

function described(monitor: Monitor, finding: Finding): string {
  const { rhat, ess } = extremes([finding]);
  const figures = Number.isFinite(ess)
    ? `R-hat ${rhat.toFixed(3)}, ESS ${count(Math.floor(ess))}`
    : 'not finite';
  return `${monitor.nameOf(finding.cell)} (${figures})`;
}

/** Leaves out what is undefined, so that a verdict is the same after it has been saved. */
function withoutUndefined(convergence: Convergence): Convergence {
  const entries = Object.entries(convergence).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Convergence;
}

/** The verdict, from the findings of a check of every monitored cell. */
export function* verdict(
  record: FitRecord,
  monitor: Monitor,
  findings: readonly Finding[],
): Steps<Convergence> {
  const { run, chains } = record;
  const failures = findings.filter(({ passes }) => !passes);
  const target = `R-hat is below ${run.until.rhat} and ESS at least ${count(run.until.ess)}`;
  const worst = failures.slice(0, 3).map((finding) => described(monitor, finding));
  const orNull = (value: number) => (Number.isFinite(value) ? value : null);
  const obstacle = failures.length > 0 ? yield* findObstacle(record, monitor, failures) : undefined;
  const advice = obstacle && adviceOn(run, obstacle);
  const caveat = chains.length === 1 ? ' One chain alone cannot show whether there are other modes.' : '';
  return withoutUndefined({
    converged: failures.length === 0,
    message:
      advice === undefined
        ? `Converged: ${target} for the ${count(monitor.size)} monitored values.${caveat}`
        : `The fit has not converged, so do not rely on it until ${target}. Worst: ${worst.join('; ')}. ${advice}`,
    monitored: monitor.size,
    worst: findings.slice(0, WORST_KEPT).map(({ cell, rhat, essBulk, essTail }) => ({
      parameter: monitor.nameOf(cell),
      rhat: orNull(rhat),
      essBulk: orNull(essBulk),
      essTail: orNull(essTail),
    })),
    cause: obstacle?.cause,
    advice,
    moreSweeps: obstacle?.moreSweeps,
    divergences: divergencesOf(chains),
  });
}

export function* assessConvergence(record: FitRecord): Steps<Convergence> {
  const { run, chains } = record;
  // An interrupted run has to end at once, with no time for a check.
  if (run.ending === 'interrupted' || keptDraws(run).count < LEAST_DRAWS) {
    const cause = run.ending === 'interrupted' ? 'is unfinished, and may not have converged' : TOO_FEW;
    const message = `The fit ${cause}. ${adviceOn(run)}`;
    return { converged: false, message, monitored: 0, worst: [] };
  }
  const monitor = yield* Monitor.of(record);
  return yield* verdict(record, monitor, yield* screen(monitor, chains.length));
}
