import { ResultTable } from '../output/result-table';
import { cellName, diagnose, located, type LocatedCells } from './cells';
import { keptDraws, type Run } from './record';
import type { SelectedCells, Selection } from './selection';
import { repeat, type Steps } from './steps';

export interface SummaryOptions extends Selection {
  /** The quantiles to show. Default 0.025, 0.5 and 0.975. */
  readonly probabilities?: readonly number[];
}

/** @internal */
export function* summarise(
  run: Run,
  selected: readonly SelectedCells[],
  probabilities: readonly number[] = [0.025, 0.5, 0.975],
): Steps<ResultTable> {
  const [parts, names]: [LocatedCells[], string[]] = [[], []];
  for (const cells of selected) {
    const { block, indices } = cells;
    parts.push(
      yield* located(cells, { first: 0, every: 1, count: keptDraws(run, block.growsWithSites).count }),
    );
    yield* repeat(indices.length, 256, (at) => names.push(cellName(block, indices[at])));
  }
  const { mean, sd, quantiles, support, rhat, essBulk, essTail } = yield* diagnose(parts, probabilities);
  return new ResultTable([
    { name: 'parameter', values: names },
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
  ]);
}
