// Real fits in hosts that come and go, as Electron's do. The children load dist/, so build first.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { repository, runNode } from './testing-addon';

const PRELUDE = `
  const { Worker, parentPort } = require('node:worker_threads');
  const { once } = require('node:events');
  const sympatry = require(${JSON.stringify(repository)});
  const model = sympatry.loadModel(${JSON.stringify(join(repository, 'examples', 'mite', 'model.json'))});
  const digest = async (options) => {
    const fit = await (await model).sample({ chains: 3, warmup: 20, samples: 20, seed: 1, ...options });
    return require('node:crypto').createHash('sha1').update(JSON.stringify(fit.summary('Beta'))).digest('hex');
  };
  // Calls back while the core is in the middle of a run that would take hours.
  const sampleForEver = async (midway) => {
    const onProgress = ({ sweeps }) => sweeps > 0 && setTimeout(midway, 5);
    await (await model).sample({ warmup: 1e8, samples: 1, onProgress });
  };`;

const inWorker = (body: string) => `new Worker(${JSON.stringify(PRELUDE + body)}, { eval: true })`;
const ENDLESS_WORKER = inWorker(`sampleForEver(() => parentPort.postMessage('midway'));`);

function outcomeOf(body: string, variables = {}) {
  const { status, stdout, stderr } = runNode(['-e', `${PRELUDE} (async () => { ${body} })();`], variables);
  assert.equal(stderr, '');
  return { status, stdout };
}

describe('fits in a shared process', () => {
  it('draw alike in several worker threads at once and on the main thread', () => {
    const worker = inWorker('digest().then((text) => parentPort.postMessage(text));');
    const body = `
      const fromWorkers = [1, 2, 3].map(async () => (await once(${worker}, 'message'))[0]);
      const all = await Promise.all([digest({ threads: 1 }), digest({ threads: 4 }), ...fromWorkers]);
      console.log(all.length, new Set(all).size);`;
    assert.deepEqual(outcomeOf(body), { status: 0, stdout: '5 1' });
  });

  it('go on after the only workers that used the addon were terminated in mid-fit', () => {
    const body = `
      for (let round = 0; round < 3; round++) {
        const worker = ${ENDLESS_WORKER};
        await once(worker, 'message');
        await worker.terminate();
      }
      console.log((await digest()).length);`;
    assert.deepEqual(outcomeOf(body), { status: 0, stdout: '40' });
  });

  it('let the process exit in mid-fit, with its own status', () => {
    const body = `await once(${ENDLESS_WORKER}, 'message'); await sampleForEver(() => process.exit(7));`;
    assert.deepEqual(outcomeOf(body), { status: 7, stdout: '' });
  });

  it('are refused past the bound, and can be aborted while they wait', () => {
    const body = `
      const ready = await model;
      const [running, waiting] = [new AbortController(), new AbortController()];
      const start = ({ signal }) => ready.sample({ warmup: 1e8, samples: 1, signal }).catch((error) => error);
      const [first, second, third] = [running, waiting, {}].map(start);
      console.log((await third) instanceof sympatry.BusyError);
      waiting.abort();
      console.log((await second).name);
      running.abort();
      console.log((await first).name);`;
    const variables = { SYMPATRY_MAX_RUNNING: '1', SYMPATRY_MAX_WAITING: '1' };
    assert.deepEqual(outcomeOf(body, variables), { status: 0, stdout: 'true\nAbortError\nAbortError' });
  });

  it('take turns, so that a short one ends while endless ones keep every thread busy', () => {
    const body = `
      await new Promise((midway) => [1, 2, 3].forEach(() => sampleForEver(midway)));
      console.log((await digest()).length);
      process.exit(0);`;
    assert.deepEqual(outcomeOf(body, { SYMPATRY_THREADS: '1' }), { status: 0, stdout: '40' });
  });

  it('start no thread beyond the pool, however many there are', function () {
    if (process.platform !== 'linux') this.skip();
    const body = `
      const threads = () => require('node:fs').readdirSync('/proc/self/task').length;
      await model;
      const before = threads();
      let most = 0;
      const onProgress = () => (most = Math.max(most, threads()));
      await Promise.all(Array.from({ length: 20 }, () => digest({ onProgress })));
      console.log(most - before);`;
    assert.deepEqual(outcomeOf(body, { SYMPATRY_THREADS: '3' }), { status: 0, stdout: '3' });
  });

  it('go on after a worker was terminated while it took in large results', () => {
    const worker = inWorker(`(async () => {
      const fit = await (await model).sample({ warmup: 10, samples: 200 });
      const drawForEver = async () => { for (;;) parentPort.postMessage((await fit.drawsAsync('Omega')).shape); };
      [1, 2, 3, 4].forEach(drawForEver);
    })();`);
    const body = `
      const worker = ${worker};
      await once(worker, 'message');
      await worker.terminate();
      console.log((await digest()).length);`;
    assert.deepEqual(outcomeOf(body), { status: 0, stdout: '40' });
  });
});
