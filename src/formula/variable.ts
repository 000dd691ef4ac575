// One variable of a formula: numbers, a polynomial basis, or a factor with its levels.
import { InputError } from '../errors';
import { formatCount, LIMITS } from '../limits';
import { compareAsR, listNames, NameIndex, nameKey, quote, suggest } from '../text';
import { deparse, formatNumber } from './deparse';
import { bindArguments } from './evaluate';
import { type Call, type Expression, unwrap } from './expression';
import { FACTOR_FUNCTIONS, type Frame, listItems } from './frame';
import { orthogonalPolynomials } from './polynomial';

export interface Factor {
  /** What the levels are made from. */
  readonly of: Expression;
  readonly reads: 'text' | 'number' | 'truth';
  readonly levels: readonly string[];
}

export interface Variable {
  readonly expression: Expression;
  readonly factor?: Factor;
}

/** A factor's level in each row, or columns of numbers. */
export type VariableValues = Int32Array | Float64Array[];

const TRUTH_OPERATORS = ['==', '!=', '<', '>', '<=', '>=', '&', '|', '%in%', '!'];
const TRUTH_LEVELS = ['FALSE', 'TRUE'];

function whatItReads(expression: Expression, frame: Frame, isAsked = false): Factor['reads'] | 'mixed' {
  const column = frame.columnOf(expression);
  if (column !== undefined) {
    const kind = frame.table.kind(column);
    if (kind === 'date') return isAsked ? 'text' : 'number';
    return kind === 'logical' ? 'truth' : kind;
  }
  const inner = unwrap(expression);
  if (inner.type === 'call') return inner.name === 'is.na' ? 'truth' : 'number';
  const operator =
    inner.type === 'chain' ? inner.rest[0].operator : inner.type === 'unary' ? inner.operator : '';
  return TRUTH_OPERATORS.includes(operator) ? 'truth' : 'number';
}

function labelRows({ of, reads }: Omit<Factor, 'levels'>, frame: Frame): string[] {
  const column = frame.columnOf(of);
  if (reads === 'text' && column !== undefined) {
    return frame.table.categories(column).map((label, row) => {
      if (label === null) throw frame.missing(row, column);
      return label;
    });
  }
  const labels = new Map<number, string>();
  return Array.from(frame.numbers(of), (value) => {
    const label =
      labels.get(value) ?? (reads === 'truth' ? TRUTH_LEVELS[value] : undefined) ?? formatNumber(value);
    labels.set(value, label);
    return label;
  });
}

function statedLevel(item: Expression, call: Call, frame: Frame): string {
  if (item.type === 'string') return item.value;
  return item.type === 'truth' ? deparse(item) : formatNumber(frame.setting(item, call));
}

function findFactor(expression: Expression, frame: Frame, isAsked: boolean): Factor | undefined {
  const call = unwrap(expression);
  if (call.type === 'call' && FACTOR_FUNCTIONS.includes(call.name)) {
    const isRelevel = call.name === 'relevel';
    const [x = call, stated] = bindArguments(call, ['x', isRelevel ? 'ref' : 'levels?'], frame.argumentName);
    const factor = findFactor(x, frame, true);
    if (!factor || !stated) return factor;
    const levels = listItems(stated).map((item) => statedLevel(item, call, frame));
    if (!isRelevel) return { ...factor, levels: [...new Set(levels)] };
    // As in R, a number is the position of the level.
    const first = stated.type === 'number' ? factor.levels[stated.value - 1] : levels[0];
    if (factor.levels.includes(first)) return { ...factor, levels: [...new Set([first, ...factor.levels])] };
    throw frame.fault(call, `needs one of the levels ${listNames(factor.levels, 12)}.`);
  }
  const found = whatItReads(expression, frame, isAsked);
  if (!isAsked && found === 'truth') return { of: expression, reads: found, levels: TRUTH_LEVELS };
  if (!isAsked && found !== 'text') return undefined;
  const reads = found === 'mixed' ? 'text' : found;
  const levels = [...new Set(labelRows({ of: expression, reads }, frame))];
  if (levels.length > LIMITS.designColumns) {
    throw frame.fault(expression, `has more levels than the limit of ${formatCount(LIMITS.designColumns)}.`);
  }
  return {
    of: expression,
    reads,
    levels: levels.sort(reads === 'number' ? (a, b) => Number(a) - Number(b) : compareAsR),
  };
}

