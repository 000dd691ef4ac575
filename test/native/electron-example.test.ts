// Runs the example's main, preload and renderer scripts against a stand-in for Electron and for the page. The
// utility process is a child process of Node that loads dist/, so build first.
import assert from 'node:assert/strict';
import { type ChildProcess, spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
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
  if (process.argv[3] === 'endless') {
    const { prototype } = require('sympatry').Model;
    const { sample } = prototype;
    prototype.sample = function (options) { return sample.call(this, { ...options, warmup: 1e8, samples: 1 }); };
  }
  new Function('require', require('node:fs').readFileSync(process.argv[1], 'utf8'))(require);`;

/** `resourcesPath` is given for a packaged app. */
function startApp(children: ChildProcess[], resourcesPath?: string) {
  const [toMain, toPage] = [new EventEmitter(), new EventEmitter()];
  const page = new Map();
  const window = {};
  const run = (source: string) => {
    const document = { getElementById: (id) => page.get(id) ?? null };
    const load = (name) => (name === 'electron' ? electron : require(name));
    runInNewContext(source, {
      require: load,
      __dirname: FOLDER,
      process: { resourcesPath },
      window,
      document,
    });
  };
  const electron = {
    app: Object.assign(new EventEmitter(), {
      isPackaged: resourcesPath !== undefined,
      whenReady: () => Promise.resolve(),
    }),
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
      fork(path, args) {
        const stdio = ['ignore', 'inherit', 'inherit', 'ipc'];
        // The first process's fits cannot end before the test has stopped them.
        const length = children.length === 0 && !resourcesPath ? 'endless' : 'usual';
        const child = spawn(process.execPath, ['-e', UTILITY_PROCESS, path, ...args, length], {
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
  let children: ChildProcess[];
  beforeEach(() => void (children = []));
  afterEach(() => children.forEach((child) => child.kill()));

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

  it("reads the survey from the app's resources once it is packaged", async () => {
    const resources = mkdtempSync(join(tmpdir(), 'sympatry-'));
    try {
      const { page, click, until } = startApp(children, resources);
      await new Promise(setImmediate);
      const outcome = async () => {
        click('start');
        await until(() => !page.get('start').disabled);
        return page.get('result').textContent;
      };
      assert.ok((await outcome()).includes(join(resources, 'mite', 'model.json')));
      for (const { from, to } of JSON.parse(read('package.json')).build.extraResources) {
        cpSync(join(FOLDER, from), join(resources, to), { recursive: true });
      }
      assert.match(await outcome(), /WatrCont/);
    } finally {
      rmSync(resources, { recursive: true });
    }
  });
});
