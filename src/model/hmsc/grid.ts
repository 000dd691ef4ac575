// The discrete priors of the phylogenetic signal and of the spatial range.
import { InputError } from '../../support/errors';

const STEPS = 100;
const MOST_VALUES = 10_000;

export interface Grid {
  readonly grid: Float64Array;
  readonly masses: Float64Array;
}

/** Half of the mass at 0, and the rest spread evenly up to `end`. */
export function defaultGrid(end: number): Grid {
  return {
    grid: Float64Array.from({ length: STEPS + 1 }, (_, step) => (end * step) / STEPS),
    masses: Float64Array.from({ length: STEPS + 1 }, (_, step) => (step === 0 ? 0.5 : 0.5 / STEPS)),
  };
}

/**
 * The prior of `defaultGrid(1)`, with steps that shrink towards 1. Many species fix ρ there more closely than 0.01,
 * and a chain could seldom step from one value to the next.
 */
export function fineSignalGrid(): Grid {
  const [whole, last] = [10_000, 9970];
  const ticks = [0];
  for (let tick = 0; tick < last; ticks.push(tick))
    tick += Math.min(whole / STEPS, Math.ceil(0.03 * (whole - tick)));
  ticks.push(whole);
  return {
    grid: Float64Array.from(ticks, (tick) => tick / whole),
    masses: Float64Array.from(ticks, (tick, at) => (at === 0 ? 0.5 : (0.5 * (tick - ticks[at - 1])) / whole)),
  };
}

/** In ascending order, and without the values that have no weight. */
export function givenGrid(rows: readonly (readonly number[])[], place: string, largest = Infinity): Grid {
  const seen = new Set<number>();
  rows.forEach((row, index) => {
    const [value, weight] = row;
    const fault = (cause: string) => new InputError(`${place}, row ${index + 1}: ${cause}.`);
    if (row.length !== 2) throw fault(`a row is [value, weight], but this one has ${row.length} numbers`);
    if (value < 0 || value > largest)
      throw fault(
        `the value is ${value}, but it must be ${largest < Infinity ? `from 0 to ${largest}` : 'at least 0'}`,
      );
    if (weight < 0) throw fault(`the weight is ${weight}, but it must be at least 0`);
    if (seen.has(value)) throw fault(`the value ${value} is listed twice. Give it one row`);
    seen.add(value);
  });
  const kept = rows.filter(([, weight]) => weight > 0).sort(([a], [b]) => a - b);
  if (kept.length === 0 || kept.length > MOST_VALUES) {
    throw new InputError(
      `${place} gives weight to ${kept.length} values. Give it to between 1 and ${MOST_VALUES}.`,
    );
  }
  return {
    grid: Float64Array.from(kept, ([value]) => value),
    masses: Float64Array.from(kept, ([, weight]) => weight),
  };
}