/** Decides from the fit's rows what a variable is. Doubts about its levels are added to `notes`. */
export function defineVariable(expression: Expression, frame: Frame, notes: string[]): Variable {
  const factor = findFactor(expression, frame, false);
  if (!factor) return { expression };
  const { levels } = factor;
  const { source } = frame.table;
  if (levels.length < 2) {
    throw frame.fault(
      expression,
      `has only the level ${listNames(levels)} in ${source}, so it explains nothing. Leave it out.`,
    );
  }
  const byKey = new Map(levels.map((level) => [nameKey(level), level]));
  const twin = levels.find((level) => byKey.get(nameKey(level)) !== level);
  if (twin !== undefined) {
    const pair = listNames([twin, byKey.get(nameKey(twin)) ?? '']);
    notes.push(
      `${source}: the levels ${pair} of ${deparse(expression)} are spelt almost alike, and were kept apart.`,
    );
  }
  if (whatItReads(factor.of, frame) === 'mixed') {
    notes.push(
      `${source}: ${deparse(expression)} has both numbers and text for levels: ${listNames(levels, 12)}.`,
    );
  }
  return { expression, factor };
}

function codeRows(expression: Expression, factor: Factor, frame: Frame): Int32Array {
  const { levels } = factor;
  const index = new NameIndex(levels);
  const label = deparse(expression);
  return Int32Array.from(labelRows(factor, frame), (text, row) => {
    const code = index.find(text, label);
    if (code >= 0) return code;
    throw new InputError(
      `${frame.table.place(row, frame.columnOf(factor.of))}: ${quote(text)} is not a level of ${label} in ` +
        `${frame.argumentName}, which has ${listNames(levels, 12)}.${suggest(text, levels)}`,
    );
  });
}

function polynomial(call: Call, frame: Frame): Float64Array[] {
  if (call.arguments.filter(({ name }) => name === undefined).length > 2) {
    throw frame.fault(call, 'must have one variable and a degree, and then perhaps raw = TRUE.');
  }
  const [x = call, stated, raw] = bindArguments(call, ['x', 'degree?', 'raw?'], frame.argumentName);
  const degree = stated ? frame.setting(stated, call) : 1;
  if (!Number.isInteger(degree) || degree < 1 || degree > LIMITS.polyDegree) {
    throw frame.fault(call, `needs a whole degree from 1 to the limit of ${LIMITS.polyDegree}.`);
  }
  const values = frame.numbers(x);
  const isRaw = raw !== undefined && frame.setting(raw, call) !== 0;
  if (!isRaw && frame.isFitting && new Set(values).size <= degree) {
    throw frame.fault(
      call,
      `needs ${degree + 1} distinct values, but ${frame.table.source} has ${new Set(values).size}.`,
    );
  }
  const columns = isRaw
    ? Array.from({ length: degree }, (_, power) => values.map((value) => value ** (power + 1)))
    : orthogonalPolynomials(values, degree, frame.learn);
  for (const column of columns) frame.checkFinite(column, call);
  return columns;
}

export function evaluateVariable({ expression, factor }: Variable, frame: Frame): VariableValues {
  if (factor) return codeRows(expression, factor, frame);
  if (expression.type === 'call' && expression.name === 'poly') return polynomial(expression, frame);
  const column = frame.columnOf(expression);
  try {
    return [frame.numbers(expression)];
  } catch (error) {
    if (error instanceof InputError && frame.isFitting && column && frame.table.kind(column) === 'mixed') {
      throw new InputError(
        `${error.message} If the column holds labels, write factor(${deparse(expression)}).`,
      );
    }
    throw error;
  }
}
