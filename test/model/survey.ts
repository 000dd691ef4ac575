// Small seeded surveys, and assertions that the tests of models share.
import assert from 'node:assert/strict';
import { InputError } from '../../src/support/errors';
import { toTable } from '../../src/table';

export function generator(seed) {
  let state = seed;
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const names = (prefix, count) => times(count, (i) => `${prefix}${i + 1}`);

/** A table with named rows. */
export const keyed = (source, rows, columns) => toTable({ id: rows, ...columns }, source, { rowNames: 'id' });

export const square = (source, labels, rows) =>
  keyed(source, labels, Object.fromEntries(labels.map((label, j) => [label, rows.map((row) => row[j])])));

export const SITES = names('s', 6);
export const COLUMNS = { a: [1, 0, 1, 0, 0, 1], b: [0, 0, 1, 1, 1, 0], c: [1, 1, 0, 0, 1, 0] };
export const Y = keyed('Y', SITES, COLUMNS);
export const DEPTH = [1, 2, 4, 8, 3, 6];
export const XData = keyed('XData', SITES, {
  depth: DEPTH,
  soil: ['clay', 'sand', 'clay', 'sand', 'sand', 'clay'],
});
export const studyDesign = keyed('studyDesign', SITES, {
  plot: ['p', 'p', 'q', 'q', 'r', 'r'],
  sample: SITES,
});
export const PLOTS = keyed('plots', ['r', 'q', 'p'], { x: [3, 1, 0], y: [4, 2, 0] });
export const BASE = { Y, XData, distr: 'probit' };

export function refuses(action, ...patterns) {
  assert.throws(action, (error) => matches(error, patterns));
}

export function rejects(promise, ...patterns) {
  return assert.rejects(promise, (error) => matches(error, patterns));
}

function matches(error, patterns) {
  assert.ok(error instanceof InputError, error.stack);
  for (const pattern of patterns) assert.match(error.message, pattern);
  return true;
}

export function near(actual, expected, tolerance = 1e-12) {
  assert.equal(actual.length, expected.length);
  Array.from(expected).forEach((value, i) => {
    assert.ok(Math.abs(actual[i] - value) <= tolerance, `entry ${i} is ${actual[i]}, not ${value}`);
  });
}

export const list = (values) => Array.from(values);
