// Which expressions are factors, what their levels are, and which level each row has.
import { InputError } from '../support/errors';
import { compareAsR, listNames, NameIndex, quote, suggest } from '../text';
import { formatCount, LIMITS } from '../work/limits';
import { formatDates } from './calendar';
import { cut } from './cut';
import { deparse, formatNumber } from './deparse';
import { bindArguments } from './evaluate';
import { type Call, type Expression, unwrap } from './expression';
import type { Categories, Factor, Scope } from './scope';

const TRUTH_OPERATORS = ['==', '!=', '<', '>', '<=', '>=', '&', '|', '%in%', '!'];
const TRUTH_LEVELS = ['FALSE', 'TRUE'];

const RELEVELLING = ['factor', 'as.factor', 'ordered', 'as.ordered', 'relevel'];
const LABELLING = new Map<string, (call: Call, scope: Scope) => Categories>([
  ['cut', cut],
  ['interaction', interaction],
  ['paste', paste],
  ['paste0', paste],
  ['format', (call, scope) => ({ rows: formatDates(call, scope) })],
  ['as.character', asCharacter],
]);
export const FACTOR_FUNCTIONS = [...RELEVELLING, ...LABELLING.keys()];

/** `mixed` is a column of numbers with typos, unless a factor is asked for. */
export function whatItReads(
  expression: Expression,
  scope: Scope,
  isAsked = false,
): Factor['reads'] | 'mixed' {
  const column = scope.columnOf(expression);
  if (column !== undefined) {
    const kind = scope.table.kind(column);
    if (kind === 'date') return isAsked ? 'text' : 'number';
    return kind === 'logical' ? 'truth' : kind;
  }
  const inner = unwrap(expression);
  if (inner.type === 'string') return 'text';
  if (inner.type === 'call') {
    const isText = ({ value }: Call['arguments'][number]) => whatItReads(value, scope) === 'text';
    if (FACTOR_FUNCTIONS.includes(inner.name) || (inner.name === 'ifelse' && inner.arguments.some(isText)))
      return 'text';
    return inner.name === 'is.na' || inner.name === 'as.logical' ? 'truth' : 'number';
  }
  const operator =
    inner.type === 'chain' ? inner.rest[0].operator : inner.type === 'unary' ? inner.operator : '';
  return TRUTH_OPERATORS.includes(operator) ? 'truth' : 'number';
}

/** Each row's value as text. Unlike a factor's, the values need not be those of the fit. */
export function textsOf(expression: Expression, scope: Scope): string[] {
  const inner = unwrap(expression);
  if (inner.type === 'call' && RELEVELLING.includes(inner.name)) return levelRows(inner, scope).rows;
  const reads = whatItReads(inner, scope, true);
  return labelRows({ of: inner, reads: reads === 'mixed' ? 'text' : reads }, scope);
}

/** The rows and levels of a factor within another function. */
export function levelRows(
  expression: Expression,
  scope: Scope,
): Required<Omit<Categories, 'isOrdered'>> & { codes: Int32Array } {
  const factor = scope.innerFactor(expression);
  const codes = codeRows(expression, factor, scope);
  return { codes, rows: Array.from(codes, (code) => factor.levels[code]), levels: factor.levels };
}

function asCharacter(call: Call, scope: Scope): Categories {
  const [x = call] = bindArguments(call, ['x'], scope.argumentName);
  return { rows: levelRows(x, scope).rows };
}

/** The arguments to join, and what goes between them. */
function joined(call: Call, usual: string, scope: Scope, options: readonly string[]): [Expression[], string] {
  const stray = call.arguments.find(({ name }) => name !== undefined && !options.includes(name));
  const parts = call.arguments.flatMap(({ name, value }) => (name === undefined ? [value] : []));
  if (stray || parts.length === 0)
    throw scope.fault(
      call,
      `takes variables${options.length > 0 ? `, and then ${listNames(options)}` : ''}.`,
    );
  const separator = call.arguments.find(({ name }) => name === 'sep')?.value;
  return [parts, separator ? scope.texts(separator, call)[0] : usual];
}

