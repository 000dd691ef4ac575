import assert from 'node:assert/strict';
import { Pace } from '../../src/run/pace';

/** The sweeps of each call in a run of 40 calls. */
function segments(secondsPerSweep) {
  const pace = new Pace({ shared: 0, perChain: 1e8, perDraw: 1, perSiteDraw: 1 }, 4);
  return Array.from({ length: 40 }, () => {
    const sweeps = pace.nextStop({ sweeps: 0, warmup: 0, thin: 1, siteThin: 1 });
    pace.observe(sweeps, sweeps * secondsPerSweep);
    return sweeps;
  });
}

describe('the pace of a run', () => {
  it('asks for a fifth of a second of quick sweeps', () => {
    assert.equal(segments(1 / 1024).at(-1), 205);
  });

  it('does not take the sweeps of a tiny model to be free', () => {
    const pace = new Pace({ shared: 0, perChain: 2e4, perDraw: 1, perSiteDraw: 1 }, 4);
    assert.equal(pace.nextStop({ sweeps: 0, warmup: 0, thin: 1, siteThin: 1 }), 500);
  });

  it('starts slow sweeps in short calls, and lengthens those up to two seconds', () => {
    assert.deepEqual([segments(1 / 32)[1], segments(1 / 32).at(-1), segments(1 / 4).at(-1)], [7, 32, 8]);
  });
});
