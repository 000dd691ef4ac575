// What callers can ask of a cluster and of a worker.
import type { SampleOptions } from '../run/options';

export interface ConnectOptions {
  /** Such as redis://host:6379, or rediss://user:password@host for TLS. */
  readonly redis: string;
  /** Keeps apart the jobs of different groups of workers. Default "sympatry". */
  readonly queue?: string;
}

/** The options that decide a run's draws, and no others, travel to a worker. */
export type RunOptions = Pick<
  SampleOptions,
  'chains' | 'chain' | 'warmup' | 'samples' | 'thin' | 'siteThin' | 'iter' | 'seed' | 'until' | 'maxSweeps'
>;

export type ClusterSampleOptions = Omit<RunOptions, 'chain'> & Pick<SampleOptions, 'signal' | 'onProgress'>;

export interface WorkerOptions extends ConnectOptions {
  /** How many jobs to work on at once. Default: one per core. */
  readonly jobs?: number;
  /** The least time between a job's checkpoints, which go to Redis. Default 30. */
  readonly checkpointSeconds?: number;
  /** How long a worker may be silent before its jobs pass to another. Default 30. */
  readonly leaseSeconds?: number;
  /** Hears a line of text whenever a job begins or ends, or the connection fails. */
  readonly log?: (line: string) => void;
}
