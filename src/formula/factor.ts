// Which expressions are factors, what their levels are, and which level each row has.
import { InputError } from '../support/errors';
import { compareAsR, listNames, NameIndex, quote, suggest } from '../text';
import { formatCount, LIMITS } from '../work/limits';
import { formatDates } from './calendar';
import { cut } from './cut';
import { deparse, formatNumber } from './deparse';
import { bindArguments } from './evaluate';
import { type Call, type Expression, unwrap } from './expression';
import type { Frame } from './frame';

export interface Factor {
  /** What the levels are made from. */
  readonly of: Expression;
  readonly reads: 'text' | 'number' | 'truth';
  readonly levels: readonly string[];
  /** If so, its contrasts are polynomial. */
  readonly isOrdered?: boolean;
}

/** What a function such as cut() gives. Without `levels`, they are the sorted labels. */
export interface Categories {
  readonly rows: string[];
  readonly levels?: readonly string[];
  readonly isOrdered?: boolean;
}

const TRUTH_OPERATORS = ['==', '!=', '<', '>', '<=', '>=', '&', '|', '%in%', '!'];
const TRUTH_LEVELS = ['FALSE', 'TRUE'];

const RELEVELLING = ['factor', 'as.factor', 'ordered', 'as.ordered', 'relevel'];
const LABELLING = new Map<string, (call: Call, frame: Frame) => Categories>([
  ['cut', cut],
  ['interaction', interaction],
  ['paste', paste],
  ['paste0', paste],
  ['format', (call, frame) => ({ rows: formatDates(call, frame) })],
  ['as.character', asCharacter],
]);
export const FACTOR_FUNCTIONS = [...RELEVELLING, ...LABELLING.keys()];

/** `mixed` is a column of numbers with typos, unless a factor is asked for. */
export function whatItReads(
  expression: Expression,
  frame: Frame,
  isAsked = false,
): Factor['reads'] | 'mixed' {
  const column = frame.columnOf(expression);
  if (column !== undefined) {
    const kind = frame.table.kind(column);
    if (kind === 'date') return isAsked ? 'text' : 'number';
    return kind === 'logical' ? 'truth' : kind;
  }
  const inner = unwrap(expression);
  if (inner.type === 'string') return 'text';
  if (inner.type === 'call') {
    const isText = ({ value }: Call['arguments'][number]) => whatItReads(value, frame) === 'text';
    if (FACTOR_FUNCTIONS.includes(inner.name) || (inner.name === 'ifelse' && inner.arguments.some(isText)))
      return 'text';
    return inner.name === 'is.na' || inner.name === 'as.logical' ? 'truth' : 'number';
  }
  const operator =
    inner.type === 'chain' ? inner.rest[0].operator : inner.type === 'unary' ? inner.operator : '';
  return TRUTH_OPERATORS.includes(operator) ? 'truth' : 'number';
}

/** Each row's value as text. Unlike a factor's, the values need not be those of the fit. */
export function textsOf(expression: Expression, frame: Frame): string[] {
  const inner = unwrap(expression);
  if (inner.type === 'call' && RELEVELLING.includes(inner.name)) return levelRows(inner, frame).rows;
  const reads = whatItReads(inner, frame, true);
  return labelRows({ of: inner, reads: reads === 'mixed' ? 'text' : reads }, frame);
}

/** The rows and levels of a factor within another function. */
export function levelRows(
  expression: Expression,
  frame: Frame,
): Required<Omit<Categories, 'isOrdered'>> & { codes: Int32Array } {
  const factor = frame.innerFactor(expression);
  const codes = codeRows(expression, factor, frame);
  return { codes, rows: Array.from(codes, (code) => factor.levels[code]), levels: factor.levels };
}

function asCharacter(call: Call, frame: Frame): Categories {
  const [x = call] = bindArguments(call, ['x'], frame.argumentName);
  return { rows: levelRows(x, frame).rows };
}

/** The arguments to join, and what goes between them. */
function joined(call: Call, usual: string, frame: Frame, options: readonly string[]): [Expression[], string] {
  const stray = call.arguments.find(({ name }) => name !== undefined && !options.includes(name));
  const parts = call.arguments.flatMap(({ name, value }) => (name === undefined ? [value] : []));
  if (stray || parts.length === 0)
    throw frame.fault(
      call,
      `takes variables${options.length > 0 ? `, and then ${listNames(options)}` : ''}.`,
    );
  const separator = call.arguments.find(({ name }) => name === 'sep')?.value;
  return [parts, separator ? frame.texts(separator, call)[0] : usual];
}

function paste(call: Call, frame: Frame): Categories {
  const [parts, separator] =
    call.name === 'paste' ? joined(call, ' ', frame, ['sep']) : joined(call, '', frame, []);
  const columns = parts.map((part) => levelRows(part, frame).rows);
  return { rows: columns[0].map((_, row) => columns.map((column) => column[row]).join(separator)) };
}

function interaction(call: Call, frame: Frame): Categories {
  const [parts, separator] = joined(call, '.', frame, ['sep', 'drop']);
  const factors = parts.map((part) => levelRows(part, frame));
  checkLevelCount(
    factors.reduce((count, { levels }) => count * levels.length, 1),
    call,
    frame,
  );
  const rows = factors[0].rows.map((_, row) => factors.map((factor) => factor.rows[row]).join(separator));
  const levels = factors
    .map((factor) => factor.levels)
    .reduce((earlier, next) => next.flatMap((level) => earlier.map((start) => start + separator + level)));
  if (new Set(levels).size < levels.length)
    throw frame.fault(call, 'gives two combinations the same name. Choose another sep.');
  const drop = call.arguments.find(({ name }) => name === 'drop')?.value;
  const seen = drop && frame.setting(drop, call) ? new Set(rows) : undefined;
  return { rows, levels: levels.filter((level) => seen?.has(level) ?? true) };
}

