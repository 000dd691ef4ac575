// A sort that can pause, which the built-in one cannot.
import { listOf, type Pausable, repeat, VALUES_PER_STEP } from './turns';

/** The indices of the keys in ascending order, with ties as they came. No key may be NaN. */
export function* orderOf(keys: Float64Array): Pausable<Uint32Array> {
  const { length } = keys;
  let [from, to] = [new Uint32Array(length), new Uint32Array(length)];
  for (let at = 0; at < length; at++) from[at] = at;
  let work = 0;
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      merge(keys, from, to, start, Math.min(start + width, length), Math.min(start + 2 * width, length));
      if ((work += 8 * width) < VALUES_PER_STEP) continue;
      work = 0;
      yield;
    }
    [from, to] = [to, from];
  }
  return from;
}

export function* sortedBy<Item>(items: readonly Item[], keyOf: (item: Item) => number): Pausable<Item[]> {
  const keys = new Float64Array(items.length);
  yield* repeat(items.length, 32, (at) => (keys[at] = keyOf(items[at])));
  const order = yield* orderOf(keys);
  return yield* listOf(items.length, 16, (at) => items[order[at]]);
}

function merge(
  keys: Float64Array,
  from: Uint32Array,
  to: Uint32Array,
  start: number,
  middle: number,
  end: number,
): void {
  for (let left = start, right = middle, at = start; at < end; at++) {
    const takesLeft = left < middle && (right === end || keys[from[left]] <= keys[from[right]]);
    to[at] = takesLeft ? from[left++] : from[right++];
  }
}
