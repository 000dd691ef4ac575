import { type ResultColumn, ResultTable } from '../output/result-table';
import { cellName, diagnose, located, type LocatedCells } from './cells';
import { keptDraws, type Run } from './record';
import type { SelectedCells, Selection } from './selection';
import type { Steps } from './steps';

export interface SummaryOptions extends Selection {
  /** The quantiles to show. Default 0.025, 0.5 and 0.975. */
  readonly probabilities?: readonly number[];
}

/** The names are made when first read: making a million would stall the event loop with garbage collection. */
function nameColumn(selected: readonly SelectedCells[]): ResultColumn {
  // A whole block would keep the fit's draws in memory.
  const parts = selected.map(({ block: { name, level, axes }, indices }) => ({ name, level, axes, indices }));
  let names: string[] | undefined;
  return {
    name: 'parameter',
    get values() {
      return (names ??= parts.flatMap((part) => Array.from(part.indices, (cell) => cellName(part, cell))));
    },
  };
}

export function* summarise(
  run: Run,
  selected: readonly SelectedCells[],
  probabilities: readonly number[] = [0.025, 0.5, 0.975],
  warnings: readonly string[] = [],
): Steps<ResultTable> {
  const parts: LocatedCells[] = [];
  for (const cells of selected) {
    const { count } = keptDraws(run, cells.block.growsWithSites);
    parts.push(yield* located(cells, { first: 0, every: 1, count }));
  }
  const { mean, sd, quantiles, support, rhat, essBulk, essTail } = yield* diagnose(parts, probabilities);
  return new ResultTable(
    [
      nameColumn(selected),
      { name: 'mean', values: mean },
      { name: 'sd', values: sd },
      ...quantiles.map((values, at) => ({
        name: `q${Number((100 * probabilities[at]).toPrecision(12))}`,
        values,
      })),
      { name: 'support', values: support, decimals: 3 },
      { name: 'rhat', values: rhat, decimals: 3 },
      { name: 'essBulk', values: essBulk, decimals: 0 },
      { name: 'essTail', values: essTail, decimals: 0 },
    ],
    warnings,
  );
}
