// All that a fit holds, as plain data. A checkpoint is the record of a run that has not ended.
import type { ModelDefinition } from '../model/definition';
import type { ChainOutput, DrawRange, StoredQuantity } from '../spec/sampling';

/**
 * Why a run ended: it had its `samples`, it converged, its chains were `stuck` in different modes, it met a cap,
 * or it was stopped from outside.
 */
export type Ending = 'samples' | 'converged' | 'stuck' | 'maxSweeps' | 'maxSeconds' | 'interrupted';

/** How a fit was sampled. Sweeps are counted per chain. */
export interface Run {
  /** The version of Sympatry. */
  readonly version: string;
  readonly seed: number;
  /** The chains of the whole run. A fit that waits to be merged holds fewer. */
  readonly chains: number;
  readonly warmup: number;
  /** Sweeps after the warm-up whose draws were dropped, because the chains had not settled. */
  readonly dropped: number;
  /** Sweeps made, warm-up included. */
  readonly sweeps: number;
  readonly thin: number;
  /** The thinning of quantities that grow with the sites. */
  readonly siteThin: number;
  /** Absent if the run goes on until it has converged. */
  readonly samples?: number;
  readonly until: { readonly rhat: number; readonly ess: number };
  readonly maxSweeps: number;
  readonly ending: Ending;
  readonly seconds: number;
}

/** `modes`: each chain mixes well alone, but they disagree. `slow`: the chains need more sweeps. */
export type Cause = 'modes' | 'slow';

/** A value is null where it is undefined, as with too few draws. */
export interface Diagnostic {
  readonly parameter: string;
  readonly rhat: number | null;
  readonly essBulk: number | null;
  readonly essTail: number | null;
}

export interface Convergence {
  readonly converged: boolean;
  /** The verdict in a few sentences. */
  readonly message: string;
  /** The number of values that the verdict rests on. */
  readonly monitored: number;
  /** Those that are furthest from the target, worst first. */
  readonly worst: readonly Diagnostic[];
  /** Why it has not converged. Absent if it has, or if there is too little to judge by. */
  readonly cause?: Cause;
  /** The end of `message`: the evidence for the cause, and what to do. */
  readonly advice?: string;
  /** If the cause is `slow`: roughly how many more sweeps each chain needs. */
  readonly moreSweeps?: number;
  /** The divergent trajectories of all the chains since the warm-up. */
  readonly divergences?: number;
}

/** What decides which sweeps a fit holds. */
export type Window = Pick<Run, 'warmup' | 'dropped' | 'sweeps' | 'thin' | 'siteThin'>;

/** `id` counts from 0. The state is empty before the first sweep. */
export interface ChainRecord extends Omit<ChainOutput, 'quantities' | 'divergences'> {
  readonly id: number;
  /** Absent from the files of release 1. */
  readonly divergences?: number;
}

/** What a run that goes on until it converges needs, to go on as if it had never stopped. */
export interface Schedule {
  /** The sweep at which convergence is next checked. */
  readonly nextCheck: number;
  /** The monitored cells that did worst at the last check. */
  readonly suspects: readonly number[];
  /** The draws per chain at which thin doubles, and those that grow with the sites at which siteThin does. */
  readonly capacity: number;
  readonly siteCapacity: number;
  /** The run ends once its chains have kept to different modes for this many sweeps. If absent, it goes on. */
  readonly patience?: number;
}

export interface FitRecord {
  readonly definition: ModelDefinition;
  readonly run: Run;
  readonly schedule: Schedule;
  readonly chains: readonly ChainRecord[];
  readonly quantities: readonly StoredQuantity[];
  /** Absent from a checkpoint, whose signs are not yet aligned either. */
  readonly convergence?: Convergence;
  readonly warnings?: readonly string[];
}

/** The kept draws are those of sweeps warmup + k · step, for `count` values of k from `first`. */
export function keptDraws(
  window: Window,
  growsWithSites = false,
): { first: number; count: number; step: number } {
  const step = growsWithSites ? window.siteThin : window.thin;
  const first = Math.floor(window.dropped / step) + 1;
  const last = Math.floor((window.sweeps - window.warmup) / step);
  return { first, count: Math.max(0, last - first + 1), step };
}

/** Where a chain's draws in `inner` stand among those in `outer`, which must include them. */
export function placeAmong(
  inner: ReturnType<typeof keptDraws>,
  outer: ReturnType<typeof keptDraws>,
): DrawRange {
  const every = inner.step / outer.step;
  return { first: inner.first * every - outer.first, every, count: inner.count };
}
