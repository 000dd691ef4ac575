// Arithmetic on numbers and columns. Truth values are 1 and 0, and NaN is missing.
import { InputError } from '../support/errors';
import { listNames, quote, suggest } from '../text';
import { deparse } from './deparse';
import type { Call, Expression } from './expression';

/** A single number serves for every row. */
export type Numeric = number | Float64Array;

type Operation = (...values: number[]) => number;

const truth =
  (test: (first: number, second: number) => boolean): Operation =>
  (first, second) =>
    Number.isNaN(first) || Number.isNaN(second) ? NaN : Number(test(first, second));

const OPERATORS = new Map<string, Operation>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['^', (a, b) => a ** b],
  ['%%', (a, b) => a - b * Math.floor(a / b)],
  ['%/%', (a, b) => Math.floor(a / b)],
  ['==', truth((a, b) => a === b)],
  ['!=', truth((a, b) => a !== b)],
  ['<', truth((a, b) => a < b)],
  ['>', truth((a, b) => a > b)],
  ['<=', truth((a, b) => a <= b)],
  ['>=', truth((a, b) => a >= b)],
  ['&', (a, b) => (a === 0 || b === 0 ? 0 : Math.abs(Math.sign(a * b)))],
  ['|', (a, b) => (a || b ? 1 : a + b)],
]);

const SIGNS = new Map<string, Operation>([
  ['-', (x) => -x],
  ['+', (x) => x],
  ['!', (x) => 1 - Math.abs(Math.sign(x))],
]);

const OF_ONE_NUMBER = [
  ...(['log1p', 'log2', 'log10', 'exp', 'expm1', 'sqrt', 'abs', 'sign', 'floor', 'trunc'] as const),
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh'] as const),
];
const logistic: Operation = (x) => 1 / (1 + Math.exp(-x));

/** As in R, to the nearer of the two candidates as they are stored, and in a tie to the even one. */
function round(x: number, digits = 0): number {
  const scale = 10 ** digits;
  const steps = Math.floor(x * scale);
  const [down, up] = [steps / scale, Math.ceil(x * scale) / scale];
  return x - down < up - x || (x - down === up - x && steps % 2 === 0) ? down : up;
}

/** Each function's parameters, where `?` marks one that may be left out. */
const FUNCTIONS = new Map<string, readonly [string[], Operation]>([
  ['I', [['x'], (x) => x]],
  ['log', [['x', 'base?'], (x, base = Math.E) => Math.log(x) / Math.log(base)]],
  ...OF_ONE_NUMBER.map((name): [string, [string[], Operation]] => [name, [['x'], (x) => Math[name](x)]]),
  ['ceiling', [['x'], Math.ceil]],
  ['plogis', [['q'], logistic]],
  ['ilogit', [['x'], logistic]],
  ['qlogis', [['p'], (p) => Math.log(p / (1 - p))]],
  ['pmin', [['x', 'y'], Math.min]],
  ['pmax', [['x', 'y'], Math.max]],
  ['as.numeric', [['x'], (x) => x]],
  ['as.double', [['x'], (x) => x]],
  ['as.integer', [['x'], Math.trunc]],
  ['as.logical', [['x'], (x) => Math.abs(Math.sign(x))]],
  ['round', [['x', 'digits?'], round]],
  ['is.na', [['x'], (x) => Number(Number.isNaN(x))]],
  ['ifelse', [['test', 'yes', 'no'], (test, yes, no) => (Number.isNaN(test) ? NaN : test ? yes : no)]],
]);

/** A call's arguments in the order of `parameters`, bound as R binds them: by name, then by position. */
export function bindArguments(
  call: Call,
  parameters: string[],
  argumentName: string,
): (Expression | undefined)[] {
  const names = parameters.map((parameter) => parameter.replace('?', ''));
  const fault = (cause: string): InputError =>
    new InputError(
      `${argumentName}: ${quote(deparse(call))} ${cause}. ${call.name}() takes ${listNames(names)}.`,
    );
  const bound = names.map((): Expression | undefined => undefined);
  for (const { name, value } of call.arguments) {
    if (name === undefined) continue;
    const index = names.findIndex((candidate) => candidate.startsWith(name));
    if (index < 0 || bound[index]) throw fault(`has an unknown or repeated argument ${quote(name)}`);
    bound[index] = value;
  }
  for (const { name, value } of call.arguments) {
    if (name !== undefined) continue;
    if (!bound.includes(undefined)) throw fault('has too many arguments');
    bound[bound.indexOf(undefined)] = value;
  }
  const absent = parameters.find((parameter, index) => !bound[index] && !parameter.endsWith('?'));
  if (absent) throw fault(`lacks the argument "${absent}"`);
  return bound;
}

function apply(operation: Operation, operands: Numeric[], argumentName: string): Numeric {
  const lengths = new Set(operands.flatMap((operand) => (typeof operand === 'number' ? [] : operand.length)));
  if (lengths.size === 0) return operation(...(operands as number[]));
  if (lengths.size > 1) {
    throw new InputError(
      `${argumentName} combines columns of different lengths: ${[...lengths].join(' and ')}.`,
    );
  }
  const result = new Float64Array([...lengths][0]);
  const cells = operands.map(() => 0);
  for (let row = 0; row < result.length; row++) {
    for (let index = 0; index < cells.length; index++) {
      const operand = operands[index];
      cells[index] = typeof operand === 'number' ? operand : operand[row];
    }
    result[row] = operation(...cells);
  }
  return result;
}

export interface Extension {
  /** Further functions, to list in messages. */
  readonly functions: readonly string[];
  /** Has the first say on every part of the expression. */
  evaluate(expression: Expression): Numeric | undefined;
}

export function evaluate(
  expression: Expression,
  lookup: (name: string) => Numeric,
  argumentName: string,
  extension?: Extension,
): Numeric {
  const valueOf = (part: Expression): Numeric => evaluate(part, lookup, argumentName, extension);
  const unsupported = (): InputError =>
    new InputError(`${argumentName}: ${quote(deparse(expression))} cannot be worked out as a number.`);
  const operate = (operation: Operation | undefined, operands: Numeric[]): Numeric => {
    if (!operation) throw unsupported();
    return apply(operation, operands, argumentName);
  };
  const extended = extension?.evaluate(expression);
  if (extended !== undefined) return extended;
  switch (expression.type) {
    case 'number':
    case 'truth':
      return Number(expression.value);
    case 'string':
      throw unsupported();
    case 'name':
      return lookup(expression.name);
    case 'group':
      return valueOf(expression.operand);
    case 'unary':
      return operate(SIGNS.get(expression.operator), [valueOf(expression.operand)]);
    case 'chain':
      return expression.rest.reduce(
        (left, { operator, operand }) => operate(OPERATORS.get(operator), [left, valueOf(operand)]),
        valueOf(expression.first),
      );
    case 'call': {
      const [parameters, operation] = findFunction(expression.name, argumentName, extension);
      const given = bindArguments(expression, parameters, argumentName).filter((part) => part !== undefined);
      return operate(operation, given.map(valueOf));
    }
  }
}

function findFunction(
  name: string,
  argumentName: string,
  extension?: Extension,
): readonly [string[], Operation] {
  const found = FUNCTIONS.get(name);
  if (found) return found;
  const known = [...(extension?.functions ?? []), ...FUNCTIONS.keys()];
  const hint = suggest(name, known) || ` The functions are ${known.join(', ')}.`;
  throw new InputError(`${argumentName}: there is no function ${quote(name)}.${hint}`);
}
