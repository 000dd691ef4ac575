// How a column is stored, and the values that can be had from it.
import { type Pausable, repeat } from '../work/turns';
import { type NumberStyle, parseNumber, parseTruth, resemblesNumber } from './cell';
import { resemblesDate } from './dates';

/** `mixed` is a column of numbers, or of truth values, with other text among them. Dates are kept as labels. */
export type ColumnKind = 'number' | 'logical' | 'text' | 'date' | 'mixed';

export interface NumberColumn {
  readonly name: string;
  readonly kind: 'number';
  /** NaN where missing. */
  readonly values: Float64Array;
  /** Digits after the decimal mark, so that the codes 1.1 and 1.10 stay apart. 0 where that is plain. */
  readonly decimals?: Uint8Array;
  /** The rows that are spelt in some other way, such as 007, and their text. */
  readonly spellings?: readonly (readonly [number, string])[];
  /** Whether the file has quotation marks round these numbers but not round others, as R writes a factor. */
  readonly isQuoted?: boolean;
}

/** What the options `levels` and `ordered` say of a column. */
export interface StatedFactor {
  readonly levels: readonly string[];
  readonly isOrdered: boolean;
}

export interface TextColumn {
  readonly name: string;
  readonly kind: Exclude<ColumnKind, 'number'>;
  readonly labels: readonly string[];
  /** Positions in `labels`, or -1 where missing. */
  readonly codes: Int32Array;
  /** Its levels are the first of `labels`. */
  readonly factor?: StatedFactor;
}

export type Column = NumberColumn | TextColumn;

/** Whether such a column can name things. */
export const isWords = (kind: ColumnKind): boolean => kind === 'text' || kind === 'date';

/** Gives a row's cell as it was spelt, or null where it is missing. */
export function labelReader(column: Column, style: NumberStyle): (row: number) => string | null {
  if (column.kind !== 'number')
    return (row) => (column.codes[row] < 0 ? null : column.labels[column.codes[row]]);
  const spellings = new Map(column.spellings);
  return (row) => {
    const [value, decimals, spelling] = [column.values[row], column.decimals?.[row], spellings.get(row)];
    if (spelling !== undefined) return spelling;
    if (Number.isNaN(value)) return null;
    const text = decimals ? value.toFixed(decimals) : String(value);
    return style.decimal === '.' ? text : text.replace('.', style.decimal);
  };
}

export function labelsOf(column: Column, style: NumberStyle): (string | null)[] {
  const labelAt = labelReader(column, style);
  const labels = new Array<string | null>((column.kind === 'number' ? column.values : column.codes).length);
  for (let row = 0; row < labels.length; row++) labels[row] = labelAt(row);
  return labels;
}

// What people and spreadsheets put in place of a number: however many there are, the rest stay numbers.
const STAND_IN = /^(?:[-–—.?]+|[<>≤≥]\s?[\d.,]+|#[\p{L}/0]+[!?]|n\.?d\.?)$/iu;

/** Decides what a column with some text in it is. */
export function* classify(
  labels: readonly string[],
  codes: Int32Array,
  style: NumberStyle,
): Pausable<TextColumn['kind']> {
  const isBinary = (label: string): boolean => parseTruth(label) >= 0 || label === '0' || label === '1';
  if (labels.every(isBinary)) return 'logical';
  const isMostly = function* (voteOf: (label: string) => number): Pausable<boolean> {
    const votes = new Int8Array(labels.length);
    yield* repeat(labels.length, 128, (code) => (votes[code] = voteOf(labels[code])));
    if (!votes.includes(1)) return false;
    let balance = 0;
    yield* repeat(codes.length, 4, (row) => (balance += codes[row] < 0 ? 0 : votes[codes[row]]));
    return balance >= 0;
  };
  const asDate = (label: string): number =>
    resemblesDate(label, style.dateOrder) ? 1 : STAND_IN.test(label) ? 0 : -1;
  const asNumber = (label: string): number => {
    // A lone T or F is as likely to be a level, as in F and M.
    const isTruth = label.length > 1 && isBinary(label);
    if (isTruth || resemblesNumber(label) || !Number.isNaN(parseNumber(label, style))) return 1;
    return STAND_IN.test(label) ? 0 : -1;
  };
  if (yield* isMostly(asDate)) return 'date';
  return (yield* isMostly(asNumber)) ? 'mixed' : 'text';
}

/** The value of each label, or NaN for one that has none. */
export function valuesOfLabels(column: TextColumn, style: NumberStyle): number[] {
  const numbers = column.labels.map((label) => parseNumber(label, style));
  // Among counts or covers, T may stand for "trace".
  if (numbers.some((value) => value !== 0 && value !== 1 && !Number.isNaN(value))) return numbers;
  return numbers.map((value, code) => (Number.isNaN(value) ? parseTruth(column.labels[code]) : value));
}

export function selectCells(column: Column, rows: ArrayLike<number>): Column {
  if (column.kind !== 'number')
    return { ...column, codes: Int32Array.from(rows, (row) => column.codes[row]) };
  const { name, kind, values, decimals, isQuoted } = column;
  const spellings = new Map(column.spellings);
  const selected = new Float64Array(rows.length);
  const respelt: [number, string][] = [];
  for (let position = 0; position < rows.length; position++) {
    selected[position] = values[rows[position]];
    const text = spellings.get(rows[position]);
    if (text !== undefined) respelt.push([position, text]);
  }
  return {
    name,
    kind,
    values: selected,
    ...(isQuoted && { isQuoted }),
    ...(decimals && { decimals: Uint8Array.from(rows, (row) => decimals[row]) }),
    ...(respelt.length > 0 && { spellings: respelt }),
  };
}
