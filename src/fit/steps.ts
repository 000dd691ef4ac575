// Work that is written once, as a generator, and run either at once or without stalling the event loop.
import { call, callSync } from '../native';
import { pause } from '../work/turns';

/** A bare `yield` is a place to pause. */
export type Steps<Result> = Generator<{ operation: string; input: object } | undefined, Result, unknown>;

export interface WorkOptions {
  readonly signal?: AbortSignal;
  /** The most threads to use. */
  readonly threads?: number;
}

export function* native<Output>(operation: string, input: object): Steps<Output> {
  return (yield { operation, input }) as Output;
}

export function runNow<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value && callSync(step.value.operation, step.value.input));
  return step.value;
}

export async function runSliced<Result>(steps: Steps<Result>, options: WorkOptions = {}): Promise<Result> {
  const { signal, threads } = options;
  signal?.throwIfAborted();
  let step = steps.next();
  while (!step.done) {
    const answer = step.value && (await call(step.value.operation, step.value.input, { signal, threads }));
    await pause(signal);
    step = steps.next(answer);
  }
  return step.value;
}
