// Why a run has not converged: its chains sit in different modes, or they mix slowly.
import { count } from '../output/text';
import { findSeparation, type Separation } from './modes';
import type { Finding, Monitor } from './monitor';
import type { Cause, FitRecord, Run } from './record';
import { findRemedies, forLowAcceptance } from './remedies';
import type { Steps } from './steps';

export interface Obstacle {
  readonly cause: Cause;
  /** Whether it calls for a change of the model more than for patience. */
  readonly isSerious: boolean;
  /** The evidence, in a sentence or two. */
  readonly explanation: string;
  readonly remedies: readonly string[];
  /** For slow chains: the further sweeps that each will need. */
  readonly moreSweeps?: number;
}

/** In fewer sweeps than this, a slow chain can pass for one that is stuck. */
const LEAST_SWEEPS_APART = 800;
/** Slow mixing is serious if it has lasted this long, and the run is still this many times too short. */
const SERIOUS = { sweeps: 1500, shortfall: 10 };
/** With a higher R-hat the chains have not yet covered the posterior, and a forecast is only a lower bound. */
const MOST_RHAT_FOR_FORECAST = 1.1;
const MOST_SHORTFALL = 100;

/** The sweeps per chain that the draws span. */
export const keptSweeps = ({ sweeps, warmup, dropped }: Run): number => sweeps - warmup - dropped;

/** How many times as long the run must be. */
export function shortfallOf(findings: readonly Finding[]): number {
  return Math.max(0, ...findings.map(({ shortfall }) => shortfall));
}

export function sweepsNeeded(findings: readonly Finding[], kept: number): number {
  return Math.ceil((Math.min(Math.max(1, shortfallOf(findings)), MOST_SHORTFALL) - 1) * kept);
}

const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

function describeModes({ cell, chains, medians }: Separation, monitor: Monitor, record: FitRecord): string {
  // Enough digits to show the difference.
  const digits = [3, 5].find((n) => rounded(medians[0], n) !== rounded(medians[1], n)) ?? 7;
  const [one, other] = chains.map(
    (chain, at) => `${rounded(medians[at], digits)} in chain ${record.chains[chain].id + 1}`,
  );
  return (
    `The chains sit in different modes: each mixes well alone, but for ${count(keptSweeps(record.run))} sweeps ` +
    `${monitor.nameOf(cell)} has stayed near ${one} and near ${other}. Running longer is unlikely to help.`
  );
}

/** `failures` come worst first, and are not empty. */
export function* findObstacle(
  record: FitRecord,
  monitor: Monitor,
  failures: readonly Finding[],
): Steps<Obstacle> {
  const kept = keptSweeps(record.run);
  const separation =
    kept >= LEAST_SWEEPS_APART ? yield* findSeparation(monitor, failures, monitor.allDraws) : undefined;
  const hasModes = separation !== undefined;
  const isSerious = hasModes || (kept >= SERIOUS.sweeps && shortfallOf(failures) >= SERIOUS.shortfall);
  const remedies = isSerious
    ? yield* findRemedies({ record, monitor, failures, hasModes })
    : forLowAcceptance(record);
  if (separation)
    return { cause: 'modes', isSerious, explanation: describeModes(separation, monitor, record), remedies };
  const moreSweeps = rounded(Math.max(sweepsNeeded(failures, kept), Math.ceil(kept / 10)), 2);
  const isForecast = failures.every(({ rhat }) => rhat < MOST_RHAT_FOR_FORECAST);
  const need = `${isForecast ? 'about' : 'perhaps'} ${count(moreSweeps)} more sweeps each${isForecast ? '' : ', or many more'}`;
  const explanation = isSerious
    ? `The chains mix slowly: after ${count(record.run.sweeps)} sweeps they need ${need}.`
    : `The chains need ${need}.`;
  return { cause: 'slow', isSerious, explanation, remedies, moreSweeps };
}
