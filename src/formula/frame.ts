// Works out a formula's expressions on one table, learning constants from the fit's rows or reusing them.
import { InputError } from '../errors';
import type { Table } from '../table';
import { quote, suggest } from '../text';
import { deparse, formatNumber } from './deparse';
import { bindArguments, evaluate, type Extension, type Numeric } from './evaluate';
import { type Call, type Chain, type Expression, namesIn, unwrap } from './expression';
import { mean, sumOfSquares } from './polynomial';

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['T', 1],
  ['F', 0],
]);

const spread = (values: Float64Array, centre: number): number =>
  Math.sqrt(sumOfSquares(values, centre) / Math.max(1, values.length - 1));

function median(values: Float64Array): number {
  const sorted = values.slice().sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const SUMMARIES = new Map<string, (values: Float64Array) => number>([
  ['mean', mean],
  ['sd', (values) => spread(values, mean(values))],
  ['median', median],
  ['min', (values) => values.reduce((least, value) => Math.min(least, value))],
  ['max', (values) => values.reduce((most, value) => Math.max(most, value))],
]);

export const FACTOR_FUNCTIONS = ['factor', 'as.factor', 'relevel'];
const WHOLE_TERM_FUNCTIONS = ['poly', 'offset', ...FACTOR_FUNCTIONS];

export const isConstant = (name: string): boolean => CONSTANTS.has(name);

/** The items of c(…), or the one item. */
export function listItems(expression: Expression): Expression[] {
  const isList = expression.type === 'call' && expression.name === 'c';
  return isList ? expression.arguments.map(({ value }) => value) : [expression];
}

export class Frame implements Extension {
  readonly functions = ['scale', ...WHOLE_TERM_FUNCTIONS, ...SUMMARIES.keys()];
  /** What was learnt from the rows, in the order of evaluation. */
  readonly constants: number[] = [];
  /** The names whose columns were compared with text. */
  readonly comparedWithText = new Set<string>();

  constructor(
    readonly table: Table,
    /** The table's column for each name in the formula. */
    readonly columns: ReadonlyMap<string, string>,
    readonly argumentName: string,
    private readonly recalled?: readonly number[],
  ) {}

  get isFitting(): boolean {
    return this.recalled === undefined;
  }

  readonly learn = (compute: () => number): number => {
    const value = this.recalled ? this.recalled[this.constants.length] : compute();
    this.constants.push(value);
    return value;
  };

  /** The column, if the expression is nothing but one. */
  columnOf(expression: Expression): string | undefined {
    const inner = unwrap(expression);
    return inner.type === 'name' ? this.columns.get(inner.name) : undefined;
  }

  /** A finite value for each row. */
  numbers(expression: Expression): Float64Array {
    const value = this.valueOf(expression);
    const values = typeof value === 'number' ? new Float64Array(this.table.rowCount).fill(value) : value;
    this.checkFinite(values, expression);
    return values;
  }

  /** An argument that must be one number, or one truth value. */
  setting(expression: Expression, call: Expression): number {
    const isShortTruth = expression.type === 'name' && /^[TF]$/.test(expression.name);
    const value = isShortTruth ? Number(expression.name === 'T') : this.valueOf(expression);
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    throw this.fault(call, `needs a single value in place of ${quote(deparse(expression))}.`);
  }

  checkFinite(values: Float64Array, expression: Expression): void {
    const row = values.findIndex((value) => !Number.isFinite(value));
    if (row < 0) return;
    const cells = namesIn(expression).flatMap((name) => {
      const column = this.columns.get(name);
      return column === undefined ? [] : { column, text: this.table.labels(column)[row] };
    });
    const gap = cells.find(({ text }) => text === null);
    if (gap) throw this.missing(row, gap.column);
    const inputs = cells.map(({ column, text }) => `${column} is ${text}`).join(' and ');
    throw new InputError(
      `${this.table.place(row)}: ${deparse(expression)} in ${this.argumentName} is ${formatNumber(values[row])}` +
        `${inputs && `, where ${inputs}`}. It must be finite: correct the value or change the term` +
        (/\blog\(/.test(deparse(expression)) ? ' (log1p takes zeros).' : '.'),
    );
  }

  missing(row: number, column: string): InputError {
    return new InputError(
      `${this.table.place(row, column)}: the value is missing, but ${this.argumentName} needs it. ` +
        'Fill it in, or leave out the row or the column.',
    );
  }

  fault(expression: Expression, cause: string): InputError {
    return new InputError(`${this.argumentName}: ${quote(deparse(expression))} ${cause}`);
  }

  evaluate(expression: Expression): Numeric | undefined {
    if (expression.type === 'chain') return this.membership(expression);
    if (expression.type !== 'call') return undefined;
    if (expression.name === 'scale') return this.scale(expression);
    if (WHOLE_TERM_FUNCTIONS.includes(expression.name)) {
      throw this.fault(expression, 'must be a term of its own, outside arithmetic and other functions.');
    }
    const summarise = SUMMARIES.get(expression.name);
    if (!summarise) return undefined;
    const [x = expression] = bindArguments(expression, ['x'], this.argumentName);
    const values = this.numbers(x);
    return this.learn(() => summarise(values));
  }

  private valueOf(expression: Expression): Numeric {
    const lookup = (name: string): Numeric => {
      const column = this.columns.get(name);
      return (column === undefined ? CONSTANTS.get(name) : undefined) ?? this.table.numbers(column ?? name);
    };
    return evaluate(expression, lookup, this.argumentName, this);
  }

  private scale(call: Call): Float64Array {
    const [x = call, centring, scaling] = bindArguments(call, ['x', 'center?', 'scale?'], this.argumentName);
    const values = this.numbers(x);
    const choose = (option: Expression | undefined, none: number, compute: () => number): number => {
      if (!option) return this.learn(compute);
      const value = this.setting(option, call);
      if (!/^(?:T|F|TRUE|FALSE)$/.test(deparse(option))) return value;
      return value ? this.learn(compute) : none;
    };
    const centre = choose(centring, 0, () => mean(values));
    const divisor = choose(scaling, 1, () => spread(values, centre));
    if (divisor === 0)
      throw this.fault(call, `divides by 0: it does not vary in ${this.table.source}. Leave it out.`);
    if (!Number.isFinite(divisor)) throw this.fault(call, 'has values too large to scale.');
    return values.map((value) => (value - centre) / divisor);
  }

  /** `x %in% c(…)`, and == or != between a column and text. */
  private membership(chain: Chain): Float64Array | undefined {
    const [{ operator, operand }] = chain.rest;
    const isEquality = (operator === '==' || operator === '!=') && operand.type === 'string';
    if (chain.rest.length > 1 || (operator !== '%in%' && !isEquality)) return undefined;
    const items = listItems(operand);
    const texts = items.flatMap((item) => (item.type === 'string' ? item.value : []));
    const column = this.columnOf(chain.first);
    if (texts.length === 0 || texts.length < items.length || column === undefined) {
      const set = items.map((item) => this.setting(item, chain));
      return this.numbers(chain.first).map((value) => Number(set.includes(value)));
    }
    const labels = this.table.labels(column);
    const absent = this.isFitting ? texts.find((text) => !labels.includes(text)) : undefined;
    if (absent !== undefined) {
      const hint = suggest(absent, new Set(labels.filter((label) => label !== null)));
      throw this.fault(chain, `looks for ${quote(absent)}, which ${quote(column)} never holds.${hint}`);
    }
    this.comparedWithText.add(namesIn(chain.first)[0]);
    return Float64Array.from(labels, (label) =>
      label === null ? NaN : Number(texts.includes(label) !== (operator === '!=')),
    );
  }
}
