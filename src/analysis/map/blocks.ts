// Takes tables of cells to the core a block at a time, and reads the next block while the core works on one.
import type { SiteBlock, SiteReader } from '../../model/new-sites/reader';
import type { Table } from '../../table';
import { inTurns } from '../../work/turns';
import type { CellOptions } from './cells';

/** Few enough to read between two turns of the event loop. */
const BLOCK_ROWS = 4096;

export interface CellBlock<Part> extends SiteBlock {
  readonly part: Part;
  /** Where the block starts in the part's table, and whether it ends there. */
  readonly first: number;
  readonly isLast: boolean;
}

/** A part without rows gives one block, of no sites. */
export async function* blocksOf<Part extends { readonly table: Table }>(
  reader: SiteReader,
  parts: AsyncIterable<Part> | Iterable<Part>,
  { Loff, Ntrials, signal }: CellOptions & { readonly signal?: AbortSignal },
): AsyncGenerator<CellBlock<Part>> {
  for await (const part of parts) {
    const { rowCount } = part.table;
    if (rowCount === 0) {
      yield {
        part,
        first: 0,
        isLast: true,
        names: [],
        complete: [],
        sites: { sites: [], designs: [], levels: [] },
      };
      continue;
    }
    const input = reader.align({ XData: part.table, Loff, Ntrials });
    for (let first = 0; first < rowCount; first += BLOCK_ROWS) {
      const end = Math.min(first + BLOCK_ROWS, rowCount);
      yield {
        ...(await inTurns(reader.block(input, first, end), signal)),
        part,
        first,
        isLast: end === rowCount,
      };
    }
  }
}

/**
 * Gives each item with the result of `work` on it. One piece of work runs at a time, while the caller takes in the
 * result before it and the source makes the item after it.
 */
export async function* overlapped<Item, Result>(
  items: AsyncIterable<Item>,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<readonly [Item, Result]> {
  let running: Promise<readonly [Item, Result]> | undefined;
  try {
    for await (const item of items) {
      const done = await running;
      running = work(item).then((result) => [item, result] as const);
      // A failure is thrown where it is awaited.
      running.catch(() => undefined);
      if (done) yield done;
    }
    if (running) yield await running;
  } finally {
    await running?.catch(() => undefined);
  }
}
