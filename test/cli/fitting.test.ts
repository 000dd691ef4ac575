import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { hmsc, loadFit } from '../../src';
import { recordOf } from '../helpers/contents';
import { list } from '../model/survey';
import { freshFolder } from '../output/folder';
import { spawnSympatry, sympatry } from './program';

const MITE = join(__dirname, '../../examples/mite/model.json');
const SHORT = ['--chains', 2, '--warmup', 50, '--samples', 20, '--seed', 1];
const SLOW = ['--chains', 2, '--warmup', 50, '--thin', 200, '--seed', 1];
const LONG = [...SLOW, '--samples', 1000];

describe('the commands that make and read fits', () => {
  const path = freshFolder();
  const fit = (name, ...words) => sympatry('fit', MITE, '--out', path(name), ...words);
  const drawsIn = async (name) => recordOf(await loadFit(path(name))).quantities;

  it('fit warns, and exits with 0, if the run has not converged', async () => {
    const { status, stdout, stderr } = await fit('a.fit', ...SHORT);
    assert.deepEqual([status, stdout, readdirSync(path())], [0, '', ['a.fit']]);
    assert.match(
      stderr,
      /70 sites matched by name[^]*70 sites, 35 species[^]*Warning: The fit has not converged.*Worst: /,
    );
    assert.match(
      (await sympatry('summary', path('a.fit'), 'V')).stderr,
      /^Warning: The fit has not converged/,
    );
  });

  it('fit tests that it can write before it reads the model', async () => {
    const { status, stderr } = await sympatry('fit', 'absent.json', '--out', path('absent/a.fit'));
    assert.deepEqual([status, /Cannot write .*folder does not exist/.test(stderr)], [2, true]);
    writeFileSync(path('model.json'), '{}');
    assert.match(
      (await sympatry('fit', path('model.json'), '--out', path('model.json'))).stderr,
      /would replace .*model.json, which is not a fit/,
    );
  });

  it('cope with thousands of species, or refuse before the heap is full', async () => {
    const Y = [0, 1, 2].map((i) => Float64Array.from({ length: 2300 }, (_, j) => Math.sin(i + j)));
    const model = hmsc({ Y, studyDesign: { unit: ['a', 'b', 'c'] }, ranLevels: { unit: { nfMax: 2 } } });
    await (await model.sample({ chains: 1, warmup: 0, samples: 2, seed: 1 })).save(path('wide.fit'));
    const draws = await sympatry('draws', path('wide.fit'));
    assert.match(draws.stdout, /"Beta\[\(Intercept\),sp2300]"/);
    assert.match(draws.stderr, /Omega is left out/);
    const cap = 'export NODE_OPTIONS=--max-old-space-size=256';
    const { status, stderr } = await spawnSympatry(['associations', path('wide.fit')], cap).ended;
    assert.deepEqual([status, /2,643,850 pairs does not fit/.test(stderr)], [2, true], stderr);
  });

  it('replace a fit, but no other file', async () => {
    for (let time = 0; time < 2; time++) assert.equal((await fit('a.fit', ...SHORT)).status, 0);
    writeFileSync(path('Y.csv'), 'site,a\n');
    for (const words of [
      ['fit', MITE],
      ['resume', path('a.fit')],
      ['merge', path('a.fit')],
    ]) {
      const { status, stderr } = await sympatry(...words, '--out', path('Y.csv'));
      assert.deepEqual([status, /is not a fit/.test(stderr)], [2, true]);
    }
    assert.equal(readFileSync(path('Y.csv'), 'utf8'), 'site,a\n');
  });

  it('draws writes what posterior::as_draws_df reads, without losing a digit', async () => {
    await fit('a.fit', ...SHORT, '--site-thin', 5);
    const { stdout } = await sympatry(
      'draws',
      path('a.fit'),
      'Omega',
      'Gamma',
      '--species',
      'PHTH',
      '--species',
      'Brachy',
    );
    assert.match(
      stdout,
      /^\.chain,\.iteration,"Omega\[core,Brachy,Brachy\]","Omega\[core,Brachy,PHTH\]","Omega\[core,PHTH,Brachy\]"/,
    );
    const [rows, loaded] = [parse(stdout, { columns: true }), await loadFit(path('a.fit'))];
    assert.deepEqual([rows.length, rows[20]['.chain'], rows[20]['.iteration']], [40, '2', '1']);
    const column = (table, name) => table.map((row) => Math.fround(row[name]));
    assert.deepEqual(
      column(rows, 'Omega[core,PHTH,Brachy]'),
      list(loaded.draws('Omega').cell('core', 'PHTH', 'Brachy')),
    );

    const mixed = await sympatry('draws', path('a.fit'), 'Eta', 'V');
    const everyFifth = list(loaded.draws('V').cell('WatrCont', 'WatrCont')).filter(
      (_, draw) => draw % 5 === 4,
    );
    assert.deepEqual(column(parse(mixed.stdout, { columns: true }), 'V[WatrCont,WatrCont]'), everyFifth);
    assert.match(mixed.stderr, /one draw in 5 has Eta/);
  });

  it('summary and associations write text, CSV and JSON', async () => {
    await fit('a.fit', ...SHORT);
    const loaded = await loadFit(path('a.fit'));
    const printed = async (command, ...words) => (await sympatry(command, path('a.fit'), ...words)).stdout;
    assert.match(await printed('summary'), /Parameters: Beta, Gamma, V, [^]*\nparameter +mean +sd +q2.5 /);
    assert.equal(await printed('summary', 'Beta', '--format', 'csv'), loaded.summary('Beta').toCSV());
    const pairs = JSON.parse(await printed('associations', '--level', 'core', '--format', 'json'));
    assert.deepEqual([pairs.length, pairs], [(35 * 34) / 2, loaded.associations().toTable().toJSON()]);
  });

  it('merge joins single chains to the draws of one run, and refuses one given twice', async () => {
    await fit('whole.fit', ...SHORT);
    for (const chain of [1, 2])
      assert.doesNotMatch((await fit(`${chain}.fit`, ...SHORT, '--chain', chain)).stderr, /not converged/);
    await sympatry('merge', path('2.fit'), path('1.fit'), '--out', path('a.fit'));
    assert.deepEqual(await drawsIn('a.fit'), await drawsIn('whole.fit'));
    const { status, stderr } = await sympatry('merge', path('1.fit'), path('a.fit'), '--out', path('b.fit'));
    assert.deepEqual([status, /1\.fit and .*a\.fit both hold chain 1/.test(stderr)], [2, true]);
  });

  it('resume extends a finished fit only when asked to', async () => {
    await fit('a.fit', ...SHORT);
    assert.match((await sympatry('resume', path('a.fit'))).stderr, /had already ended/);
    await sympatry('resume', path('a.fit'), '--samples', 30, '--out', path('b.fit'));
    assert.deepEqual(
      [(await loadFit(path('a.fit'))).samples, (await loadFit(path('b.fit'))).samples],
      [20, 30],
    );
  });

  it('a full disk leaves the previous fit whole', async () => {
    await fit('a.fit', ...SHORT);
    const before = readFileSync(path('a.fit'));
    const words = ['fit', MITE, '--out', path('a.fit'), '--warmup', 10, '--samples', 500];
    // A limit on the size of files stands in for the full disk.
    const { status, stderr } = await spawnSympatry(words, "trap '' XFSZ; ulimit -f 2000").ended;
    assert.deepEqual([status, /the disk is full/.test(stderr)], [1, true], stderr);
    assert.deepEqual(readFileSync(path('a.fit')), before);
    assert.ok(readdirSync(path()).every((name) => !name.endsWith('.partial')));
  });

  describe('after a run is stopped', () => {
    /** Sends the signal once a checkpoint holds draws. */
    async function stopped(signal) {
      const { child, ended } = spawnSympatry([
        'fit',
        MITE,
        '--out',
        path('a.fit'),
        ...LONG,
        '--checkpoint-seconds',
        0,
      ]);
      const hasDraws = async () =>
        (await loadFit(path('a.fit.checkpoint')).catch(() => undefined))?.samples > 0;
      while (child.exitCode === null && !(await hasDraws())) await setTimeout(10);
      child.kill(signal);
      return ended;
    }

    /** The run is long, so that it cannot end before the signal. It is resumed only a little way. */
    async function assertResumes() {
      const samples = (await loadFit(path('a.fit.checkpoint'))).samples + 3;
      await fit('whole.fit', ...SLOW, '--samples', samples);
      assert.equal((await sympatry('resume', path('a.fit'), '--samples', samples)).status, 0);
      assert.deepEqual(await drawsIn('a.fit'), await drawsIn('whole.fit'));
      assert.deepEqual(
        readdirSync(path()).filter((name) => name.includes('a.fit')),
        ['a.fit'],
      );
    }

    it('by --max-seconds, resume needs no options to finish it', async () => {
      await fit('whole.fit', ...SHORT);
      assert.match((await fit('a.fit', ...SHORT, '--max-seconds', 1e-9)).stderr, /stopped at the time limit/);
      await sympatry('resume', path('a.fit'));
      assert.deepEqual(await drawsIn('a.fit'), await drawsIn('whole.fit'));
    });

    it('by kill -9, fit does not start over, and resume gives the draws of an unbroken run', async () => {
      await stopped('SIGKILL');
      assert.equal(existsSync(path('a.fit')), false);
      assert.match((await fit('a.fit', ...LONG)).stderr, /holds an unfinished run.*--restart/);
      await assertResumes();
    });

    it('by Ctrl-C, the draws are kept, and so is an earlier fit', async () => {
      await fit('a.fit', ...SHORT);
      const earlier = readFileSync(path('a.fit'));
      const { status, stderr } = await stopped('SIGINT');
      assert.deepEqual([status, /Interrupted at sweep .*sympatry resume/.test(stderr)], [1, true], stderr);
      assert.deepEqual(readFileSync(path('a.fit')), earlier);
      assert.ok((await loadFit(path('a.fit.checkpoint'))).samples > 0);
      await assertResumes();
    });
  });
});
