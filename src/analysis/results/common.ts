// What the results of all analyses share. Each is plain data that prints as a table and survives JSON.stringify.
import type { ResultTable } from '../../output/result-table';

export interface Tabular {
  toTable(): ResultTable;
  toString(): string;
}

/** Values by draw. The last dimension changes fastest. */
export interface DrawArray {
  readonly shape: readonly number[];
  readonly values: Float64Array;
}

/** A posterior mean, or a median where that is said, with a central interval. */
export interface Summary {
  readonly mean: number;
  readonly lower: number;
  readonly upper: number;
}

export interface Estimate {
  readonly estimate: number;
  readonly se: number;
}
