import assert from 'node:assert/strict';
import { moments } from '../../../src/matrix';
import { times } from '../survey';

/** The posterior mean and sd of each cell, with the last dimension changing fastest. */
export function cellMoments(fit, name) {
  const { values, shape } = fit.draws(name);
  const draws = shape[0] * shape[1];
  const cells = values.length / draws;
  return times(cells, (cell) =>
    moments(Float64Array.from({ length: draws }, (_, draw) => values[draw * cells + cell])),
  );
}

/** The truth lies within four posterior sds of each mean, and no sd is so wide that this says nothing. */
export function assertRecovers(fit, name, truth, widest) {
  const found = cellMoments(fit, name);
  assert.equal(found.length, truth.length);
  // The largest of many errors is larger, by the normal's tail bound.
  const sds = Math.max(4, Math.sqrt(2 * Math.log(200 * truth.length)));
  found.forEach(({ mean, sd }, cell) => {
    const message = `${name}, cell ${cell}: ${mean} ± ${sd}, where the truth is ${truth[cell]}`;
    assert.ok(Math.abs(mean - truth[cell]) < sds * sd && sd < widest, message);
  });
}
