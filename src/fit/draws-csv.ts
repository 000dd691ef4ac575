// Draws as CSV, in the layout that R's posterior::as_draws_df reads.
import { call } from '../native';
import { quotedField } from '../output/csv';
import { cellName, located, type LocatedCells } from './cells';
import { type FitRecord, keptDraws, placeAmong } from './record';
import type { SelectedCells } from './selection';
import { repeat, runSliced, type Steps } from './steps';

const VALUES_PER_PIECE = 1 << 20;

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
  const rowCount = parts.at(0)?.count ?? 0;
  const rowsPerPiece = Math.ceil(VALUES_PER_PIECE / heading.length);
  for (const [chain, { id }] of record.chains.entries()) {
    for (let first = 0; first < rowCount; first += rowsPerPiece) {
      const count = Math.min(rowsPerPiece, rowCount - first);
      yield await call<Uint8Array>('formatCells', { parts, chain, label: id + 1, first, count });
    }
  }
}
