import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { InputError } from '../../src/support/errors';
import { placeTestingAddon, withEnvironment } from './testing-addon';

const THREADS = 5; // one more than libuv has

describe('calls to the core', () => {
  let root: string;
  let native: typeof import('../../src/native');

  before(() => {
    root = mkdtempSync(join(tmpdir(), 'sympatry-'));
    placeTestingAddon(join(root, 'build', 'Release'));
    // A copy of the module, so that other tests keep the real addon.
    const id = require.resolve('../../src/native');
    const shared = require.cache[id];
    delete require.cache[id];
    native = require(id);
    require.cache[id] = shared;
    withEnvironment({ SYMPATRY_ROOT: root, SYMPATRY_THREADS: String(THREADS) }, () => native.poolSize());
  });
  after(() => rmSync(root, { recursive: true }));

  async function withEveryThreadBusy(body: () => Promise<void>) {
    const controller = new AbortController();
    const calls: Promise<unknown>[] = [];
    for (let thread = 0; thread < THREADS; thread++) {
      await new Promise((onProgress) => {
        calls.push(native.call('runUntilCancelled', {}, { signal: controller.signal, onProgress }));
      });
    }
    try {
      await body();
    } finally {
      controller.abort();
      await Promise.allSettled(calls);
    }
  }

  it('carries any plain data there and back', async () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.oneof(fc.constant(null), fc.boolean(), fc.double(), fc.string({ unit: 'grapheme' })),
        fc.oneof(fc.float64Array(), fc.float32Array(), fc.int32Array(), fc.uint8Array()),
        fc.array(tie('value'), { maxLength: 4 }),
        fc.dictionary(fc.oneof(fc.string(), fc.constant('__proto__')), tie('value'), {
          noNullPrototype: true,
          maxKeys: 4,
        }),
      ),
    }));
    const property = fc.asyncProperty(value, async (data) => {
      assert.deepEqual(native.callSync('echo', { data }), { data });
      assert.deepEqual(await native.call('echo', { data }), { data });
    });
    await fc.assert(property, { seed: 1 });
  });

  it('reads a view from its own offset, and gives back buffers that JavaScript owns', () => {
    const { part } = native.callSync('echo', { part: Float64Array.of(1, 2, 3, 4).subarray(1, 3) });
    assert.deepEqual(part, Float64Array.of(2, 3));
    structuredClone(part, { transfer: [part.buffer] }); // an external buffer cannot be transferred
    assert.equal(part.length, 0);
  });

  it('copies a large result in parts, into buffers that JavaScript owns', async () => {
    const lengths = [3, 60_000, 60_000, 0, 131_072, 1_000_001, 5];
    const arrays = await native.call('countUp', { lengths });
    assert.deepEqual(
      arrays,
      lengths.map((length) => new Int32Array(length).map((_, at) => at + 1)),
    );
    structuredClone(arrays, { transfer: arrays.map(({ buffer }) => buffer) });
    assert.equal(arrays[5].length, 0);
  });

  it('refuses what is not plain data', async () => {
    const loop: unknown[] = [];
    loop.push(loop);
    for (const [data, message] of [
      [loop, /contains itself/],
      [new Array(2 ** 32 - 1), /too many values/],
      [() => 1, /plain data only/],
      [1n, /plain data only/],
      [new Uint16Array(1), /only Float64Array/],
    ]) {
      assert.throws(() => native.callSync('echo', { data }), { name: 'InputError', message });
      await assert.rejects(native.call('echo', { data }), { name: 'InputError', message });
    }
  });

  it('names the place of a fault, an unknown operation, and a lack of memory', async () => {
    await assert.rejects(
      native.call('hold', { inner: [{ number: NaN }] }),
      /inner\[0\]\.number to be finite/,
    );
    await assert.rejects(native.call('nothing', {}), InputError);
    await assert.rejects(native.call('exhaustMemory', {}), {
      name: 'InputError',
      message: /not enough memory/,
    });
  });

  it('keeps what a handle holds for calls that began before its release', async () => {
    const handle = native.callSync('hold', { inner: [{ number: 7 }] });
    let waiting;
    await withEveryThreadBusy(async () => {
      waiting = native.call('look', { handle });
      native.release(handle);
      native.release(handle);
    });
    assert.equal(await waiting, 7);
    await assert.rejects(native.call('look', { handle }), /live handle/);
  });

  it('reports progress, and rejects with the reason of an abort or the error of a listener', async () => {
    const controller = new AbortController();
    const onProgress = (share) => controller.abort(new Error(`stopped at ${share}`));
    await assert.rejects(
      native.call('runUntilCancelled', {}, { signal: controller.signal, onProgress }),
      /at 0.5/,
    );
    await assert.rejects(native.call('echo', {}, { signal: controller.signal }), /at 0.5/);
    await assert.rejects(
      native.call('runUntilCancelled', {}, { onProgress: () => assert.fail('mine') }),
      /mine/,
    );
  });

  it('aborts a waiting call at once, and leaves libuv free, while every thread is busy', async () => {
    await withEveryThreadBusy(async () => {
      const controller = new AbortController();
      const waiting = native.call('echo', {}, { signal: controller.signal });
      assert.match(await readFile(__filename, 'utf8'), /leaves libuv free/);
      controller.abort();
      await assert.rejects(waiting, { name: 'AbortError' });
    });
  });
});
