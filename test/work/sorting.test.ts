import assert from 'node:assert/strict';
import { orderOf } from '../../src/work/sorting';
import { atOnce } from '../../src/work/turns';

describe('the sort that can pause', () => {
  it('gives the order of the built-in one, ties included', () => {
    for (const length of [0, 1, 2, 3, 17, 5000]) {
      const keys = Float64Array.from({ length }, (_, i) => Math.round(40 * Math.sin(i * i)));
      assert.deepEqual(
        [...atOnce(orderOf(keys))],
        [...keys.keys()].sort((a, b) => keys[a] - keys[b]),
      );
    }
  });
});
