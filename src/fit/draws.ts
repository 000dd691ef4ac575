// The draws of one parameter, as an array with named dimensions.
import { sizeOf } from '../spec/sampling';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { copy } from '../work/turns';
import { located, piecesOf } from './cells';
import { allocateDraws } from './memory';
import { type FitRecord, keptDraws } from './record';
import type { SelectedCells } from './selection';
import { native, type Steps } from './steps';

export interface Dimension {
  readonly name: string;
  readonly labels: readonly string[];
}

export class Draws {
  readonly parameter: string;
  /** `chain`, `draw`, then the parameter's own. The labels of `draw` are the sweeps. */
  readonly dimensions: readonly Dimension[];
  readonly shape: readonly number[];
  /** The last dimension changes fastest. */
  readonly values: Float32Array;

  /** @internal */
  constructor(parameter: string, dimensions: readonly Dimension[], values: Float32Array) {
    this.parameter = parameter;
    this.dimensions = dimensions;
    this.shape = dimensions.map(({ labels }) => labels.length);
    this.values = values;
  }

  /** One cell's draws, chain after chain. Give a label for each of the parameter's own dimensions. */
  cell(...labels: (string | number)[]): Float32Array {
    const own = this.dimensions.slice(2);
    if (labels.length !== own.length) {
      const names = own.map(({ name }) => name).join(', ');
      throw new InputError(
        `A cell of ${this.parameter} needs ${own.length} labels (${names}), but got ${labels.length}.`,
      );
    }
    const offset = own.reduce((sum, { name, labels: known }, axis) => {
      const at = known.indexOf(String(labels[axis]));
      if (at < 0) throw new InputError(`${this.parameter} has no ${name} ${quote(String(labels[axis]))}.`);
      return sum * known.length + at;
    }, 0);
    const size = sizeOf(this.shape.slice(2));
    return Float32Array.from(
      { length: this.shape[0] * this.shape[1] },
      (_, d) => this.values[d * size + offset],
    );
  }

  toJSON(): { parameter: string; dimensions: readonly Dimension[]; values: number[] } {
    return { parameter: this.parameter, dimensions: this.dimensions, values: Array.from(this.values) };
  }

  toString(): string {
    const sizes = this.dimensions.map(({ name, labels }) => `${name} ${labels.length}`);
    return `Draws of ${this.parameter}: ${sizes.join(' × ')}`;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

/** `selected` holds the parts of one parameter. */
export function* gatherDraws({ run, chains }: FitRecord, selected: readonly SelectedCells[]): Steps<Draws> {
  const [{ block, labels }] = selected;
  const levels = selected.flatMap((cells) => cells.block.level ?? []);
  const areAlike = selected.every((cells) => cells.block.axes.every(({ name }) => name === 'species'));
  if (levels.length > 1 && !areAlike) {
    const choices = levels.map(quote).join(' or ');
    throw new InputError(
      `${block.name} has a shape of its own in each level. Give the option level: ${choices}.`,
    );
  }
  const { first, count, step } = keptDraws(run, block.growsWithSites);
  const dimensions = [
    { name: 'chain', labels: chains.map(({ id }) => String(id + 1)) },
    {
      name: 'draw',
      labels: Array.from({ length: count }, (_, k) => String(run.warmup + (first + k) * step)),
    },
    ...(levels.length > 0 ? [{ name: 'level', labels: levels }] : []),
    ...block.axes.map(({ name }, axis) => ({ name, labels: labels[axis] })),
  ];
  const length = sizeOf(dimensions.map((dimension) => dimension.labels.length));
  const values = allocateDraws(block.name, length, 'Ask for some species only.');
  const parts = [];
  for (const cells of selected) parts.push(yield* located(cells, { first: 0, every: 1, count }));
  let offset = 0;
  for (const piece of piecesOf(parts)) {
    const rows = yield* native<Float32Array>('gatherCells', piece);
    yield* copy(rows, values, offset);
    offset += rows.length;
  }
  return new Draws(block.name, dimensions, values);
}
