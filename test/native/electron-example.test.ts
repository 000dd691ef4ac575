// Runs the example's main, preload and renderer scripts against a stand-in for Electron and for the page. The
// utility process is a child process of Node that loads dist/, so build first.
import assert from 'node:assert/strict';
import { type ChildProcess, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { repository } from './testing-addon';

const FOLDER = join(repository, 'examples', 'electron');
const read = (name: string) => readFileSync(join(FOLDER, name), 'utf8');

// From the repository's root, the name sympatry is the package itself.
const UTILITY_PROCESS = `
  const port = (process.parentPort = new (require('node:events'))());
  port.postMessage = (message) => process.send(message);
  process.on('message', (data) => port.emit('message', { data }));
  if (process.argv[2] === 'endless') {
    const { prototype } = require('sympatry').Model;
    const { sample } = prototype;
    prototype.sample = function (options) { return sample.call(this, { ...options, warmup: 1e8, samples: 1 }); };
  }
  new Function('require', require('node:fs').readFileSync(process.argv[1], 'utf8'))(require);`;

function startApp(children: ChildProcess[]) {
  const [toMain, toPage] = [new EventEmitter(), new EventEmitter()];
  const page = new Map();
  const window = {};
  const run = (source: string) => {
    const document = { getElementById: (id) => page.get(id) ?? null };
    const load = (name) => (name === 'electron' ? electron : require(name));
    runInNewContext(source, { require: load, __dirname: FOLDER, window, document });
  };
  const electron = {
    app: Object.assign(new EventEmitter(), { whenReady: () => Promise.resolve() }),
    BrowserWindow: class {
      webContents = { ipc: toMain, send: (channel, message) => toPage.emit(channel, {}, message) };
      constructor(private readonly options) {}
      isDestroyed = () => false;
      loadFile(name) {
        run(readFileSync(this.options.webPreferences.preload, 'utf8'));
        for (const [, id] of read(name).matchAll(/ id="(\w+)"/g)) page.set(id, new EventTarget());
        run(read(/<script src="(.*?)"/.exec(read(name))[1]));
      }
    },
    utilityProcess: {
      fork(path) {
        const stdio = ['ignore', 'inherit', 'inherit', 'ipc'];
        // The first process's fits cannot end before the test has stopped them.
        const length = children.length === 0 ? 'endless' : 'usual';
        const child = spawn(process.execPath, ['-e', UTILITY_PROCESS, path, length], {
          cwd: repository,
          stdio,
        });
        children.push(child);
        return Object.assign(child, { postMessage: (message) => child.send(message) });
      },
    },
    contextBridge: { exposeInMainWorld: (name, api) => (window[name] = api) },
    ipcRenderer: { send: (channel) => toMain.emit(channel), on: toPage.on.bind(toPage) },
  };
  run(read(JSON.parse(read('package.json')).main));
  return {
    page,
    click: (id) => page.get(id).dispatchEvent(new Event('click')),
    async until(holds) {
      while (!holds()) await once(toPage, 'fit');
    },
  };
}

describe('the Electron example', () => {
  const children: ChildProcess[] = [];
  after(() => children.forEach((child) => child.kill()));

  it('shows progress, cancels, outlives its utility process, and shows a result', async () => {
    const { page, click, until } = startApp(children);
    await new Promise(setImmediate);
    const outcomeOf = async (midway) => {
      click('start');
      await until(() => page.get('progress').value > 0);
      midway();
      await until(() => !page.get('start').disabled);
      return page.get('result').textContent;
    };
    assert.equal(await outcomeOf(() => click('cancel')), 'Cancelled.');
    assert.match(await outcomeOf(() => children[0].kill('SIGKILL')), /The fitting process ended/);
    assert.match(await outcomeOf(() => undefined), /^Converged[^]*WatrCont/);
  });
});
