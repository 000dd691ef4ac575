// R-hat and effective sample size, cell by cell.
import { type Cells, coordinatesOf, diagnose, located } from '../../fit/cells';
import { gatherDraws } from '../../fit/draws';
import type { FittedModel } from '../../fit/fitted-model';
import { keptDraws } from '../../fit/record';
import { runSliced, type Steps, type WorkOptions } from '../../fit/steps';
import type { Block } from '../../terms/views';
import { sortedBy } from '../../work/sorting';
import { repeat } from '../../work/turns';

export interface CellDiagnostic {
  readonly block: Block;
  readonly cell: number;
  /** NaN where undefined. The sample size is the lower of bulk and tail. */
  readonly rhat: number;
  readonly ess: number;
  /** A fixed value, or a discrete one that hardly ever changes, has nothing to converge. */
  readonly isConstant: boolean;
}

export const parameterLabel = ({ name, level }: Pick<Block, 'name' | 'level'>): string =>
  level === undefined ? name : `${name}: ${level}`;

/** Worst first. */
export async function diagnosticsOf(
  fit: FittedModel,
  parts: readonly Cells[],
  work: WorkOptions,
): Promise<CellDiagnostic[]> {
  const found: CellDiagnostic[] = [];
  for (const part of parts.filter(({ indices }) => indices.length > 0)) {
    const { count } = keptDraws(fit.run, part.block.growsWithSites);
    const cells = await runSliced(located(part, { first: 0, every: 1, count }), work);
    const { rhat, essBulk, essTail, quantiles } = await runSliced(diagnose([cells], [0.05, 0.95]), work);
    const add = (at: number): void => {
      const cell = part.indices[at];
      const ess = Math.floor(Math.min(essBulk[at], essTail[at] || Infinity));
      found.push({
        block: part.block,
        cell,
        rhat: rhat[at],
        ess,
        isConstant: quantiles[0][at] === quantiles[1][at],
      });
    };
    await runSliced(repeat(part.indices.length, 64, add), work);
  }
  const { until } = fit.run;
  const shortfall = ({ rhat, ess, isConstant }: CellDiagnostic) =>
    isConstant ? -1 : Math.max((rhat - 1) / (until.rhat - 1), until.ess / ess) || 0;
  return runSliced(
    sortedBy(found, (each) => -shortfall(each)),
    work,
  );
}

/** One cell's draws, by chain. */
export function* chainsOf(fit: FittedModel, { block, cell }: CellDiagnostic): Steps<number[][]> {
  const labels = coordinatesOf(block, cell).map((at, axis) => [block.axes[axis].labels[at]]);
  const { values, shape } = yield* gatherDraws(fit.record, [{ block, indices: Int32Array.of(cell), labels }]);
  const [chains, count] = shape;
  return Array.from({ length: chains }, (_, chain) => [
    ...values.subarray(chain * count, (chain + 1) * count),
  ]);
}
