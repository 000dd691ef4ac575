// Lays out spatial blocks: compact areas that hold about the same number of places.
import { orderOf } from '../../work/sorting';
import type { Pausable } from '../../work/turns';

export interface Blocks {
  /** By place. Blocks with consecutive numbers are mostly neighbours. */
  readonly blockOfPlace: Int32Array;
  /** The median over blocks of the longer side. */
  readonly width: number;
}

function extentOf(values: readonly number[], places: readonly number[]): number {
  let [low, high] = [Infinity, -Infinity];
  for (const place of places) [low, high] = [Math.min(low, values[place]), Math.max(high, values[place])];
  return high - low;
}

/** Cuts the places across their longer side, and then each part in the same way. */
export function* blocksOf(x: readonly number[], y: readonly number[], count: number): Pausable<Blocks> {
  const blockOfPlace = new Int32Array(x.length);
  const widths: number[] = [];
  function* cut(places: readonly number[], blocks: number): Pausable<void> {
    const [wide, tall] = [extentOf(x, places), extentOf(y, places)];
    if (blocks === 1) {
      for (const place of places) blockOfPlace[place] = widths.length;
      widths.push(Math.max(wide, tall));
      return;
    }
    const along = wide >= tall ? x : y;
    const order = Array.from(
      yield* orderOf(Float64Array.from(places, (place) => along[place])),
      (at) => places[at],
    );
    const first = Math.floor(blocks / 2);
    const middle = Math.round((places.length * first) / blocks);
    yield* cut(order.slice(0, middle), first);
    yield* cut(order.slice(middle), blocks - first);
  }
  yield* cut([...x.keys()], count);
  return { blockOfPlace, width: widths.sort((a, b) => a - b)[widths.length >> 1] };
}
