// Work that is written once, as a generator, and run either at once or without stalling the event loop.
import { setImmediate } from 'node:timers/promises';
import { call, callSync } from '../native';

/** A bare `yield` is a place to pause. */
export type Steps<Result> = Generator<{ operation: string; input: object } | undefined, Result, unknown>;

export interface WorkOptions {
  readonly signal?: AbortSignal;
  /** The most threads to use. */
  readonly threads?: number;
}

const SLICE_MS = 4;
const VALUES_PER_STEP = 1 << 18;

export function* native<Output>(operation: string, input: object): Steps<Output> {
  return (yield { operation, input }) as Output;
}

/** Calls `visit` for each index, pausing often enough when one visit touches `weight` values. */
export function* repeat(count: number, weight: number, visit: (index: number) => void): Steps<void> {
  const batch = Math.ceil(VALUES_PER_STEP / Math.max(weight, 1));
  for (let start = 0; start < count; start += batch) {
    for (let index = start; index < Math.min(start + batch, count); index++) visit(index);
    yield;
  }
}

export function* copy(source: Float32Array, target: Float32Array, offset: number): Steps<void> {
  for (let start = 0; start < source.length; start += VALUES_PER_STEP) {
    target.set(source.subarray(start, start + VALUES_PER_STEP), offset + start);
    yield;
  }
}

export function runNow<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value && callSync(step.value.operation, step.value.input));
  return step.value;
}

export async function runSliced<Result>(steps: Steps<Result>, options: WorkOptions = {}): Promise<Result> {
  const { signal, threads } = options;
  signal?.throwIfAborted();
  let sliceStart = performance.now();
  let step = steps.next();
  while (!step.done) {
    let answer: unknown;
    if (step.value || performance.now() - sliceStart > SLICE_MS) {
      answer = await (step.value
        ? call(step.value.operation, step.value.input, { signal, threads })
        : setImmediate());
      signal?.throwIfAborted();
      sliceStart = performance.now();
    }
    step = steps.next(answer);
  }
  return step.value;
}
