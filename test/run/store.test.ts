import assert from 'node:assert/strict';
import { runNow } from '../../src/fit/steps';
import { DrawStore } from '../../src/run/store';
import { list, times } from '../model/survey';

const window = (sweeps, changes = {}) => ({
  warmup: 10,
  dropped: 0,
  thin: 1,
  siteThin: 1,
  sweeps,
  ...changes,
});

/** A chain's draws of sweeps `from` + 1 to `to`, in which every value is the sweep. */
const drawsOf = (factors, from, to) => [
  {
    name: 'Lambda.0',
    shape: [factors, 2],
    growsWithSites: false,
    values: Float32Array.from(times(to - from, (at) => times(2 * factors, () => from + at + 1)).flat()),
  },
];

describe('the store of draws', () => {
  it('pads chains with fewer factors, and keeps the right sweeps as it drops and thins', () => {
    const store = new DrawStore({ chains: 2, draws: 8, siteDraws: 0 });
    runNow(store.append([drawsOf(1, 10, 17), drawsOf(2, 10, 17)], window(4), window(17)));
    const narrowed = { dropped: 3, thin: 2, siteThin: 2 };
    runNow(store.narrow(window(17), window(17, narrowed)));
    runNow(
      store.append([drawsOf(1, 17, 18), drawsOf(2, 17, 18)], window(17, narrowed), window(19, narrowed)),
    );
    const [{ shape, chains }] = runNow(store.surrender(window(19, narrowed)));
    assert.deepEqual(shape, [2, 2]);
    assert.deepEqual(list(chains[0]), [14, 14, 0, 0, 16, 16, 0, 0, 18, 18, 0, 0]);
    assert.deepEqual(list(chains[1]), [14, 14, 14, 14, 16, 16, 16, 16, 18, 18, 18, 18]);
    assert.equal(chains[0].buffer.byteLength, 24 * 4);
  });

  it('hands large draws over without a second copy of them', () => {
    const size = 2 ** 22;
    const store = new DrawStore({ chains: 2, draws: 4, siteDraws: 0 });
    const drawsFrom = (first) => {
      const values = new Float32Array(3 * size);
      times(3, (draw) => values.fill(first + draw, draw * size, (draw + 1) * size));
      return [{ name: 'Beta', shape: [size], growsWithSites: false, values }];
    };
    runNow(store.append([drawsFrom(1), drawsFrom(4)], window(4), window(13)));
    const [{ buffer }] = store.quantities(window(13))[0].chains;
    const [{ chains }] = runNow(store.surrender(window(13)));
    assert.ok(chains[1].buffer === buffer && chains[1].byteOffset === chains[0].byteLength);
    const ends = chains.flatMap((values) =>
      times(3, (draw) => [values[draw * size], values[(draw + 1) * size - 1]]),
    );
    assert.deepEqual(
      ends,
      times(6, (draw) => [draw + 1, draw + 1]),
    );
  });
});
