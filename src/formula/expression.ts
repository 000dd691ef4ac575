// R's expressions as plain data.

export interface Argument {
  readonly name?: string;
  readonly value: Expression;
}

export interface Call {
  readonly type: 'call';
  readonly name: string;
  /** The `splines` of `splines::ns`, which only shows in the names of columns. */
  readonly library?: string;
  readonly arguments: readonly Argument[];
}

/** Operators of one precedence, applied from the left. A list, so that a long sum is not a deep tree. */
export interface Chain {
  readonly type: 'chain';
  readonly first: Expression;
  readonly rest: readonly { readonly operator: string; readonly operand: Expression }[];
}

export type Expression =
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'truth'; readonly value: boolean }
  | { readonly type: 'string'; readonly value: string }
  | { readonly type: 'name'; readonly name: string }
  | { readonly type: 'group'; readonly operand: Expression }
  | { readonly type: 'unary'; readonly operator: string; readonly operand: Expression }
  | Chain
  | Call;

export function children(expression: Expression): Expression[] {
  if (expression.type === 'call') return expression.arguments.map(({ value }) => value);
  if (expression.type === 'chain')
    return [expression.first, ...expression.rest.map(({ operand }) => operand)];
  return 'operand' in expression ? [expression.operand] : [];
}

/** The names that an expression uses, other than of functions, in order of first use. */
export function namesIn(expression: Expression): string[] {
  return expression.type === 'name' ? [expression.name] : [...new Set(children(expression).flatMap(namesIn))];
}

/** Without the parentheses and I() round it. */
export function unwrap(expression: Expression): Expression {
  if (expression.type === 'group') return unwrap(expression.operand);
  const isIdentity =
    expression.type === 'call' && expression.name === 'I' && expression.arguments.length === 1;
  return isIdentity ? unwrap(expression.arguments[0].value) : expression;
}
