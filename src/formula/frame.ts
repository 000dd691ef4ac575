// Works out a formula's expressions on one table, learning constants from the fit's rows or reusing them.
import { InputError } from '../support/errors';
import type { Table } from '../table';
import { quote, suggest } from '../text';
import { DATE_FUNCTIONS, dateFunction, statedDay } from './calendar';
import { deparse, formatNumber } from './deparse';
import { bindArguments, evaluate, type Extension, type Numeric } from './evaluate';
import { type Call, type Chain, type Expression, namesIn, unwrap } from './expression';
import { asFactor, FACTOR_FUNCTIONS, levelRows, textsOf, whatItReads } from './factor';
import { mean } from './polynomial';
import type { Factor, Scope } from './scope';
import { spread, SUMMARIES } from './summaries';
import { vectorOf } from './vector';

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['Inf', Infinity],
  ['T', 1],
  ['F', 0],
]);

const WHOLE_TERM_FUNCTIONS = ['poly', 's', 'ns', 'bs', 'offset', ...FACTOR_FUNCTIONS];
const CONVERSIONS = ['as.numeric', 'as.double', 'as.integer'];
const ORDERINGS = ['<', '>', '<=', '>='];

/** What the rows of the fit have taught, to be used again for new rows. */
export interface Recalled {
  readonly constants: readonly number[];
  /** The factors within other functions, as in as.numeric(factor(x)), by their text. */
  readonly innerFactors?: readonly (readonly [string, Factor])[];
}

export const isConstant = (name: string): boolean => CONSTANTS.has(name);

/** The items of c(…), or the one item. */
function listItems(expression: Expression): Expression[] {
  const isList = expression.type === 'call' && expression.name === 'c';
  return isList ? expression.arguments.map(({ value }) => value) : [expression];
}

export class Frame implements Extension, Scope {
  readonly functions = ['scale', ...WHOLE_TERM_FUNCTIONS, ...DATE_FUNCTIONS, ...SUMMARIES.keys(), 'quantile'];
  /** What was learnt from the rows, in the order of evaluation. */
  readonly constants: number[] = [];
  readonly readAsLabels = new Set<string>();
  /** The columns that were used as quantities. */
  readonly readAsNumbers = new Set<string>();

  constructor(
    readonly table: Table,
    /** The table's column for each name in the formula. */
    readonly columns: ReadonlyMap<string, string>,
    readonly argumentName: string,
    private readonly recalled?: Recalled,
    readonly innerFactors = new Map(recalled?.innerFactors),
  ) {}

  get isFitting(): boolean {
    return this.recalled === undefined;
  }

  readonly learn = (compute: () => number): number => {
    const value = this.recalled ? this.recalled.constants[this.constants.length] : compute();
    this.constants.push(value);
    return value;
  };

  columnOf(expression: Expression): string | undefined {
    const inner = unwrap(expression);
    return inner.type === 'name' ? this.columns.get(inner.name) : undefined;
  }

  numbers(expression: Expression): Float64Array {
    const value = this.valueOf(expression);
    const values = typeof value === 'number' ? new Float64Array(this.table.rowCount).fill(value) : value;
    this.checkFinite(values, expression);
    return values;
  }

  levelNumbers(expression: Expression): Float64Array {
    const column = this.columnOf(expression);
    if (column === undefined) return this.numbers(expression);
    const values = this.table.numbers(column);
    this.checkFinite(values, expression);
    return values;
  }

  /** A frame of its own finds the levels, so that this one learns the same constants for new rows. */
  innerFactor(expression: Expression): Factor {
    const key = deparse(expression);
    const { table, columns, argumentName, innerFactors } = this;
    const factor =
      innerFactors.get(key) ??
      asFactor(expression, new Frame(table, columns, argumentName, undefined, innerFactors));
    innerFactors.set(key, factor);
    return factor;
  }

  vector(expression: Expression, call: Expression): number[] {
    return vectorOf(expression, call, this);
  }

  texts(expression: Expression, call: Expression): string[] {
    return listItems(expression).flatMap((item) => {
      if (item.type === 'string') return item.value;
      return item.type === 'truth' ? deparse(item) : this.vector(item, call).map(formatNumber);
    });
  }

