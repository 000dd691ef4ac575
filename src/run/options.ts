// What a caller can ask of a run.
import type { Cause } from '../fit/record';

/** When a run counts as converged. Every identified parameter must meet both. */
export interface ConvergenceTarget {
  /** R-hat must be below this. Default 1.01. */
  readonly rhat?: number;
  /** Bulk and tail effective sample sizes must reach this. Default 400. */
  readonly ess?: number;
}

export interface Progress {
  readonly phase: 'warmup' | 'sampling';
  /** Sweeps that each chain has made, warm-up included. */
  readonly sweeps: number;
  /** Where the run will end. Without `samples` it is a forecast, which changes. */
  readonly totalSweeps: number;
  readonly seconds: number;
  /** An estimate, from `totalSweeps` and the recent pace. Absent until the chains have begun to move. */
  readonly secondsLeft?: number;
  /** The worst values at the last convergence check, if there has been one. */
  readonly rhat?: number;
  readonly ess?: number;
  /** Present while the run looks as if it will not converge: why, and in `warning` the evidence and the remedy. */
  readonly cause?: Cause;
  readonly warning?: string;
}

/** Options that decide how a run is carried out, and never change a draw. */
export interface ControlOptions {
  /** The most threads to use. Default: all of the shared pool. */
  readonly threads?: number;
  /** Ends the run after this long, with a fit that can be resumed. */
  readonly maxSeconds?: number;
  /** Makes the run reject with a `SamplingAborted`, which holds what was sampled. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /**
   * A path, or a function that stores bytes, for the unfinished fit. `resume` takes it on from there. Remove the
   * file once you have saved the fit.
   */
  readonly checkpoint?: string | ((bytes: Uint8Array) => void | Promise<void>);
  /** The least time between checkpoints. By default it is 30, or more if saving is slow. */
  readonly checkpointSeconds?: number;
  /** Told of a checkpoint that failed, as on a full disk; the run goes on. Default: a process warning. */
  readonly onCheckpointError?: (error: unknown) => void;
}

/** Options that decide when a run ends. */
export interface LengthOptions {
  /** Draws to keep per chain. Without it, the run goes on until it has converged. */
  readonly samples?: number;
  readonly until?: ConvergenceTarget;
  /**
   * Without `samples`: the most sweeps per chain, warm-up included. By default it is 200,000, and a run whose
   * chains are stuck in different modes ends sooner.
   */
  readonly maxSweeps?: number;
}

export interface SampleOptions extends LengthOptions, ControlOptions {
  /** Default 4. */
  readonly chains?: number;
  /** Runs only this chain of the `chains`, counted from 1, for `merge` to join. Needs `samples` and `seed`. */
  readonly chain?: number;
  /** Sweeps per chain in which the sampler tunes itself. Default 1,000. Without `samples` it is 500, or 300 for `community()`. */
  readonly warmup?: number;
  /** Sweeps per kept draw. Default 1. Without `samples` it doubles as the run grows. */
  readonly thin?: number;
  /** Sweeps per kept draw of what grows with the sites, a multiple of `thin`. By default it bounds their size. */
  readonly siteThin?: number;
  /** Warm-up plus samples, half each, as in Stan. */
  readonly iter?: number;
  /** A whole number. Default: a random one, which the fit records. */
  readonly seed?: number;
}

/** With `samples` (the new total per chain) or `until`, `resume` extends a finished fit. */
export interface ResumeOptions extends LengthOptions, ControlOptions {}
