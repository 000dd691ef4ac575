import { WORK_RULES } from '../fit/request-rules';
import { callback, isRecord, number, options, satisfying } from '../options/rules';
import { InputError } from '../support/errors';
import { MOST_CHAINS, MOST_SAMPLES, MOST_SWEEPS } from './limits';
import type { ControlOptions, ResumeOptions, SampleOptions } from './options';

const whole = (min: number, max: number) => number({ whole: true, min, max });

const RESUME_RULES = {
  ...WORK_RULES,
  samples: whole(1, MOST_SAMPLES),
  until: options({ rhat: number({ above: 1 }), ess: number({ above: 0, max: MOST_SAMPLES / 10 }) }),
  maxSweeps: whole(1, MOST_SWEEPS),
  maxSeconds: number({ above: 0 }),
  onProgress: callback,
  onCheckpointError: callback,
  checkpoint: satisfying(
    'a path or a function',
    (value): value is NonNullable<ControlOptions['checkpoint']> =>
      ['string', 'function'].includes(typeof value),
  ),
  checkpointSeconds: number({ min: 0 }),
};

/** These are settled once a run has begun. */
const START_RULES = {
  chains: whole(1, MOST_CHAINS),
  chain: whole(1, MOST_CHAINS),
  warmup: whole(0, MOST_SWEEPS),
  thin: whole(1, MOST_SWEEPS),
  siteThin: whole(1, MOST_SWEEPS),
  iter: whole(2, 2 * MOST_SAMPLES),
  seed: whole(0, Number.MAX_SAFE_INTEGER),
};

const SAMPLE_RULE = options({ ...RESUME_RULES, ...START_RULES });

export function checkSampleOptions(given: unknown): SampleOptions {
  return SAMPLE_RULE.check(given, '');
}

export function checkResumeOptions(given: unknown): ResumeOptions {
  const settled = isRecord(given) && Object.keys(given).find((name) => Object.hasOwn(START_RULES, name));
  if (settled) {
    throw new InputError(
      `${settled} was settled when the run began, so resume cannot change it. Leave it out, or sample the model again.`,
    );
  }
  return options(RESUME_RULES).check(given, '');
}
