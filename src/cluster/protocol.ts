// What a sender and a worker agree on. A job's name is its kind.
import { anything, options, type Rule, text } from '../options/rules';
import { InputError } from '../support/errors';
import { isError } from '../support/realms';
import type { RunOptions } from './options';

export type JobKind = 'sample' | 'fold';

export interface JobData {
  /** The sender's version of Sympatry. Another version may draw differently. */
  readonly version: string;
  readonly options?: RunOptions;
}

export const RUN_OPTIONS = [
  'chains',
  'chain',
  'warmup',
  'samples',
  'thin',
  'siteThin',
  'iter',
  'seed',
  'until',
  'maxSweeps',
] as const satisfies readonly (keyof RunOptions)[];

/** Allows only these options, whatever their values. */
export function ruleOfNames(names: readonly string[]): Rule<object> {
  return options(Object.fromEntries(names.map((name) => [name, anything])));
}

export const VERSION = (require('../../package.json') as { version: string }).version;

// This keeps out `checkpoint`, which can be a path. `sample` checks the values.
export const RUN_RULE = ruleOfNames(RUN_OPTIONS);
const DATA_RULE = options({ version: text(), options: RUN_RULE }, ['version']);

export function checkJobData(given: unknown): JobData {
  const data = DATA_RULE.check(given, 'job');
  if (data.version === VERSION) return data;
  throw new InputError(
    `The job is from Sympatry ${data.version}, but the worker has ${VERSION}. Use one version throughout.`,
  );
}

// BullMQ keeps only a failure's text, so that must tell whose fault it was.
const INPUT_MARK = 'Bad input: ';

export function reasonFor(error: unknown): string {
  if (error instanceof InputError) return INPUT_MARK + error.message;
  return isError(error) ? error.message : String(error);
}

export function errorFor(reason: string): Error {
  if (reason.startsWith(INPUT_MARK)) return new InputError(reason.slice(INPUT_MARK.length));
  return new Error(`A job failed on the cluster: ${reason}`);
}

/** Why a job fails that has lost its model. */
export const STORE_GONE = 'it was withdrawn, or its model vanished from Redis.';
