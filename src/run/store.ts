// The draws of a run in progress. Each quantity has one array, in which every chain has room for all its draws.
import { allocateDraws } from '../fit/memory';
import { splitIntoChains } from '../fit/pooling';
import { keptDraws, placeAmong, type Window } from '../fit/record';
import type { Steps } from '../fit/steps';
import { type DrawRange, sizeOf, type StoredQuantity } from '../spec/sampling';
import { copy, repeat } from '../work/turns';
import { KEEP_FEWER, type Room } from './limits';

/** More values than this close ranks where they are, since a copy would double the peak of memory. */
const MOST_COPIED = 2 ** 24;

/** One chain's draws of a quantity. */
export interface ChainDraws extends Omit<StoredQuantity, 'chains'> {
  readonly values: Float32Array;
}

/** Factors come first in every shape, so a smaller draw fills the start of its place and leaves zeros. */
function* place(
  from: ChainDraws,
  range: DrawRange,
  target: Float32Array,
  size: number,
  start: number,
): Steps<void> {
  const own = sizeOf(from.shape);
  const drawsFrom = (draw: number, count: number) => from.values.subarray(draw * own, (draw + count) * own);
  if (own === size && range.every === 1)
    return yield* copy(drawsFrom(range.first, range.count), target, start * size);
  yield* repeat(range.count, 64 + size, (draw) => {
    target.set(drawsFrom(range.first + draw * range.every, 1), (start + draw) * size);
  });
}

export function drawsOfChain(quantities: readonly StoredQuantity[], chain: number): ChainDraws[] {
  return quantities.map(({ chains, ...quantity }) => ({ ...quantity, values: chains[chain] }));
}

export class DrawStore {
  #quantities: StoredQuantity[] = [];

  constructor(private readonly room: Room) {}

  /** A store with just enough room for `window`. */
  static fitting(window: Window, chains: number): DrawStore {
    return new DrawStore({
      chains,
      draws: keptDraws(window).count,
      siteDraws: keptDraws(window, true).count,
    });
  }

  /** Adds each chain's draws of the sweeps from the end of `before` to the end of `after`. */
  *append(chains: readonly (readonly ChainDraws[])[], before: Window, after: Window): Steps<void> {
    yield* this.#write(chains, (growsWithSites) => {
      const start = keptDraws(before, growsWithSites).count;
      return [{ first: 0, every: 1, count: keptDraws(after, growsWithSites).count - start }, start];
    });
  }

  /** Replaces the content with those draws of the window `held` that `kept` has too. They may be its own. */
  *take(chains: readonly (readonly ChainDraws[])[], held: Window, kept: Window): Steps<void> {
    yield* this.#write(chains, (sites) => [placeAmong(keptDraws(kept, sites), keptDraws(held, sites)), 0]);
  }

  *narrow(held: Window, kept: Window): Steps<void> {
    const own = Array.from({ length: this.room.chains }, (_, chain) => drawsOfChain(this.#quantities, chain));
    yield* this.take(own, held, kept);
  }

  /** Views, which the next change of the store spoils. */
  quantities(window: Window): StoredQuantity[] {
    return this.#quantities.map((quantity) => {
      const length = keptDraws(window, quantity.growsWithSites).count * sizeOf(quantity.shape);
      return { ...quantity, chains: quantity.chains.map((values) => values.subarray(0, length)) };
    });
  }

  /** The draws with their chains side by side, as a fit keeps them. The store is empty afterwards. */
  *surrender(window: Window): Steps<StoredQuantity[]> {
    const quantities = this.quantities(window);
    const spare = this.#quantities.map(
      ({ chains }, at) => chains[0].length > quantities[at].chains[0].length,
    );
    this.#quantities = [];
    for (const [at, quantity] of quantities.entries()) {
      if (!spare[at]) continue;
      const { length } = quantity.chains[0];
      const total = length * this.room.chains;
      const values =
        total > MOST_COPIED
          ? new Float32Array(quantity.chains[0].buffer, 0, total)
          : allocateDraws(quantity.name, total, KEEP_FEWER);
      for (const [chain, part] of quantity.chains.entries()) yield* copy(part, values, chain * length);
      quantities[at] = { ...quantity, chains: splitIntoChains(values, this.room.chains) };
    }
    return quantities;
  }

  *#write(
    chains: readonly (readonly ChainDraws[])[],
    where: (growsWithSites: boolean) => [range: DrawRange, start: number],
  ): Steps<void> {
    if (chains[0].length === 0) return;
    if (this.#quantities.length === 0) this.#allocate(chains);
    for (const [at, { shape, growsWithSites, chains: targets }] of this.#quantities.entries()) {
      const [range, start] = where(growsWithSites);
      for (const [chain, target] of targets.entries()) {
        yield* place(chains[chain][at], range, target, sizeOf(shape), start);
      }
    }
  }

  #allocate(chains: readonly (readonly ChainDraws[])[]): void {
    this.#quantities = chains[0].map(({ name, shape: own, growsWithSites }, at) => {
      const shape = own.map((_, axis) => Math.max(...chains.map((chain) => chain[at].shape[axis])));
      const draws = growsWithSites ? this.room.siteDraws : this.room.draws;
      const values = allocateDraws(name, chains.length * draws * sizeOf(shape), KEEP_FEWER);
      return { name, shape, growsWithSites, chains: splitIntoChains(values, chains.length) };
    });
  }
}
