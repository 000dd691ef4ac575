// One variable of a formula: numbers, a polynomial or spline basis, or a factor with its levels.
import { InputError } from '../support/errors';
import { listNames, nameKey } from '../text';
import type { Remarks } from '../text/remarks';
import { LIMITS } from '../work/limits';
import { curve, isCurve } from './curves';
import { deparse } from './deparse';
import { bindArguments } from './evaluate';
import type { Call, Expression } from './expression';
import { codeRows, findFactor, whatItReads } from './factor';
import type { Frame } from './frame';
import { orthogonalPolynomials } from './polynomial';
import type { Factor } from './scope';
import { spline } from './splines';

export interface Variable {
  readonly expression: Expression;
  readonly factor?: Factor;
}

/** A factor's level in each row, or columns of numbers. */
export type VariableValues = Int32Array | Float64Array[];

/** Decides from the fit's rows what a variable is, and adds any doubts about its levels to the remarks. */
export function defineVariable(expression: Expression, frame: Frame, { notes, warnings }: Remarks): Variable {
  const factor = findFactor(expression, frame);
  if (!factor) return { expression };
  const { levels } = factor;
  const { source } = frame.table;
  if (levels.length < 2) {
    throw frame.fault(
      expression,
      `has only the level ${listNames(levels)} in ${source}, so it explains nothing. Leave it out.`,
    );
  }
  if (factor.isOrdered && levels.length > LIMITS.polyDegree + 1)
    throw frame.fault(expression, `has more ordered levels than the limit of ${LIMITS.polyDegree + 1}.`);
  const byKey = new Map(levels.map((level) => [nameKey(level), level]));
  const twin = levels.find((level) => byKey.get(nameKey(level)) !== level);
  if (twin !== undefined) {
    const pair = listNames([twin, byKey.get(nameKey(twin)) ?? '']);
    warnings.push(
      `${source}: the levels ${pair} of ${deparse(expression)} are spelt almost alike, and were kept apart. ` +
        'If they are one level, spell them the same way.',
    );
  }
  if (
    frame.columnOf(expression) !== undefined &&
    levels.length > 2 &&
    levels.every((level) => /^\d+:\d\d(?::\d\d)?$/.test(level))
  ) {
    warnings.push(
      `${source}: ${deparse(expression)} holds times, such as ${levels[0]}, and gets a level for each. ` +
        `For one slope, give them as numbers of hours. If levels are meant, write factor(${deparse(expression)}).`,
    );
  }
  if (whatItReads(factor.of, frame) === 'mixed') {
    notes.push(
      `${source}: ${deparse(expression)} has both numbers and text for levels: ${listNames(levels, 12)}.`,
    );
  }
  return { expression, factor };
}

/** An indicator for each level, and then R's contr.poly. */
function orderedColumns(codes: Int32Array, { levels }: Factor): Float64Array[] {
  const positions = Float64Array.from(levels.keys());
  const contrasts = orthogonalPolynomials(positions, levels.length - 1, (compute) => compute());
  return [
    ...levels.map((_, level) => Float64Array.from(codes, (code) => Number(code === level))),
    ...contrasts.map((contrast) => Float64Array.from(codes, (code) => contrast[code])),
  ];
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
  if (factor) {
    const codes = codeRows(expression, factor, frame);
    return factor.isOrdered ? orderedColumns(codes, factor) : codes;
  }
  if (isCurve(expression)) return curve(expression, frame);
  if (expression.type === 'call' && ['ns', 'bs'].includes(expression.name)) return spline(expression, frame);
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
