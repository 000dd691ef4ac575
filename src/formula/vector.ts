// The short lists that functions take as levels, breaks and knots: c(), 1:3, seq(), range() and quantile().
import { formatCount, LIMITS } from '../work/limits';
import { bindArguments } from './evaluate';
import { type Call, type Expression, unwrap } from './expression';
import type { Frame } from './frame';
import { quantile, range } from './summaries';

function steps(from: number, by: number, count: number, call: Expression, frame: Frame): number[] {
  if (count >= 1 && count <= LIMITS.designColumns)
    return Array.from({ length: count }, (_, at) => from + at * by);
  throw frame.fault(call, `needs a sequence of 1 to ${formatCount(LIMITS.designColumns)} numbers.`);
}

function sequence(call: Call, frame: Frame): number[] {
  const bound = bindArguments(call, ['from', 'to', 'by?', 'length.out?'], frame.argumentName);
  const [from = 1, to = 1, by, count] = bound.map((part) => part && frame.setting(part, call));
  if (by !== undefined && count !== undefined)
    throw frame.fault(call, 'takes by or length.out, but not both.');
  if (count !== undefined) return steps(from, (to - from) / Math.max(1, count - 1), count, call, frame);
  const step = by ?? (to < from ? -1 : 1);
  const values = steps(from, step, Math.floor((to - from) / step + 1e-10) + 1, call, frame);
  return values.map((value) => (step > 0 ? Math.min(value, to) : Math.max(value, to)));
}

function quantiles(call: Call, frame: Frame): number[] {
  const [x = call, probs] = bindArguments(call, ['x', 'probs?', 'na.rm?'], frame.argumentName);
  const sorted = frame.numbers(x).slice().sort();
  const shares = probs ? vectorOf(probs, call, frame) : [0, 0.25, 0.5, 0.75, 1];
  if (!shares.every((share) => share >= 0 && share <= 1)) throw frame.fault(call, 'needs probs from 0 to 1.');
  return shares.map((share) => frame.learn(() => quantile(sorted, share)));
}

/** `call` is what the list is given to. */
export function vectorOf(expression: Expression, call: Expression, frame: Frame): number[] {
  const inner = unwrap(expression);
  if (inner.type === 'chain' && inner.rest.length === 1) {
    const [{ operator, operand }] = inner.rest;
    if (operator === '/') {
      const divisor = frame.setting(operand, call);
      return vectorOf(inner.first, call, frame).map((value) => value / divisor);
    }
    if (operator === ':') {
      const [from, to] = [frame.setting(inner.first, call), frame.setting(operand, call)];
      return steps(from, to < from ? -1 : 1, Math.floor(Math.abs(to - from)) + 1, call, frame);
    }
  }
  if (inner.type !== 'call') return [frame.setting(inner, call, true)];
  if (inner.name === 'c') return inner.arguments.flatMap(({ value }) => vectorOf(value, call, frame));
  if (inner.name === 'seq') return sequence(inner, frame);
  if (inner.name === 'quantile') return quantiles(inner, frame);
  if (inner.name !== 'range') return [frame.setting(inner, call)];
  const [x = inner] = bindArguments(inner, ['x', 'na.rm?'], frame.argumentName);
  return range(frame.numbers(x)).map((end) => frame.learn(() => end));
}
