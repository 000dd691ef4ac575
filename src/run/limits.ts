// The stated limits of a run, and the refusal of one that cannot fit in memory.
import { requireMemory } from '../fit/memory';
import type { ModelDefinition } from '../model/definition';
import { estimateMemory, type MemoryEstimate } from '../model/definition/memory';
import { requireBlock } from '../native/allocator';
import { count, counted } from '../output/text';
import { InputError } from '../support/errors';

export const MOST_CHAINS = 1000;
/** Per chain, warm-up included. */
export const MOST_SWEEPS = 1_000_000_000;
/** Per chain. */
export const MOST_SAMPLES = 1_000_000;

export const KEEP_FEWER =
  'Keep fewer samples (a higher thin makes up for them), or run fewer chains at a time.';
const MAKE_SMALLER = 'Use fewer sites or species, or NNGP with few neighbours for a large spatial level.';

export function requireSweeps(sweeps: number): void {
  if (sweeps <= MOST_SWEEPS) return;
  throw new InputError(
    `warmup + samples × thin is ${count(sweeps)} sweeps, and the limit is ${count(MOST_SWEEPS)}. Lower one of them.`,
  );
}

export interface Room {
  readonly chains: number;
  /** Per chain. */
  readonly draws: number;
  readonly siteDraws: number;
}

export function storedBytes({ perDraw, perSiteDraw }: MemoryEstimate, room: Room): number {
  return room.chains * (room.draws * perDraw + room.siteDraws * perSiteDraw);
}

export function requireRoom(definition: ModelDefinition, room: Room, threads: number): void {
  const memory = estimateMemory(definition);
  const { shared, perChain, perDraw, perSiteDraw } = memory;
  const stored = storedBytes(memory, room);
  const subject = `A run of ${counted(room.chains, 'chain')} that keep ${counted(room.draws, 'draw')} each`;
  // No block is larger than the whole that it belongs to.
  requireBlock(Math.max(shared, perChain), 'This model', MAKE_SMALLER);
  requireBlock(
    room.chains * Math.max(room.draws * perDraw, room.siteDraws * perSiteDraw),
    subject,
    KEEP_FEWER,
  );
  requireMemory(shared + Math.min(room.chains, threads) * perChain + stored, subject, KEEP_FEWER);
}
