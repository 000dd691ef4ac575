import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Ajv from 'ajv';
import { loadModel } from '../../src/api/front-ends';
import { modelFileSchema } from '../../src/model/file';
import { definitionOf } from '../helpers/contents';
import { rejects } from './survey';

const ROOT = join(__dirname, '../..');
const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));
const MITE = readJson('examples/mite/model.json');
const JSDM = {
  model: 'jsdm',
  Y: 'counts.csv',
  data: 'environment.csv',
  formula: '~ Topo',
  method: 'gllvm',
  D: 2,
  family: 'poisson',
};

describe('model files', () => {
  let folder;
  const write = (name, content) => {
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
    return join(folder, name);
  };
  const load = (content) => loadModel(write('test.json', content));
  const sympatry = (...words) =>
    spawnSync(process.execPath, ['-r', 'tsx/cjs', 'src/cli/main.ts', ...words], {
      cwd: ROOT,
      encoding: 'utf8',
    });

  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'sympatry-'));
    cpSync(join(ROOT, 'examples/mite'), folder, { recursive: true });
  });
  after(() => rmSync(folder, { recursive: true }));

  it('load the examples, without a warning', async () => {
    for (const name of ['model.json', 'spatial.json']) {
      const model = await loadModel(join(folder, name));
      assert.deepEqual([model.sites.length, model.species.length, model.warnings], [70, 35, []]);
    }
  });

  it('dispatch on the kind of model', async () => {
    assert.equal((await load(JSDM)).kind, 'jsdm');
    await rejects(load({ Y: 'counts.csv' }), /"model": "community", "hmsc" or "jsdm"/);
    await rejects(load({ ...MITE, model: 'Hmsc' }), /Did you mean "hmsc"/);
  });

  it('take a table with read options, a table for each species, and data written out', async () => {
    write('long.txt', 'kind;where;n\na;s1;1,5\nb;s2;2,5\na;s2;3\n');
    write('a.csv', 'site,x\ns2,2\ns1,1\n');
    write('b.csv', 'site,x\ns1,3\ns2,4\n');
    const Y = { path: 'long.txt', layout: 'long', site: 'where', species: 'kind', value: 'n', fill: null };
    for (const X of [
      ['a.csv', { path: 'b.csv' }],
      { b: 'b.csv', a: 'a.csv' },
      [{ x: [1, 2] }, { x: [3, 4] }],
    ]) {
      const { spec } = definitionOf(await load({ model: 'hmsc', Y, X, XScale: false }));
      assert.deepEqual([...spec.responses.values], [1.5, 3, NaN, 2.5]);
      assert.deepEqual(
        spec.fixed.designs.flatMap(({ values }) => [...values]),
        [1, 2, 3, 4],
      );
    }
  });

  it('name the file, the option and the cause of a fault', async () => {
    await rejects(loadModel(join(folder, 'absent.json')), /absent.json/);
    await rejects(loadModel(folder), /folder/);
    await rejects(load({ ...MITE, XData: 'absent.csv' }), /test.json: XData: .*absent.csv/);
    await rejects(load({ ...MITE, Y: { path: 'presence.csv', shet: 2 } }), /"shet" in Y/, /"sheet"/);
    await rejects(load({ ...MITE, Y: 'counts.csv' }), /counts.csv, line 2.*"Brachy".*probit/);
    await rejects(load('{\n"model": "hmsc",\n}'), /test.json, line 3: this is not valid JSON/);
    await rejects(
      load('{"model": "hmsc", "Y": "a",\n"priors": {"Y": "\\"}"}, "Y": "b"}'),
      /line 2: "Y" is given twice/,
    );
  });

  it('may start with a byte-order mark', async () => {
    assert.equal((await load(`\uFEFF${JSON.stringify(MITE)}`)).kind, 'hmsc');
  });

  describe('their schema', () => {
    it('is the one that the checks give (npm run schema writes it)', () => {
      assert.deepEqual(readJson('schema/model.schema.json'), JSON.parse(JSON.stringify(modelFileSchema())));
    });

    it('agrees with the loader', async () => {
      const validate = new Ajv({ strictTypes: false }).compile(readJson('schema/model.schema.json'));
      const level = (core) => ({ ...MITE, ranLevels: { core } });
      const good = [
        MITE,
        JSDM,
        { ...MITE, Y: { path: 'presence.csv' }, XSelect: [{ covGroup: [2, 'Topo'], q: 0.5 }] },
        level({ sData: 'coordinates.csv', alphapw: [[1, 1]] }),
      ];
      const bad = [
        { ...MITE, Y: undefined },
        { ...MITE, D: 2 },
        { ...JSDM, D: 0 },
        { ...MITE, XData: 3 },
        level({ sMethod: 'full' }),
        level({ nfMin: 1.5 }),
      ];
      for (const content of good) {
        assert.ok(validate(content), JSON.stringify(validate.errors));
        await load(content);
      }
      for (const content of bad) {
        assert.ok(!validate(content), JSON.stringify(content));
        await rejects(load(content));
      }
    });
  });

  describe('on the command line', () => {
    it('check says what was read and what memory is needed, and warns on stderr', () => {
      const { status, stdout, stderr } = sympatry(
        'check',
        write('normal.json', { ...MITE, Y: 'counts.csv', distr: 'normal' }),
      );
      assert.equal(status, 0);
      assert.match(
        stdout,
        /35 species at 70 sites[^]*environment.csv: 70 sites matched by name[^]*Memory +about/,
      );
      assert.match(stderr, /^Warning: .*look like counts/);
    });

    it('design prints X before scaling', () => {
      const lines = sympatry('design', join(folder, 'model.json'), '--format', 'csv')
        .stdout.replaceAll('"', '')
        .split(/\r?\n/);
      assert.deepEqual(lines.slice(0, 2), [
        'site,(Intercept),SubsDens,WatrCont,TopoHummock',
        'core01,1,39.18,350.15,1',
      ]);
    });
  });
});
