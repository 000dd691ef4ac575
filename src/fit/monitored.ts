// The cells on which convergence rests: those that the data and priors identify.
import type { ModelDefinition } from '../model/definition';
import type { Block } from '../terms/views';
import { repeat } from '../work/turns';
import { cellCount, type Cells, coordinatesOf } from './cells';
import type { Steps } from './steps';

const PAIRS = 1000;

/** Each pair once if they are few. Otherwise the diagonal, and each row with partners at fixed distances. */
function pairsAmong(count: number): Int32Array {
  const half = Math.floor(count / 2);
  const bands = Math.min(half, Math.max(1, Math.floor(PAIRS / count)));
  const cells = new Set<number>();
  for (let band = 0; band <= bands; band++) {
    const gap = band === 0 ? 0 : 1 + Math.floor(((band - 1) * half) / bands);
    for (let row = 0; row < count; row++) {
      const partner = (row + gap) % count;
      cells.add(Math.min(row, partner) * count + Math.max(row, partner));
    }
  }
  return Int32Array.from(cells).sort();
}

function* identifiedCells(block: Block, definition: ModelDefinition): Steps<Int32Array> {
  const all = block.symmetric ? pairsAmong(block.axes[0].labels.length) : undefined;
  const ordinary = definition.covariates.columns.length;
  // A reduced-rank coefficient trades its scale with its weights; BetaRRR is their product.
  const hasRankRows = definition.reducedRank !== undefined && /^(Beta|Gamma|V)(Presence)?$/.test(block.name);
  const isIdentified = (cell: number) =>
    !hasRankRows ||
    coordinatesOf(block, cell).every((at, axis) => block.axes[axis].name !== 'covariate' || at < ordinary);
  const cells: number[] = [];
  yield* repeat(all?.length ?? cellCount(block), 64, (index) => {
    const cell = all ? all[index] : index;
    if (isIdentified(cell)) cells.push(cell);
  });
  return Int32Array.from(cells);
}

export function* monitoredCells(blocks: readonly Block[], definition: ModelDefinition): Steps<Cells[]> {
  const monitored: Cells[] = [];
  for (const block of blocks) {
    if (block.role) monitored.push({ block, indices: yield* identifiedCells(block, definition) });
  }
  return monitored;
}
