// Draws as CSV, in the layout that R's posterior::as_draws_df reads.
import { call } from '../native';
import { quotedField } from '../output/csv';
import { repeat } from '../work/turns';
import { cellName, located, type LocatedCells, piecesOf } from './cells';
import { type FitRecord, keptDraws, placeAmong } from './record';
import type { SelectedCells } from './selection';
import { runSliced, type Steps } from './steps';

function* prepare({ run }: FitRecord, selected: readonly SelectedCells[]): Steps<[string[], LocatedCells[]]> {
  // Every row must be complete, so the most thinned parameter decides which sweeps there are.
  const rows = keptDraws(
    run,
    selected.some(({ block }) => block.growsWithSites),
  );
  const [heading, parts]: [string[], LocatedCells[]] = [['.chain', '.iteration'], []];
  for (const cells of selected) {
    const { block, indices } = cells;
    parts.push(yield* located(cells, placeAmong(rows, keptDraws(run, block.growsWithSites))));
    yield* repeat(indices.length, 256, (at) => heading.push(quotedField(cellName(block, indices[at]))));
  }
  return [heading, parts];
}

export async function* drawsCsv(
  record: FitRecord,
  selected: readonly SelectedCells[],
): AsyncGenerator<string | Uint8Array> {
  const [heading, parts] = await runSliced(prepare(record, selected));
  yield `${heading.join(',')}\n`;
  for (const piece of piecesOf(parts)) {
    yield await call<Uint8Array>('formatCells', { ...piece, label: record.chains[piece.chain].id + 1 });
  }
}
