// Splits community()'s formula into its fixed effects, which stay an R formula, and its random terms.
import { deparse, type Expression, namesIn, parseFormula } from '../../formula';
import { type Call, type Chain, children } from '../../formula/expression';
import { expandTerms } from '../../formula/terms';
import { InputError } from '../../support/errors';
import { quote } from '../../text';

export type RandomTerm =
  /** A unit for each combination of the variables' labels, with an intercept or else the slope of a variable. */
  | { readonly kind: 'groups'; readonly variables: readonly string[]; readonly slope?: Expression }
  /** A unit for each distinct place or time. */
  | {
      readonly kind: 'places';
      readonly variables: readonly string[];
      readonly longlat?: boolean;
      /** Whether the last variable is the time of a field that changes with it. */
      readonly hasTime?: boolean;
    };

export interface SplitFormula {
  readonly fixed: string;
  readonly random: readonly RandomTerm[];
}

const TRUTHS = new Map([
  ['TRUE', true],
  ['true', true],
  ['T', true],
  ['FALSE', false],
  ['false', false],
  ['F', false],
]);
const SURFACES = ['te', 'ti', 't2'];

function fault(term: Expression, cause: string): InputError {
  return new InputError(`formula: ${quote(deparse(term))} ${cause}`);
}

const isChainOf = (expression: Expression, ...operators: string[]): expression is Chain =>
  expression.type === 'chain' && operators.includes(expression.rest[0].operator);

const isProcess = (expression: Expression): expression is Call & { name: 'gp' } =>
  expression.type === 'call' && expression.name === 'gp';

/** What varies by group: undefined for the intercept, and the variable of each slope. */
function effectsOf(term: Expression, left: Expression): (Expression | undefined)[] {
  const { variables, terms, offsets, hasIntercept } = expandTerms(left, [], 'formula');
  const slopes = terms.map((parts) => variables[parts[0]]);
  const isBasis = (slope: Expression) =>
    slope.type === 'call' && [...SURFACES, 's', 'poly', 'ns', 'bs', 'gp'].includes(slope.name);
  if (
    offsets.length > 0 ||
    terms.some(({ length }) => length > 1) ||
    slopes.some(isBasis) ||
    namesIn(left).includes('.')
  ) {
    throw fault(
      term,
      'can let only single variables vary by group, as in (1 + x + I(x^2) + I(x * z) | group).',
    );
  }
  if (!hasIntercept && slopes.length === 0)
    throw fault(term, 'lets nothing vary by group. Write (1 | group), or leave it out.');
  return hasIntercept ? [undefined, ...slopes] : slopes;
}

function groupingTerms(term: Expression, bar: Chain): RandomTerm[] {
  if (bar.rest.length > 1) throw fault(term, 'has more than one |. Write a term for each grouping.');
  const effects = effectsOf(term, bar.first);
  const groups = bar.rest[0].operand;
  const { variables, terms } = expandTerms(groups, [], 'formula');
  // A grouping is a factor whatever its column holds, so factor() changes nothing.
  const names = variables.map((variable) => {
    const isFactor = variable.type === 'call' && /^(as\.)?factor$/.test(variable.name);
    const parts = isFactor ? children(variable) : [variable];
    if (parts.length === 1 && parts[0].type === 'name') return parts[0].name;
    throw fault(term, `groups by ${quote(deparse(variable))}. Make that a column of data, and name it here.`);
  });
  if (terms.length === 0) throw fault(term, 'names no grouping. Put a column of data after the |.');
  return terms.flatMap((parts) =>
    effects.map((slope) => ({ kind: 'groups', variables: parts.map((part) => names[part]), slope })),
  );
}

function processTerm(call: Call): RandomTerm {
  const variables: string[] = [];
  let longlat: boolean | undefined;
  let time: string | undefined;
  for (const { name, value } of call.arguments) {
    if (name === undefined || name === 'time') {
      if (value.type !== 'name')
        throw fault(
          call,
          `takes only columns. Make ${quote(deparse(value))} a column of data, and name it here.`,
        );
      if ([...variables, time].includes(value.name))
        throw fault(call, `names ${quote(value.name)} twice. Leave one out.`);
      if (name === undefined) variables.push(value.name);
      else if (time === undefined) time = value.name;
      else throw fault(call, 'has two times. Leave one out.');
    } else if (name === 'longlat') {
      longlat = TRUTHS.get(deparse(value));
      if (longlat === undefined) throw fault(call, 'needs longlat = TRUE or longlat = FALSE.');
    } else
      throw fault(call, `has the unknown argument ${quote(name)}. gp() takes columns, time and longlat.`);
  }
  if (variables.length === 0)
    throw fault(call, 'names no column. Write gp(x, y) for places, or gp(year) for times.');
  if (longlat && variables.length !== 2) throw fault(call, 'needs two columns: longitude and latitude.');
  return { kind: 'places', variables: variables.concat(time ?? []), longlat, hasTime: time !== undefined };
}

function randomTermsOf(term: Expression): RandomTerm[] | undefined {
  if (isProcess(term)) return [processTerm(term)];
  return term.type === 'group' && isChainOf(term.operand, '|')
    ? groupingTerms(term, term.operand)
    : undefined;
}

/** Inside a function such as I(), | is R's "or". */
function refuseMisplaced(part: Expression, term: Expression, isInCall = false): void {
  if (part.type === 'call' && SURFACES.includes(part.name)) {
    throw fault(
      part,
      'asks for a smooth surface, which community() does not offer. Use s() for a curve of each variable, and gp() for places.',
    );
  }
  if (isProcess(part) || (!isInCall && isChainOf(part, '|'))) {
    throw fault(
      term,
      'has a random term in the wrong place. Add each one on its own, as in ~ depth + (1 | plot) + gp(x, y).',
    );
  }
  for (const child of children(part)) refuseMisplaced(child, term, isInCall || part.type === 'call');
}

export const slopeNames = (random: readonly RandomTerm[]): string[] =>
  random.flatMap((term) => (term.kind === 'groups' && term.slope ? namesIn(term.slope) : []));

export function splitFormula(formula: string): SplitFormula {
  // lme4's || asks for slopes that are independent of the intercepts, as ours always are. Quoted text is left alone.
  const plain = formula.replace(/`[^`]*`|"[^"]*"|'[^']*'|\|\|/g, (part) => (part === '||' ? '| ' : part));
  const { response, terms } = parseFormula(plain, 'formula');
  if (response)
    throw new InputError(`formula ${quote(formula)} must have nothing before the ~. The species are in Y.`);
  const summands = isChainOf(terms, '+', '-')
    ? [{ operator: '+', operand: terms.first }, ...terms.rest]
    : [{ operator: '+', operand: terms }];
  const random: RandomTerm[] = [];
  const fixed: string[] = [];
  for (const { operator, operand } of summands) {
    const own = operator === '+' ? randomTermsOf(operand) : undefined;
    if (own) random.push(...own);
    else {
      refuseMisplaced(operand, operand);
      if (fixed.length > 0 || operator === '-') fixed.push(operator);
      fixed.push(deparse(operand));
    }
  }
  return { fixed: `~ ${fixed.join(' ') || '1'}`, random };
}
