// Expands the operators of a formula into its terms, in R's order.
import { InputError } from '../support/errors';
import { quote } from '../text';
import { formatCount, LIMITS } from '../work/limits';
import { deparse } from './deparse';
import type { Chain, Expression } from './expression';

/** The positions of the variables that interact, ascending. */
export type Term = readonly number[];

export interface Terms {
  /** In order of first mention, including those that were taken out again. */
  readonly variables: readonly Expression[];
  readonly terms: readonly Term[];
  readonly offsets: readonly number[];
  readonly hasIntercept: boolean;
}

// Repeats cost time without adding terms, so the work is bounded too.
const MOST_STEPS = 300 * LIMITS.formulaTerms;

const union = (variables: readonly number[]): Term => [...new Set(variables)].sort((a, b) => a - b);

class Expander {
  readonly variables: Expression[] = [];
  hasIntercept = true;
  private readonly positions = new Map<string, number>();
  private isRemoving = false;
  private steps = 0;

  constructor(
    private readonly columnNames: readonly string[],
    private readonly argumentName: string,
  ) {}

  expand(expression: Expression): Term[] {
    if (expression.type === 'group') return this.expand(expression.operand);
    if (expression.type === 'unary' && expression.operator !== '!') {
      if (expression.operator === '+') return this.expand(expression.operand);
      this.removed(expression.operand);
      return [];
    }
    if (expression.type === 'number' && (expression.value === 0 || expression.value === 1)) {
      this.hasIntercept = (expression.value === 1) !== this.isRemoving;
      return [];
    }
    if (expression.type === 'number' || expression.type === 'string' || expression.type === 'truth') {
      throw this.fault(
        `${deparse(expression)} is not a term. Put arithmetic inside I(), and odd names in \`backticks\`.`,
      );
    }
    if (expression.type === 'name' && expression.name === '.') {
      return this.distinct(this.columnNames.map((name) => [this.position({ type: 'name', name })]));
    }
    if (expression.type !== 'chain') return [[this.position(expression)]];
    const [{ operator }] = expression.rest;
    if (operator === '|') {
      throw this.fault(
        `${quote(deparse(expression))} is not a term. Random effects have options of their own.`,
      );
    }
    if (operator === '+' || operator === '-') return this.sum(expression);
    if (!['*', '/', ':', '^', '%in%'].includes(operator)) return [[this.position(expression)]];
    return expression.rest.reduce(
      (left, link) => this.combine(left, link.operator, link.operand),
      this.expand(expression.first),
    );
  }

  private sum({ first, rest }: Chain): Term[] {
    const terms = new Map<string, Term>();
    for (const { operator, operand } of [{ operator: '+', operand: first }, ...rest]) {
      if (operator === '+') for (const term of this.expand(operand)) this.add(terms, term);
      else for (const term of this.removed(operand)) terms.delete(term.join());
    }
    return [...terms.values()];
  }

  private removed(expression: Expression): Term[] {
    this.isRemoving = !this.isRemoving;
    const terms = this.expand(expression);
    this.isRemoving = !this.isRemoving;
    return terms;
  }

  private combine(left: Term[], operator: string, operand: Expression): Term[] {
    if (operator === '^') return this.power(left, operand);
    const right = this.expand(operand);
    switch (operator) {
      case ':':
        return this.interact(left, right);
      case '*':
        return this.distinct([...left, ...right, ...this.interact(left, right)]);
      case '/':
        return this.distinct([...left, ...this.interact([union(left.flat())], right)]);
      case '%in%':
        return this.interact(left, [union(right.flat())]);
      default:
        throw this.fault(`put arithmetic with ${operator} inside I().`);
    }
  }

  private power(base: Term[], exponent: Expression): Term[] {
    if (exponent.type !== 'number' || !Number.isInteger(exponent.value) || exponent.value < 1) {
      throw this.fault(
        `^ crosses terms, so it takes a whole number from 1, not ${quote(deparse(exponent))}. Put arithmetic inside I().`,
      );
    }
    let terms = base;
    for (let order = 1; order < Math.min(exponent.value, base.length + 2); order++)
      terms = this.interact(base, terms);
    return terms;
  }

  private interact(left: Term[], right: Term[]): Term[] {
    const terms = new Map<string, Term>();
    for (const first of left) for (const second of right) this.add(terms, union([...first, ...second]));
    return [...terms.values()];
  }

  private distinct(list: Term[]): Term[] {
    const terms = new Map<string, Term>();
    for (const term of list) this.add(terms, term);
    return [...terms.values()];
  }

  private add(terms: Map<string, Term>, term: Term): void {
    terms.set(term.join(), term);
    this.steps += term.length;
    if (terms.size > LIMITS.formulaTerms || this.steps > MOST_STEPS) {
      throw new InputError(
        `${this.argumentName} expands past the limit of ${formatCount(LIMITS.formulaTerms)} terms. Use fewer interactions.`,
      );
    }
  }

  private position(variable: Expression): number {
    const label = deparse(variable);
    const position = this.positions.get(label) ?? this.variables.push(variable) - 1;
    this.positions.set(label, position);
    return position;
  }

  private fault(cause: string): InputError {
    return new InputError(`${this.argumentName}: ${cause}`);
  }
}

/** A dot stands for all of `columnNames`. */
export function expandTerms(
  expression: Expression,
  columnNames: readonly string[],
  argumentName: string,
): Terms {
  const expander = new Expander(columnNames, argumentName);
  const all = expander.expand(expression);
  const { variables, hasIntercept } = expander;
  const offsets = [...variables.keys()].filter((index) => {
    const variable = variables[index];
    return variable.type === 'call' && variable.name === 'offset';
  });
  const stray = offsets.find((offset) => !all.some((term) => term.length === 1 && term[0] === offset));
  if (stray !== undefined) {
    // R would add it all the same.
    throw new InputError(`${argumentName}: ${quote(deparse(variables[stray]))} can only be added, with +.`);
  }
  const terms = all.filter((term) => !term.some((variable) => offsets.includes(variable)));
  return { variables, terms: terms.sort((a, b) => a.length - b.length), offsets, hasIntercept };
}

/**
 * For each variable of each term, whether a factor there keeps its first level. It drops it only if
 * the rest of the term is already in the model, so that the columns span the same space without repeats.
 */
export function keepsFirstLevel(
  { terms, hasIntercept }: Terms,
  isFactor: (variable: number) => boolean,
): boolean[][] {
  const earlier = new Map<number, Term[]>();
  const keys = new Set(['']);
  const isCovered = (rest: Term): boolean =>
    keys.has(rest.join()) ||
    (earlier.get(rest[0]) ?? []).some((term) => rest.every((part) => term.includes(part)));
  let needsIntercept = !hasIntercept;
  return terms.map((term) => {
    const keeps = term.map((variable) => {
      if (!isFactor(variable)) return false;
      const standsForIntercept = needsIntercept;
      needsIntercept = false;
      return standsForIntercept || !isCovered(term.filter((other) => other !== variable));
    });
    keys.add(term.join());
    for (const variable of term) {
      if (!earlier.has(variable)) earlier.set(variable, []);
      earlier.get(variable)?.push(term);
    }
    return keeps;
  });
}