  setting(expression: Expression, call: Expression, mayBeInfinite = false): number {
    const isShortTruth = expression.type === 'name' && /^[TF]$/.test(expression.name);
    const value = isShortTruth ? Number(expression.name === 'T') : this.valueOf(expression);
    if (typeof value === 'number' && (mayBeInfinite ? !Number.isNaN(value) : Number.isFinite(value)))
      return value;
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
    if (expression.type === 'chain') return this.dateComparison(expression) ?? this.membership(expression);
    if (expression.type !== 'call') return undefined;
    if (expression.name === 'scale') return this.scale(expression);
    if (CONVERSIONS.includes(expression.name)) return this.converted(expression);
    if (expression.name === 'quantile') {
      const values = this.vector(expression, expression);
      if (values.length === 1) return values[0];
      throw this.fault(expression, 'gives several numbers, where one is needed.');
    }
    if (WHOLE_TERM_FUNCTIONS.includes(expression.name)) {
      throw this.fault(expression, 'must be a term of its own, outside arithmetic and other functions.');
    }
    const summarise = SUMMARIES.get(expression.name);
    if (!summarise) return dateFunction(expression, this);
    const [x = expression] = bindArguments(expression, ['x', 'na.rm?'], this.argumentName);
    const values = this.numbers(x);
    return this.learn(() => summarise(values));
  }

  private valueOf(expression: Expression): Numeric {
    const lookup = (name: string): Numeric => {
      const column = this.columns.get(name);
      if (column !== undefined) this.readAsNumbers.add(column);
      if (column !== undefined && this.table.factor(column)) {
        const x = deparse({ type: 'name', name });
        throw this.fault(
          expression,
          `uses the factor ${x} as a number. Write as.numeric(factor(${x})) for the positions of its levels, ` +
            `or as.numeric(as.character(${x})) for the numbers that they spell.`,
        );
      }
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

  /** As in R, a factor gives the position of each level, and text gives the number that it spells. */
  private converted(call: Call): Float64Array | undefined {
    const [argument = call] = bindArguments(call, ['x'], this.argumentName);
    const x = unwrap(argument);
    if (x.type !== 'call' || whatItReads(x, this) !== 'text') return undefined;
    if (!['as.character', 'format', 'ifelse', 'paste', 'paste0'].includes(x.name))
      return Float64Array.from(levelRows(x, this).codes, (code) => code + 1);
    const [inner] = x.name === 'as.character' ? bindArguments(x, ['x'], this.argumentName) : [];
    const values = Float64Array.from(textsOf(inner ?? x, this), Number);
    return call.name === 'as.integer' ? values.map(Math.trunc) : values;
  }

  /** `date > "2021-05-31"`. */
  private dateComparison(chain: Chain): Numeric | undefined {
    const [{ operator, operand }] = chain.rest;
    if (chain.rest.length > 1 || !ORDERINGS.includes(operator) || operand.type !== 'string') return undefined;
    const column = this.columnOf(chain.first);
    if (this.isFitting && column !== undefined && this.table.kind(column) !== 'date') return undefined;
    const day: Expression = { type: 'number', value: statedDay(operand.value, chain, this) };
    return this.valueOf({ ...chain, rest: [{ operator, operand: day }] });
  }

  /** `x %in% c(…)`, and == or != between a column and text. */
  private membership(chain: Chain): Float64Array | undefined {
    const [{ operator, operand }] = chain.rest;
    const isEquality = (operator === '==' || operator === '!=') && operand.type === 'string';
    if (chain.rest.length > 1 || (operator !== '%in%' && !isEquality)) return undefined;
    const items = listItems(operand);
    const texts = items.flatMap((item) => (item.type === 'string' ? item.value.normalize() : []));
    const column = this.columnOf(chain.first);
    const isText = column !== undefined || whatItReads(chain.first, this) === 'text';
    if (texts.length === 0 || texts.length < items.length || !isText) {
      const set = this.vector(operand, chain);
      return this.numbers(chain.first).map((value) => Number(set.includes(value)));
    }
    const spelt = column === undefined ? textsOf(chain.first, this) : this.table.categories(column);
    const labels = spelt.map((label) => label?.normalize() ?? null);
    const absent = this.isFitting ? texts.find((text) => !labels.includes(text)) : undefined;
    if (absent !== undefined) {
      const hint = suggest(absent, new Set(labels.filter((label) => label !== null)));
      const holder = quote(column ?? deparse(chain.first));
      throw this.fault(chain, `looks for ${quote(absent)}, which ${holder} never holds.${hint}`);
    }
    if (column !== undefined) this.readAsLabels.add(column);
    return Float64Array.from(labels, (label) =>
      label === null ? NaN : Number(texts.includes(label) !== (operator === '!=')),
    );
  }
}
