// Collects the cells of one column: as numbers while it can, and as labels from the first text on.
import { allocate } from '../work/limits';
import { copy, type Pausable, repeat } from '../work/turns';
import { type Cell, cellText, clean, type NumberStyle, parseNumber } from './cell';
import { classify, type Column, labelsOf, type NumberColumn, type StatedFactor } from './column';
import { areDatesInDigits } from './dates';

export interface CellRules {
  readonly source: string;
  readonly style: NumberStyle;
  readonly missing: ReadonlySet<string>;
  /** Codes such as -999. */
  readonly missingNumbers: readonly number[];
  readonly factors: ReadonlyMap<string, StatedFactor>;
}

// Up to 15 digits, both an integer and a power of ten are exact, so their quotient is correctly rounded.
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
// Measurements such as 1.25e-07 are not codes, so past this many their spelling is not worth the memory.
const MOST_FRACTION_SPELLINGS = 1000;
const ZERO = 48;
const MINUS = 45;

export class ColumnBuilder {
  /** Whether a cell held one of the marks of a missing value. */
  hasMarkedGap = false;
  private length = 0;
  private values: Float64Array;
  private decimals?: Uint8Array;
  private spellings: [number, string][] = [];
  private codes?: Map<string, number>;
  private readonly labels: string[] = [];
  private readonly mark: number;
  private readonly factor?: StatedFactor;

  constructor(
    private readonly name: string,
    private readonly rules: CellRules,
    capacity: number,
  ) {
    this.values = allocate(Float64Array, capacity, rules.source);
    this.mark = rules.style.decimal.charCodeAt(0);
    const stated = rules.factors.get(name);
    if (!stated) return;
    this.codes = new Map();
    for (const level of stated.levels) this.codeOf(clean(level));
    this.factor = { ...stated, levels: [...this.labels] };
  }

  *resize(capacity: number): Pausable<void> {
    const values = allocate(Float64Array, capacity, this.rules.source);
    yield* copy(this.values.subarray(0, this.length), values);
    this.values = values;
    if (!this.decimals) return;
    const decimals = allocate(Uint8Array, capacity, this.rules.source);
    yield* copy(this.decimals.subarray(0, this.length), decimals);
    this.decimals = decimals;
  }

  /** There must be room for it. */
  add(cell: Cell): void {
    const value = this.read(cell);
    this.values[this.length++] = value;
  }

  *finish(): Pausable<Column> {
    const { length, values, rules } = this;
    const { dateOrder } = rules.style;
    if (!this.codes && dateOrder && areDatesInDigits(values.subarray(0, length), dateOrder))
      this.turnToLabels((text) => text.padStart(8, '0'));
    if (!this.codes) {
      if (length < values.length) yield* this.resize(length);
      return this.asNumbers();
    }
    const { labels, factor } = this;
    const codes = allocate(Int32Array, length, rules.source);
    yield* repeat(length, 4, (row) => (codes[row] = values[row] >= 0 ? values[row] : -1));
    this.values = new Float64Array(0);
    if (factor) return { name: this.name, kind: 'text', labels, codes, factor };
    return { name: this.name, kind: yield* classify(labels, codes, rules.style), labels, codes };
  }

  /** The cell's number or, once the column has text, the code of its label. */
  private read(cell: Cell): number {
    if (cell === null) return NaN;
    if (typeof cell !== 'string') {
      if (typeof cell === 'number' && !this.codes) return this.isMissingCode(cell) ? this.markedGap() : cell;
      return this.read(cellText(cell));
    }
    const plain = this.codes ? NaN : this.readPlainNumber(cell);
    if (!Number.isNaN(plain)) return this.isMissingCode(plain) ? this.markedGap() : plain;
    const text = clean(cell);
    if (text === '') return NaN;
    // A stated level may be spelt NA.
    if (this.rules.missing.has(text) && !this.codes?.has(text)) return this.markedGap();
    if (text !== cell) return this.read(text);
    const value = this.codes ? NaN : parseNumber(text, this.rules.style);
    if (Number.isNaN(value)) return this.codeOf(text);
    const isKept = this.spellings.length < MOST_FRACTION_SPELLINGS || Number.isInteger(value);
    if (isKept && text !== String(value)) this.spellings.push([this.length, text]);
    return value;
  }

  private markedGap(): number {
    this.hasMarkedGap = true;
    return NaN;
  }

  private isMissingCode(value: number): boolean {
    return this.rules.missingNumbers.length > 0 && this.rules.missingNumbers.includes(value);
  }

  /** The fast path: digits with at most a sign and a decimal mark, and no zeros in front. NaN otherwise. */
  private readPlainNumber(text: string): number {
    const start = text.charCodeAt(0) === MINUS ? 1 : 0;
    const end = text.length;
    if (end === start || end - start > EXACT_DIGITS) return NaN;
    let digits = 0;
    let decimals = 0;
    for (let at = start; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) {
        if (at === start + 1 && digits === 0) return NaN;
        digits = digits * 10 + (code - ZERO);
      } else if (code === this.mark && decimals === 0 && at > start && at < end - 1) decimals = end - 1 - at;
      else return NaN;
    }
    if (start === 1 && digits === 0) return NaN;
    const value = digits / POWERS_OF_TEN[decimals];
    if (decimals > 0 && (digits % 10 === 0 || value < 1e-6)) {
      this.decimals ??= allocate(Uint8Array, this.values.length, this.rules.source);
      this.decimals[this.length] = decimals;
    }
    return start === 1 ? -value : value;
  }

  private asNumbers(): NumberColumn {
    const { name, decimals, spellings } = this;
    const values = this.values.subarray(0, this.length);
    return {
      name,
      kind: 'number',
      values,
      ...(decimals && { decimals }),
      ...(spellings.length > 0 && { spellings }),
    };
  }

  private turnToLabels(respell = (text: string): string => text): Map<string, number> {
    const earlier = labelsOf(this.asNumbers(), this.rules.style);
    this.codes = new Map();
    this.decimals = undefined;
    this.spellings = [];
    earlier.forEach((text, row) => (this.values[row] = text === null ? NaN : this.codeOf(respell(text))));
    return this.codes;
  }

  /** Labels that print alike are one, under the first spelling: é has two forms, and a space several. */
  private codeOf(label: string): number {
    const codes = this.codes ?? this.turnToLabels();
    const known = codes.get(label);
    if (known !== undefined) return known;
    const printed = /[^ -~]/.test(label) ? label.normalize().replace(/\p{Zs}/gu, ' ') : label;
    const code = codes.get(printed) ?? this.labels.push(label) - 1;
    codes.set(label, code).set(printed, code);
    return code;
  }
}
