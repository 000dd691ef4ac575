// What the functions of a formula may ask of the table that they are evaluated on. `Frame` answers.
import type { InputError } from '../support/errors';
import type { Table } from '../table';
import type { Expression } from './expression';

export interface Factor {
  /** What the levels are made from. */
  readonly of: Expression;
  readonly reads: 'text' | 'number' | 'truth';
  readonly levels: readonly string[];
  /** If so, its contrasts are polynomial. */
  readonly isOrdered?: boolean;
}

/** What a function such as cut() gives. Without `levels`, they are the sorted labels. */
export interface Categories {
  readonly rows: string[];
  readonly levels?: readonly string[];
  readonly isOrdered?: boolean;
}

export interface Scope {
  readonly table: Table;
  readonly argumentName: string;
  /** False for new rows. */
  readonly isFitting: boolean;
  /** The columns that were compared with text, or otherwise read as it. */
  readonly readAsLabels: Set<string>;
  /** A constant such as a mean: computed from the fit's rows, and recalled for new ones. */
  readonly learn: (compute: () => number) => number;
  /** The column, if the expression is nothing but one. */
  columnOf(expression: Expression): string | undefined;
  /** A finite value for each row. */
  numbers(expression: Expression): Float64Array;
  /** `numbers` that only tell levels apart. */
  levelNumbers(expression: Expression): Float64Array;
  innerFactor(expression: Expression): Factor;
  /** An argument that is a list of numbers. */
  vector(expression: Expression, call: Expression): number[];
  /** An argument that is a list of levels or labels. */
  texts(expression: Expression, call: Expression): string[];
  /** An argument that must be one number, or one truth value. */
  setting(expression: Expression, call: Expression, mayBeInfinite?: boolean): number;
  missing(row: number, column: string): InputError;
  fault(expression: Expression, cause: string): InputError;
}
