// The flags of the commands that sample.
import type { ResumeOptions, SampleOptions } from '../run/options';
import type { Arguments, Options } from './command';

/** Those that decide the draws of a run of fixed length. */
export const SAMPLING_OPTIONS: Options = {
  chains: { value: 'N', help: 'Chains (default 4)' },
  warmup: {
    value: 'N',
    help: 'Sweeps in which each chain tunes itself (default 300 to 500; 1,000 with --samples)',
  },
  samples: { value: 'N', help: 'Draws to keep per chain (default: go on until converged)' },
  thin: { value: 'N', help: 'Sweeps per kept draw (default 1)' },
  'site-thin': { value: 'N', help: 'The same for what grows with the sites (default: bounds its size)' },
  seed: { value: 'N', help: 'Makes the draws repeatable (default: random, and recorded in the fit)' },
};

export const STOPPING_OPTIONS: Options = {
  rhat: { value: 'X', help: 'R-hat must be below this (default 1.01)' },
  ess: { value: 'N', help: 'Bulk and tail effective sample sizes must reach this (default 400)' },
  'max-sweeps': {
    value: 'N',
    help: 'Without --samples, give up after this many sweeps (default 200,000, or once stuck)',
  },
};

export const CONTROL_OPTIONS: Options = {
  'max-seconds': { value: 'N', help: 'Stop after this long, with a fit that can be resumed' },
  threads: { value: 'N', help: 'The most threads to use (default: all cores)' },
  'checkpoint-seconds': { value: 'N', help: 'The time between checkpoints (default 30 or more)' },
  'progress-seconds': { value: 'N', help: 'The time between lines of progress in a log (default 30)' },
  restart: { help: 'Discard an unfinished run that was writing to the same --out' },
  quiet: { help: 'Show only warnings and errors' },
};

/** Flags that the command does not have are left undefined. */
export function resumeOptionsOf(given: Arguments): ResumeOptions {
  const hasTarget = given.has('rhat') || given.has('ess') || given.has('converge');
  return {
    samples: given.number('samples'),
    until: hasTarget ? { rhat: given.number('rhat'), ess: given.number('ess') } : undefined,
    maxSweeps: given.number('max-sweeps'),
    maxSeconds: given.number('max-seconds'),
    threads: given.number('threads'),
    checkpointSeconds: given.number('checkpoint-seconds'),
  };
}

export function sampleOptionsOf(given: Arguments): SampleOptions {
  return {
    ...resumeOptionsOf(given),
    chains: given.number('chains'),
    chain: given.number('chain'),
    warmup: given.number('warmup'),
    thin: given.number('thin'),
    siteThin: given.number('site-thin'),
    seed: given.number('seed'),
  };
}
