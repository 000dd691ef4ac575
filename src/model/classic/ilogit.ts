import { isList, mismatch } from '../../options/rules';
import { isFloat64Array } from '../../support/realms';

/** The inverse of the logit, 1 / (1 + exp(−x)), of a number, a vector or an array of rows. */
export function ilogit(x: number): number;
export function ilogit(x: Float64Array): Float64Array;
export function ilogit(x: ArrayLike<number>): number[];
export function ilogit(x: readonly ArrayLike<number>[]): number[][];
export function ilogit(x: unknown): unknown {
  const ofNumber = (value: unknown) => {
    if (typeof value !== 'number')
      throw mismatch('x', 'a number, a list of numbers or a list of rows', value);
    return 1 / (1 + Math.exp(-value));
  };
  const ofRow = (row: unknown) => (isList(row) ? Array.from(row, ofNumber) : ofNumber(row));
  if (isFloat64Array(x)) return x.map(ofNumber);
  return isList(x) ? Array.from(x, ofRow) : ofNumber(x);
}
