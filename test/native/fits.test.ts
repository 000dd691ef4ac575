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

  it("answer the Electron example's messages with progress, a cancellation and a result", () => {
    const body = `
      const port = (process.parentPort = new (require('node:events'))());
      const send = (data) => port.emit('message', { data });
      let isFirstRun = true;
      port.postMessage = ({ kind, share, text }) => {
        if (kind === 'progress') return void (isFirstRun && share > 0 && send('cancel'));
        console.log(kind, /WatrCont/.test(text));
        if (isFirstRun) send('start');
        isFirstRun = false;
      };
      const path = ${JSON.stringify(join(repository, 'examples', 'electron', 'fitter.js'))};
      // From the repository's root, the name sympatry is the package itself.
      const requireInApp = require('node:module').createRequire(${JSON.stringify(join(repository, 'package.json'))});
      new Function('require', require('node:fs').readFileSync(path, 'utf8'))(requireInApp);
      send('start');`;
    assert.deepEqual(outcomeOf(body), { status: 0, stdout: 'cancelled false\ndone true' });
  });
});
