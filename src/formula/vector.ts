// The short lists that functions take as levels, breaks and knots: c(), 1:3, seq(), range() and quantile().
import { formatCount, LIMITS } from '../work/limits';
import { bindArguments } from './evaluate';
import { type Call, type Expression, unwrap } from './expression';
import type { Scope } from './scope';
import { quantile, range } from './summaries';

function steps(from: number, by: number, count: number, call: Expression, scope: Scope): number[] {
  if (count >= 1 && count <= LIMITS.designColumns)
    return Array.from({ length: count }, (_, at) => from + at * by);
  throw scope.fault(call, `needs a sequence of 1 to ${formatCount(LIMITS.designColumns)} numbers.`);
}

function sequence(call: Call, scope: Scope): number[] {
  const bound = bindArguments(call, ['from', 'to', 'by?', 'length.out?'], scope.argumentName);
  const [from = 1, to = 1, by, count] = bound.map((part) => part && scope.setting(part, call));
  if (by !== undefined && count !== undefined)
    throw scope.fault(call, 'takes by or length.out, but not both.');
  if (count !== undefined) return steps(from, (to - from) / Math.max(1, count - 1), count, call, scope);
  const step = by ?? (to < from ? -1 : 1);
  const values = steps(from, step, Math.floor((to - from) / step + 1e-10) + 1, call, scope);
  return values.map((value) => (step > 0 ? Math.min(value, to) : Math.max(value, to)));
}

function quantiles(call: Call, scope: Scope): number[] {
  const [x = call, probs] = bindArguments(call, ['x', 'probs?', 'na.rm?'], scope.argumentName);
  const sorted = scope.numbers(x).slice().sort();
  const shares = probs ? vectorOf(probs, call, scope) : [0, 0.25, 0.5, 0.75, 1];
  if (!shares.every((share) => share >= 0 && share <= 1)) throw scope.fault(call, 'needs probs from 0 to 1.');
  return shares.map((share) => scope.learn(() => quantile(sorted, share)));
}

/** `call` is what the list is given to. */
export function vectorOf(expression: Expression, call: Expression, scope: Scope): number[] {
  const inner = unwrap(expression);
  if (inner.type === 'chain' && inner.rest.length === 1) {
    const [{ operator, operand }] = inner.rest;
    if (operator === '/') {
      const divisor = scope.setting(operand, call);
      return vectorOf(inner.first, call, scope).map((value) => value / divisor);
    }
    if (operator === ':') {
      const [from, to] = [scope.setting(inner.first, call), scope.setting(operand, call)];
      return steps(from, to < from ? -1 : 1, Math.floor(Math.abs(to - from)) + 1, call, scope);
    }
  }
  if (inner.type !== 'call') return [scope.setting(inner, call, true)];
  if (inner.name === 'c') return inner.arguments.flatMap(({ value }) => vectorOf(value, call, scope));
  if (inner.name === 'seq') return sequence(inner, scope);
  if (inner.name === 'quantile') return quantiles(inner, scope);
  if (inner.name !== 'range') return [scope.setting(inner, call)];
  const [x = inner] = bindArguments(inner, ['x', 'na.rm?'], scope.argumentName);
  return range(scope.numbers(x)).map((end) => scope.learn(() => end));
}
