// Shares the event loop with the host. All the work in hand, however many calls it comes from, gets a few
// milliseconds of each turn between them, in order of arrival.
import { setImmediate } from 'node:timers/promises';

/** Work that can be run at once or a little at a time. Each `yield` is a place to pause. */
export type Pausable<Result> = Generator<undefined, Result, unknown>;

const SLICE_MS = 4;
/** About a millisecond's work, if each value is only copied. */
export const VALUES_PER_STEP = 1 << 17;

const waiting: (() => void)[] = [];
let slicesBegun = 0;
let sliceEnd = 0;

const isSliceOver = (): boolean => performance.now() > sliceEnd;

/** Lets the first in line go on, in the next slice that has time left. */
async function admitOne(): Promise<void> {
  do {
    const known = slicesBegun;
    await setImmediate();
    if (known !== slicesBegun) continue;
    slicesBegun++;
    sliceEnd = performance.now() + SLICE_MS;
    break;
  } while (isSliceOver());
  waiting.shift()?.();
}

/** Await it before each short piece of work. It lets the event loop turn if the slice is used up. */
export async function pause(signal?: AbortSignal): Promise<void> {
  if (isSliceOver()) {
    await new Promise<void>((resolve) => {
      waiting.push(resolve);
      void admitOne();
    });
  }
  signal?.throwIfAborted();
}

/** Visits the indices a stretch at a time, pausing often enough when one index touches `weight` values. */
export function* inStretches(
  count: number,
  weight: number,
  visit: (start: number, end: number) => void,
): Pausable<void> {
  const length = Math.ceil(VALUES_PER_STEP / Math.max(weight, 1));
  for (let start = 0; start < count; start += length) {
    visit(start, Math.min(start + length, count));
    yield;
  }
}

/** The same, with a call for each index. */
export function repeat(count: number, weight: number, visit: (index: number) => void): Pausable<void> {
  return inStretches(count, weight, (start, end) => {
    for (let index = start; index < end; index++) visit(index);
  });
}

export function copy<Values extends Float64Array | Float32Array | Int32Array | Uint8Array>(
  source: Values,
  target: Values,
  offset = 0,
): Pausable<void> {
  return inStretches(source.length, 1, (start, end) =>
    target.set(source.subarray(start, end), offset + start),
  );
}

/** The rows of an array in C order. */
export function* splitRows(values: Float64Array, width: number): Pausable<number[][]> {
  const rows: number[][] = [];
  yield* repeat(values.length / width, 16 * width, (row) => {
    // Array.from would box every number, and collecting those boxes stalls the event loop.
    const own = new Array<number>(width);
    for (let at = 0; at < width; at++) own[at] = values[row * width + at];
    rows.push(own);
  });
  return rows;
}

/** `Array.from`, for when one item costs as much as `weight` values. */
export function* listOf<Item>(
  count: number,
  weight: number,
  itemAt: (index: number) => Item,
): Pausable<Item[]> {
  const items: Item[] = [];
  yield* repeat(count, weight, (index) => items.push(itemAt(index)));
  return items;
}

export function atOnce<Result>(work: Pausable<Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

export async function inTurns<Result>(work: Pausable<Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    await pause(signal);
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Loads modules one at a time, and gives the last. Loading all its imports at once would stall the event loop. */
export async function inStages<Module>(...loaders: (() => unknown)[]): Promise<Module> {
  let loaded;
  for (const load of loaders) {
    await pause();
    loaded = await load();
  }
  return loaded as Module;
}
