import assert from 'node:assert/strict';
import { atOnce, copy, inTurns, repeat } from '../../src/work/turns';

/** Longer than a slice, so that each step must wait for another turn of the event loop. */
const outlastSlice = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 6);

describe('work in turns', () => {
  it('shares one slice of each turn among all callers, in order of arrival', async () => {
    let turn = 0;
    let ticker = setImmediate(function tick() {
      turn++;
      ticker = setImmediate(tick);
    });
    const steps: [string, number][] = [];
    const work = (name) =>
      repeat(3, Number.MAX_VALUE, () => {
        steps.push([name, turn]);
        outlastSlice();
      });
    outlastSlice();
    await Promise.all(['a', 'b', 'c'].map((name) => inTurns(work(name))));
    clearImmediate(ticker);
    assert.equal(steps.map(([name]) => name).join(''), 'abcabcabc');
    assert.equal(new Set(steps.map(([, each]) => each)).size, steps.length);
  });

  it('stops at an abort, and the others go on', async () => {
    const controller = new AbortController();
    const seen: number[] = [];
    const stopped = repeat(5, Number.MAX_VALUE, (at) => {
      seen.push(at);
      if (at === 1) controller.abort(new Error('enough'));
    });
    const [source, target] = [new Float64Array(300_000).map((_, at) => at), new Float64Array(300_001)];
    await Promise.all([
      assert.rejects(inTurns(stopped, controller.signal), /enough/),
      inTurns(copy(source, target, 1)),
    ]);
    assert.deepEqual(seen, [0, 1]);
    assert.deepEqual(target.subarray(1), source);
  });

  it('can be run at once', () => {
    let sum = 0;
    atOnce(repeat(1000, 1000, (at) => (sum += at)));
    assert.equal(sum, 499_500);
  });
});
