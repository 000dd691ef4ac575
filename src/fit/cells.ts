// The cells of a named parameter, and the core's operations on them.
import { type DrawRange, sizeOf } from '../spec/sampling';
import type { Block, Operand } from '../terms/views';
import { native, type Steps } from './steps';

/** Cells by their position in the block, in C order. */
export interface Cells {
  readonly block: Block;
  readonly indices: Int32Array;
}

export function cellCount(block: Block): number {
  return sizeOf(block.axes.map(({ labels }) => labels.length));
}

export function coordinatesOf({ axes }: Pick<Block, 'axes'>, cell: number): number[] {
  const coordinates = new Array<number>(axes.length);
  for (let axis = axes.length - 1, rest = cell; axis >= 0; axis--) {
    const { length } = axes[axis].labels;
    coordinates[axis] = rest % length;
    rest = Math.floor(rest / length);
  }
  return coordinates;
}

export function cellName(block: Pick<Block, 'name' | 'level' | 'axes'>, cell: number): string {
  const labels = coordinatesOf(block, cell).map((at, axis) => block.axes[axis].labels[at]);
  if (block.level !== undefined) labels.unshift(block.level);
  return labels.length === 0 ? block.name : `${block.name}[${labels.join(',')}]`;
}

const CELLS_PER_STEP = 4096;

/** Cells as the core takes them; see cpp/diagnostics/cell_set.hpp. */
export interface LocatedCells extends DrawRange {
  readonly left: Operand & { readonly cells: Int32Array };
  readonly right?: Operand & { readonly cells: Int32Array };
  readonly terms: number;
}

export function* located({ block, indices }: Cells, range: DrawRange): Steps<LocatedCells> {
  const [leftCells, rightCells] = [new Int32Array(indices.length), new Int32Array(indices.length)];
  for (let at = 0; at < indices.length; at++) {
    for (let axis = block.axes.length - 1, rest = indices[at]; axis >= 0; axis--) {
      const { labels, step, rightStep = 0, positions } = block.axes[axis];
      const position = positions ? positions[rest % labels.length] : rest % labels.length;
      leftCells[at] += position * step;
      rightCells[at] += position * rightStep;
      rest = Math.floor(rest / labels.length);
    }
    if (at % CELLS_PER_STEP === 0) yield;
  }
  const { left, right, terms } = yield* block.source();
  return {
    left: { ...left, cells: leftCells },
    right: right && { ...right, cells: rightCells },
    terms,
    ...range,
  };
}

// The core's results are copied, so they come in pieces that take little memory.
const VALUES_PER_PIECE = 1 << 18;

/** The inputs of the operations that hand out draws: all the rows of the parts, a few at a time. */
export function* piecesOf(parts: readonly LocatedCells[]) {
  if (parts.length === 0) return;
  const width = parts.reduce((sum, { left }) => sum + left.cells.length, 1);
  const [rows, most] = [parts[0].count, Math.ceil(VALUES_PER_PIECE / width)];
  for (const chain of parts[0].left.chains.keys()) {
    for (let first = 0; first < rows; first += most)
      yield { parts, chain, first, count: Math.min(most, rows - first) };
  }
}

/** One value per cell, or NaN where it is undefined. */
export interface Diagnostics {
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  readonly support: Float64Array;
  readonly rhat: Float64Array;
  readonly essBulk: Float64Array;
  readonly essTail: Float64Array;
  /** One array for each probability. */
  readonly quantiles: readonly Float64Array[];
}

/** Diagnoses the cells of all the parts, in order. */
export function* diagnose(
  parts: readonly LocatedCells[],
  probabilities: readonly number[],
): Steps<Diagnostics> {
  return yield* native<Diagnostics>('diagnose', { parts, probabilities: Float64Array.from(probabilities) });
}