function paste(call: Call, scope: Scope): Categories {
  const [parts, separator] =
    call.name === 'paste' ? joined(call, ' ', scope, ['sep']) : joined(call, '', scope, []);
  const columns = parts.map((part) => levelRows(part, scope).rows);
  return { rows: columns[0].map((_, row) => columns.map((column) => column[row]).join(separator)) };
}

function interaction(call: Call, scope: Scope): Categories {
  const [parts, separator] = joined(call, '.', scope, ['sep', 'drop']);
  const factors = parts.map((part) => levelRows(part, scope));
  checkLevelCount(
    factors.reduce((count, { levels }) => count * levels.length, 1),
    call,
    scope,
  );
  const rows = factors[0].rows.map((_, row) => factors.map((factor) => factor.rows[row]).join(separator));
  const levels = factors
    .map((factor) => factor.levels)
    .reduce((earlier, next) => next.flatMap((level) => earlier.map((start) => start + separator + level)));
  if (new Set(levels).size < levels.length)
    throw scope.fault(call, 'gives two combinations the same name. Choose another sep.');
  const drop = call.arguments.find(({ name }) => name === 'drop')?.value;
  const seen = drop && scope.setting(drop, call) ? new Set(rows) : undefined;
  return { rows, levels: levels.filter((level) => seen?.has(level) ?? true) };
}

function chosenText(call: Call, scope: Scope): Categories {
  const [test = call, yes = call, no = call] = bindArguments(call, ['test', 'yes', 'no'], scope.argumentName);
  const [ifYes, ifNo] = [textsOf(yes, scope), textsOf(no, scope)];
  return { rows: Array.from(scope.numbers(test), (value, row) => (value ? ifYes : ifNo)[row]) };
}

function factorArguments(call: Call, scope: Scope) {
  const parameters = call.name.startsWith('as.') ? ['x'] : ['x', 'levels?', 'labels?', 'ordered?'];
  const [x = call, levels, labels, ordered] = bindArguments(call, parameters, scope.argumentName);
  return { x, levels, labels, ordered };
}

/** factor(x, labels = …), where levels with the same label become one. */
function relabelled(call: Call, scope: Scope): Categories {
  const { x, levels, labels = call } = factorArguments(call, scope);
  const values = [x, ...(levels ? [levels] : [])].map((value) => ({ value }));
  const plain = levelRows({ type: 'call', name: 'factor', arguments: values }, scope);
  const given = scope.texts(labels, call);
  const names = given.length === 1 ? plain.levels.map((_, at) => given[0] + String(at + 1)) : given;
  if (names.length !== plain.levels.length)
    throw scope.fault(call, `needs a label for each of the levels ${listNames(plain.levels, 12)}.`);
  return { rows: Array.from(plain.codes, (code) => names[code]), levels: [...new Set(names)] };
}

function categoriesOf(of: Expression, reads: Factor['reads'], scope: Scope): Categories {
  const column = scope.columnOf(of);
  const inner = unwrap(of);
  if (reads === 'text' && column !== undefined) {
    const rows = scope.table.categories(column).map((label, row) => {
      if (label === null) throw scope.missing(row, column);
      return label;
    });
    const stated = scope.table.factor(column);
    if (!stated) return { rows };
    // As in lm(), a level that no row has gets no column.
    const seen = new Set(rows);
    return { ...stated, rows, levels: stated.levels.filter((level) => seen.has(level)) };
  }
  if (inner.type === 'string') return { rows: new Array<string>(scope.table.rowCount).fill(inner.value) };
  if (reads === 'text' && inner.type === 'call')
    return (LABELLING.get(inner.name) ?? (inner.name === 'ifelse' ? chosenText : relabelled))(inner, scope);
  const labels = new Map<number, string>();
  const rows = Array.from(scope.levelNumbers(of), (value) => {
    const label =
      labels.get(value) ?? (reads === 'truth' ? TRUTH_LEVELS[value] : undefined) ?? formatNumber(value);
    labels.set(value, label);
    return label;
  });
  return { rows };
}

