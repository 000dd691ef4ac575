import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Admission, BusyError } from '../../src/native/admission';

describe('admission of fits', () => {
  it('runs a bounded number at once, in order of arrival, even when some fail', async () => {
    const admission = new Admission(3, 100);
    const { signal } = new AbortController();
    const begun: number[] = [];
    let running = 0;
    let most = 0;
    const indices = Array.from({ length: 30 }, (_, index) => index);
    const work = async (index: number) => {
      begun.push(index);
      most = Math.max(most, ++running);
      await setImmediate();
      running--;
      if (index % 2) throw new Error('odd');
    };
    const results = await Promise.allSettled(
      indices.map((index) => admission.run(signal, () => work(index))),
    );
    assert.deepEqual(begun, indices);
    assert.equal(most, 3);
    assert.equal(results.filter(({ status }) => status === 'rejected').length, 15);
    assert.equal(getEventListeners(signal, 'abort').length, 1);
  });

  it('refuses past the bound, and an abort gives its place in the queue back', async () => {
    const admission = new Admission(1, 1);
    const controller = new AbortController();
    let finish;
    const first = admission.run(undefined, () => new Promise((resolve) => (finish = resolve)));
    const second = admission.run(controller.signal, async () => assert.fail('ran after its abort'));
    await assert.rejects(
      admission.run(undefined, async () => 3),
      BusyError,
    );
    controller.abort();
    await assert.rejects(second, { name: 'AbortError' });
    const fourth = admission.run(undefined, async () => 4);
    finish(1);
    assert.deepEqual(await Promise.all([first, fourth]), [1, 4]);
  });
});