function chosenText(call: Call, frame: Frame): Categories {
  const [test = call, yes = call, no = call] = bindArguments(call, ['test', 'yes', 'no'], frame.argumentName);
  const [ifYes, ifNo] = [textsOf(yes, frame), textsOf(no, frame)];
  return { rows: Array.from(frame.numbers(test), (value, row) => (value ? ifYes : ifNo)[row]) };
}

function factorArguments(call: Call, frame: Frame) {
  const parameters = call.name.startsWith('as.') ? ['x'] : ['x', 'levels?', 'labels?', 'ordered?'];
  const [x = call, levels, labels, ordered] = bindArguments(call, parameters, frame.argumentName);
  return { x, levels, labels, ordered };
}

/** factor(x, labels = …), where levels with the same label become one. */
function relabelled(call: Call, frame: Frame): Categories {
  const { x, levels, labels = call } = factorArguments(call, frame);
  const values = [x, ...(levels ? [levels] : [])].map((value) => ({ value }));
  const plain = levelRows({ type: 'call', name: 'factor', arguments: values }, frame);
  const given = frame.texts(labels, call);
  const names = given.length === 1 ? plain.levels.map((_, at) => given[0] + String(at + 1)) : given;
  if (names.length !== plain.levels.length)
    throw frame.fault(call, `needs a label for each of the levels ${listNames(plain.levels, 12)}.`);
  return { rows: Array.from(plain.codes, (code) => names[code]), levels: [...new Set(names)] };
}

function categoriesOf(of: Expression, reads: Factor['reads'], frame: Frame): Categories {
  const column = frame.columnOf(of);
  const inner = unwrap(of);
  if (reads === 'text' && column !== undefined) {
    const rows = frame.table.categories(column).map((label, row) => {
      if (label === null) throw frame.missing(row, column);
      return label;
    });
    return { rows };
  }
  if (inner.type === 'string') return { rows: new Array<string>(frame.table.rowCount).fill(inner.value) };
  if (reads === 'text' && inner.type === 'call')
    return (LABELLING.get(inner.name) ?? (inner.name === 'ifelse' ? chosenText : relabelled))(inner, frame);
  const labels = new Map<number, string>();
  const rows = Array.from(frame.levelNumbers(of), (value) => {
    const label =
      labels.get(value) ?? (reads === 'truth' ? TRUTH_LEVELS[value] : undefined) ?? formatNumber(value);
    labels.set(value, label);
    return label;
  });
  return { rows };
}

const labelRows = ({ of, reads }: Pick<Factor, 'of' | 'reads'>, frame: Frame): string[] =>
  categoriesOf(of, reads, frame).rows;

function checkLevelCount(count: number, expression: Expression, frame: Frame): void {
  if (count <= LIMITS.designColumns) return;
  throw frame.fault(expression, `has more levels than the limit of ${formatCount(LIMITS.designColumns)}.`);
}

function foundLevels(of: Expression, reads: Factor['reads'], frame: Frame): Factor {
  const { rows, levels: given, isOrdered } = categoriesOf(of, reads, frame);
  const levels = [...new Set(given ?? rows)];
  checkLevelCount(levels.length, of, frame);
  if (!given) levels.sort(reads === 'number' ? (a, b) => Number(a) - Number(b) : compareAsR);
  return { of, reads, levels, ...(isOrdered && { isOrdered }) };
}

function relevel(call: Call, frame: Frame): Factor {
  const [x = call, ref = call] = bindArguments(call, ['x', 'ref'], frame.argumentName);
  const factor = asFactor(x, frame);
  if (factor.isOrdered) throw frame.fault(call, 'cannot give an ordered factor a baseline.');
  // As in R, a number is the position of the level.
  const stated = ref.type === 'number' ? factor.levels.at(ref.value - 1) : frame.texts(ref, call).at(0);
  const first = factor.levels.find((level) => level.normalize() === stated?.normalize());
  if (first !== undefined) return { ...factor, levels: [...new Set([first, ...factor.levels])] };
  throw frame.fault(call, `needs one of the levels ${listNames(factor.levels, 12)}.`);
}

/** What R's factor() would make of the expression, from the fit's rows. */
export function asFactor(expression: Expression, frame: Frame): Factor {
  const call = unwrap(expression);
  if (call.type !== 'call' || !RELEVELLING.includes(call.name)) {
    const reads = whatItReads(expression, frame, true);
    return foundLevels(expression, reads === 'mixed' ? 'text' : reads, frame);
  }
  if (call.name === 'relevel') return relevel(call, frame);
  const { x, levels, labels, ordered } = factorArguments(call, frame);
  const { isOrdered: wasOrdered, ...factor } = labels ? foundLevels(call, 'text', frame) : asFactor(x, frame);
  const isOrdered = ordered
    ? frame.setting(ordered, call) !== 0
    : call.name.endsWith('ordered') || wasOrdered;
  return {
    ...factor,
    ...(levels && !labels && { levels: [...new Set(frame.texts(levels, call))] }),
    ...(isOrdered && { isOrdered }),
  };
}

/** Undefined for a variable of numbers. */
export function findFactor(expression: Expression, frame: Frame): Factor | undefined {
  const reads = whatItReads(expression, frame);
  if (reads === 'truth') return { of: expression, reads, levels: TRUTH_LEVELS };
  return reads === 'text' ? asFactor(expression, frame) : undefined;
}

/** Each row's position among the levels. */
export function codeRows(expression: Expression, factor: Factor, frame: Frame): Int32Array {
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
