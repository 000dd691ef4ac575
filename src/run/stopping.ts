// Decides when a run of open length ends. The decision rests on the draws alone, never on the clock.
import { SUSPECTS, verdict } from '../fit/convergence';
import { type Finding, Monitor } from '../fit/monitor';
import { findObstacle, keptSweeps, type Obstacle, shortfallOf, sweepsNeeded } from '../fit/obstacle';
import { type Convergence, type FitRecord, keptDraws, type Run, type Schedule } from '../fit/record';
import type { Steps } from '../fit/steps';
import { leastCheckedDraws, sweepWith } from './plan';

const GROWTH = { least: 1.1, most: 2 };
/** A full check keeps this share of the cells as suspects, since the next to fail is likely to be among them. */
const SUSPECTED_SHARE = 0.04;
/** A run that is this long and still so far off can afford full checks, and its verdict needs the worst cells. */
const FAR_OFF = { sweeps: 1500, shortfall: 3 };
/** With settled chains, fewer draws do worse. Doing this much better shows that the early ones are at fault. */
const GAIN_FROM_DROPPING = 0.7;

export interface Check {
  /** Present if the run ends here, having converged or being stuck. */
  readonly convergence?: Convergence;
  readonly obstacle?: Obstacle;
  readonly findings: readonly Finding[];
  readonly dropped: number;
  readonly schedule: Schedule;
  /** The sweep at which the run will probably end. */
  readonly forecast: number;
}

const passes = (findings: readonly Finding[]) => findings.every((finding) => finding.passes);

/** How many of the first draws to drop as further warm-up, and how the failing cells would then do. */
function* bestCut(
  monitor: Monitor,
  run: Run,
  findings: Finding[],
): Steps<{ draws: number; findings: Finding[] }> {
  let best = { draws: 0, findings };
  if (findings.every(({ rhat }) => !(rhat >= run.until.rhat))) return best;
  const { count } = monitor.allDraws;
  const cells = findings.map(({ cell }) => cell);
  for (const draws of [Math.floor(count / 4), Math.floor(count / 2)]) {
    const keepsHalfOfRun = 2 * (sweepWith(run, draws) - run.warmup) <= run.sweeps - run.warmup;
    if (!keepsHalfOfRun || count - draws < leastCheckedDraws(run)) break;
    const later = yield* monitor.examine({ first: draws, every: 1, count: count - draws }, cells, SUSPECTS);
    if (shortfallOf(later) < GAIN_FROM_DROPPING * shortfallOf(best.findings))
      best = { draws, findings: later };
  }
  return best;
}

/**
 * The cells that did worst last time are likely to fail again, which settles the matter at little cost. Findings
 * that all pass come only from a check of every cell.
 */
function* worstCells(
  monitor: Monitor,
  { run, schedule }: FitRecord,
): Steps<{ findings: Finding[]; suspects: number[] }> {
  const most = Math.max(SUSPECTS, Math.ceil(SUSPECTED_SHARE * monitor.size));
  const examine = (cells?: readonly number[]) => monitor.examine(monitor.allDraws, cells, most);
  let findings = yield* examine(schedule.suspects.slice(0, SUSPECTS));
  if (passes(findings) && schedule.suspects.length > SUSPECTS) findings = yield* examine(schedule.suspects);
  const isFarOff = keptSweeps(run) >= FAR_OFF.sweeps && shortfallOf(findings) >= FAR_OFF.shortfall;
  if (passes(findings) || isFarOff) findings = yield* examine();
  const suspects = new Set([...findings.map(({ cell }) => cell), ...schedule.suspects]);
  return { findings: findings.slice(0, SUSPECTS), suspects: [...suspects].slice(0, most) };
}

export function* checkConvergence(record: FitRecord): Steps<Check> {
  const { run, schedule } = record;
  const monitor = yield* Monitor.of(record);
  const { findings, suspects } = yield* worstCells(monitor, record);
  if (passes(findings)) {
    const convergence = yield* verdict(record, monitor, findings);
    return { convergence, findings, dropped: run.dropped, schedule, forecast: run.sweeps };
  }
  const cut = yield* bestCut(monitor, run, findings);
  // Chains that have only now come together are judged at the next check.
  const failures = findings.filter((finding) => !finding.passes);
  const obstacle = cut.draws === 0 ? yield* findObstacle(record, monitor, failures) : undefined;
  const patience = (obstacle?.cause === 'modes' ? schedule.patience : undefined) ?? Infinity;
  if (keptSweeps(run) >= patience) {
    const convergence = yield* verdict({ ...record, run: { ...run, ending: 'stuck' } }, monitor, findings);
    return { convergence, findings, dropped: run.dropped, schedule, forecast: run.sweeps };
  }
  const dropped = cut.draws === 0 ? run.dropped : sweepWith(run, cut.draws) - run.warmup;
  const kept = keptSweeps({ ...run, dropped });
  const shortfall = Math.max(1, shortfallOf(cut.findings));
  // The estimate is noisy and, being the worst of many, too high. Going half way keeps the overshoot small.
  const growth = Math.min(GROWTH.most, Math.max(GROWTH.least, (1 + shortfall) / 2));
  const wait = Math.min((growth - 1) * kept, patience - kept + run.thin);
  const nextCheck = run.sweeps + Math.max(1, Math.round(wait / run.thin)) * run.thin;
  return {
    obstacle,
    findings: cut.findings,
    dropped,
    schedule: { ...schedule, nextCheck, suspects },
    forecast: Math.max(nextCheck, run.sweeps + Math.min(sweepsNeeded(cut.findings, kept), patience - kept)),
  };
}

/** The run with twice the thinning wherever the draws have filled their room; itself if they have not. */
export function thinnedIfFull(run: Run, { capacity, siteCapacity }: Schedule): Run {
  const thin = keptDraws(run).count >= capacity ? 2 * run.thin : run.thin;
  const isSiteFull = keptDraws(run, true).count >= siteCapacity || run.siteThin % thin !== 0;
  return thin === run.thin && !isSiteFull
    ? run
    : { ...run, thin, siteThin: run.siteThin * (isSiteFull ? 2 : 1) };
}

/** The next sweep at which there is something to decide. */
export function nextDecision(run: Run, { capacity, siteCapacity, nextCheck }: Schedule): number {
  return Math.min(run.maxSweeps, nextCheck, sweepWith(run, capacity), sweepWith(run, siteCapacity, true));
}