const labelRows = ({ of, reads }: Pick<Factor, 'of' | 'reads'>, scope: Scope): string[] =>
  categoriesOf(of, reads, scope).rows;

function checkLevelCount(count: number, expression: Expression, scope: Scope): void {
  if (count <= LIMITS.designColumns) return;
  throw scope.fault(expression, `has more levels than the limit of ${formatCount(LIMITS.designColumns)}.`);
}

function foundLevels(of: Expression, reads: Factor['reads'], scope: Scope): Factor {
  const { rows, levels: given, isOrdered } = categoriesOf(of, reads, scope);
  const levels = [...new Set(given ?? rows)];
  checkLevelCount(levels.length, of, scope);
  if (!given) levels.sort(reads === 'number' ? (a, b) => Number(a) - Number(b) : compareAsR);
  return { of, reads, levels, ...(isOrdered && { isOrdered }) };
}

function relevel(call: Call, scope: Scope): Factor {
  const [x = call, ref = call] = bindArguments(call, ['x', 'ref'], scope.argumentName);
  const factor = asFactor(x, scope);
  if (factor.isOrdered) throw scope.fault(call, 'cannot give an ordered factor a baseline.');
  // As in R, a number is the position of the level.
  const stated = ref.type === 'number' ? factor.levels.at(ref.value - 1) : scope.texts(ref, call).at(0);
  const first = factor.levels.find((level) => level.normalize() === stated?.normalize());
  if (first !== undefined) return { ...factor, levels: [...new Set([first, ...factor.levels])] };
  throw scope.fault(call, `needs one of the levels ${listNames(factor.levels, 12)}.`);
}

/** What R's factor() would make of the expression, from the fit's rows. */
export function asFactor(expression: Expression, scope: Scope): Factor {
  const call = unwrap(expression);
  if (call.type !== 'call' || !RELEVELLING.includes(call.name)) {
    const reads = whatItReads(expression, scope, true);
    return foundLevels(expression, reads === 'mixed' ? 'text' : reads, scope);
  }
  if (call.name === 'relevel') return relevel(call, scope);
  const { x, levels, labels, ordered } = factorArguments(call, scope);
  const { isOrdered: wasOrdered, ...factor } = labels ? foundLevels(call, 'text', scope) : asFactor(x, scope);
  const isOrdered = ordered
    ? scope.setting(ordered, call) !== 0
    : call.name.endsWith('ordered') || wasOrdered;
  return {
    ...factor,
    ...(levels && !labels && { levels: [...new Set(scope.texts(levels, call))] }),
    ...(isOrdered && { isOrdered }),
  };
}

/** Undefined for a variable of numbers. */
export function findFactor(expression: Expression, scope: Scope): Factor | undefined {
  const reads = whatItReads(expression, scope);
  if (reads === 'truth') return { of: expression, reads, levels: TRUTH_LEVELS };
  return reads === 'text' ? asFactor(expression, scope) : undefined;
}

/** Each row's position among the levels. */
export function codeRows(expression: Expression, factor: Factor, scope: Scope): Int32Array {
  const { levels } = factor;
  const index = new NameIndex(levels);
  const label = deparse(expression);
  return Int32Array.from(labelRows(factor, scope), (text, row) => {
    const code = index.find(text, label);
    if (code >= 0) return code;
    throw new InputError(
      `${scope.table.place(row, scope.columnOf(factor.of))}: ${quote(text)} is not a level of ${label} in ` +
        `${scope.argumentName}, which has ${listNames(levels, 12)}.${suggest(text, levels)}`,
    );
  });
}
