import { inspect } from 'node:util';
import type { ResultTable } from '../output/result-table';
import type { DrawArray, Tabular } from './results';

/** Makes plain data print as a table. The methods are not enumerable, so JSON and comparisons see only data. */
export function tabular<Data extends object>(data: Data, toTable: () => ResultTable): Data & Tabular {
  return Object.defineProperties(data, {
    toTable: { value: toTable },
    toString: { value: () => toTable().toString() },
    [inspect.custom]: { value: () => inspect(toTable()) },
  }) as Data & Tabular;
}

export function drawArray(shape: readonly number[], values: Float64Array): DrawArray {
  return Object.defineProperty({ shape, values }, 'toJSON', {
    value: () => ({ shape, values: Array.from(values) }),
  });
}

/** One column of an array in C order. */
export function strided(values: Float64Array, column: number, width: number): Float64Array {
  const result = new Float64Array(values.length / width);
  for (let row = 0; row < result.length; row++) result[row] = values[row * width + column];
  return result;
}
