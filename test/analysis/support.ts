// Made-up fits and a little arithmetic, for tests that know the exact answer.
import assert from 'node:assert/strict';
import { madeUpFit } from '../fit/made-up';
import { times } from '../model/survey';

export const sum = (values) => [...values].reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const sd = (values, centre = mean(values)) =>
  Math.sqrt(mean([...values].map((value) => (value - centre) ** 2)));
export const dot = (a, b) => sum(a.map((value, k) => value * b[k]));

export function near(actual, expected, tolerance, what = '') {
  const [ours, theirs] = [actual, expected].map((values) =>
    typeof values === 'number' ? [values] : [...values].flat(3),
  );
  assert.equal(ours.length, theirs.length, what);
  ours.forEach((value, k) =>
    assert.ok(Math.abs(value - theirs[k]) <= tolerance, `${what} [${k}]: ${value} is not ${theirs[k]}`),
  );
}

/** For a positive definite matrix, by Gauss–Jordan elimination. */
export function solve(matrix, vector) {
  const rows = matrix.map((row, i) => [...row, vector[i]]);
  rows.forEach((_, k) => {
    rows[k] = rows[k].map((value) => value / rows[k][k]);
    rows.forEach((row, i) => i !== k && (rows[i] = row.map((value, c) => value - row[k] * rows[k][c])));
  });
  return rows.map((row) => row.at(-1));
}

/** The standard normal distribution function, from its power series. */
export function phi(x) {
  if (Math.abs(x) > 7) return Number(x > 0);
  let [term, total] = [x, x];
  for (let k = 1; k < 120; k++) total += term *= (x * x) / (2 * k + 1);
  return 0.5 + (total * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
}

/** A fit whose draws are all alike. `quantities` maps the core's names to a shape and its values. */
export function constantFit(model, draws, quantities) {
  const entries = Object.entries(quantities).map(([name, [shape, values]]) => [name, [shape, () => values]]);
  return madeUpFit(model, { chains: 1, samples: draws, siteThin: 1 }, Object.fromEntries(entries));
}

/** The draws of one site and species of a prediction. */
export function drawsAt({ draws: { shape, values } }, site, species) {
  return times(shape[0], (draw) => values[(draw * shape[1] + site) * shape[2] + species]);
}
