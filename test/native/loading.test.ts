import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { loadAddon } from '../../src/native/addon';
import { places } from '../../src/native/locate';
import { readPage } from '../docs/markdown';
import { builtLevel, placeTestingAddon, repository, runNode, withEnvironment } from './testing-addon';

describe('finding the binary', () => {
  let root: string;
  beforeEach(() => void (root = mkdtempSync(join(tmpdir(), 'sympatry-'))));
  afterEach(() => rmSync(root, { recursive: true }));

  function placePrebuilt(folder: string, level?: string) {
    const prebuilt = withEnvironment({ SYMPATRY_ROOT: folder }, places)[1];
    placeTestingAddon(prebuilt.folder, level, prebuilt.ending);
  }

  function runBundled(outfile: string, format: 'cjs' | 'esm' = 'cjs') {
    const contents = `import { callSync } from './src/native'; console.log(callSync('echo', { word: 'found' }).word);`;
    buildSync({
      stdin: { contents, resolveDir: repository },
      bundle: true,
      platform: 'node',
      format,
      outfile,
    });
    const { stdout, stderr } = runNode([outfile]);
    return stdout || stderr;
  }

  const load = (ceiling = '') =>
    withEnvironment({ SYMPATRY_ROOT: root, SYMPATRY_CPU: ceiling }, loadAddon).path;

  it('takes the best level, or a lower one on request', () => {
    placePrebuilt(root);
    placePrebuilt(root, 'baseline');
    assert.match(load(), new RegExp(`sympatry-${builtLevel()}\\.`));
    assert.match(load('baseline'), /sympatry-baseline\./);
    assert.throws(() => load('sse9'), { name: 'InputError', message: /SYMPATRY_CPU is "sse9"/ });
  });

  it('says what is missing or broken, and passes over a build that does not suit', () => {
    assert.throws(load, /no binary that runs on this machine[^]*npx sympatry build/);
    placeTestingAddon(join(root, 'build', 'Release'), 'avx512');
    assert.throws(() => load('baseline'), /no binary for the instruction set baseline/);
    writeFileSync(join(root, 'build', 'Release', 'sympatry-baseline.node'), 'damaged');
    assert.throws(() => load('baseline'), /would not load: .*sympatry-baseline/);
    placePrebuilt(root, 'baseline');
    assert.match(load('baseline'), /prebuilds/);
  });

  it('works from a bundle, with prebuilds beside it', () => {
    placePrebuilt(join(root, 'out'));
    assert.equal(runBundled(join(root, 'out', 'main.js')), 'found');
    assert.equal(runBundled(join(root, 'out', 'main.mjs'), 'esm'), 'found');
  });

  it('works from a bundle, with the package in a node_modules above it', () => {
    placePrebuilt(join(root, 'node_modules', 'sympatry'));
    assert.equal(runBundled(join(root, '.vite', 'build', 'main.js')), 'found');
  });

  for (const [format, extension] of [
    ['cjs', 'js'],
    ['esm', 'mjs'],
  ] as const) {
    it(`fits, saves and loads with the whole package in one ${format} bundle, inside an asar`, () => {
      const contents = `
        import { hmscAsync, loadFit } from 'sympatry';
        const Y = { alder: Array.from({ length: 20000 }, (_, site) => site % 2) };
        hmscAsync({ Y, distr: 'probit' })
          .then((model) => model.sample({ chains: 1, warmup: 2, samples: 3 }))
          .then((fit) => fit.toBytes())
          .then(loadFit)
          .then((fit) => console.log(fit.draws('Beta').values.length));`;
      // The one that the manual gives.
      const [banner] = /import \{ createRequire .*?\);/.exec(readPage('docs/electron.md'));
      const outfile = join(root, 'app.asar', `main.${extension}`);
      placePrebuilt(join(root, 'app.asar.unpacked'));
      buildSync({
        stdin: { contents, resolveDir: repository },
        banner: { js: format === 'esm' ? banner : '' },
        bundle: true,
        minify: true,
        platform: 'node',
        logLevel: 'error',
        format,
        outfile,
      });
      const { stdout, stderr } = runNode([outfile]);
      assert.equal(stdout || stderr, '3');
    });
  }

  it('looks beside an asar archive, not inside it', () => {
    placePrebuilt(join(root, 'app.asar.unpacked', 'node_modules', 'sympatry'));
    assert.equal(
      runBundled(join(root, 'app.asar', 'node_modules', 'sympatry', 'dist', 'native', 'index.js')),
      'found',
    );
    assert.equal(runBundled(join(root, 'app.asar', 'main.js')), 'found');
  });
});
