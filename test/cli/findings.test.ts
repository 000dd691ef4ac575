import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { community } from '../../src';
import { generator, names, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { sympatry, sympatryOn } from './program';

describe('findings on the command line', () => {
  const path = freshFolder();
  const { normal } = generator(8);
  const data = { depth: times(40, normal), plot: times(40, (i) => `p${i % 8}`) };
  const Y = Object.fromEntries(
    names('species', 12).map((name) => [name, data.depth.map((x) => Number(x + normal() > 0))]),
  );
  const fitOf = (formula) =>
    community({ Y, data, formula, family: 'probit' }).sample({ chains: 1, warmup: 30, samples: 30, seed: 1 });
  let fit;
  before(async () => (fit = await fitOf('~ depth')));
  beforeEach(() => fit.save(path('a.fit')));
  const lines = ({ stdout }) => stdout.trimEnd().split('\n');

  it('fit a terminal, lead with a summary and say how to get the rest, but give a pipe and CSV all', async () => {
    const screen = { columns: 60, rows: 24 };
    for (const [command, summary] of Object.entries({
      predict: /^Predictions for 12 species at 40 sites/,
      associations: /^residual: \d+ pairs/,
    })) {
      const shown = lines(await sympatryOn(screen, command, path('a.fit')));
      assert.ok(shown.length < 24 && shown.every((line) => line.length <= 60), shown.join('\n'));
      assert.match(shown[0], summary);
      assert.match(shown.join(' '), /Shown are \d+ of (40|66) rows.*--format csv/);
    }
    assert.equal(lines(await sympatry('predict', path('a.fit'))).length, 41);
    assert.equal(lines(await sympatryOn(screen, 'predict', path('a.fit'), '--format', 'csv')).length, 41);
  });

  it('give only the species that are named', async () => {
    const csv = async (command, ...flags) =>
      lines(await sympatry(command, path('a.fit'), '--species', 'species3', '--format', 'csv', ...flags));
    const { mean } = await fit.predict();
    assert.deepEqual((await csv('predict')).slice(0, 2), ['site,species3', `1,${mean[0][2]}`]);
    assert.equal((await csv('predict', '--interval', 0.9)).length, 41);
    for (const command of ['evaluate', 'effects'])
      assert.match((await csv(command)).slice(1).join('\n'), /^[^\n]*species3,[^\n]*$/);
  });

  it('stop at a time limit, and leave the file that was there', async () => {
    writeFileSync(path('out.csv'), 'before');
    writeFileSync(path('many.csv'), `depth\n${times(50_000, normal).join('\n')}`);
    const limit = ['--out', path('out.csv'), '--max-seconds', 0.001];
    assert.match(
      (await sympatry('predict', path('a.fit'), '--data', path('many.csv'), ...limit)).stderr,
      /Stopped unfinished/,
    );
    assert.match(
      (await sympatry('evaluate', path('a.fit'), '--folds', 2, '--warmup', 1e8, ...limit)).stderr,
      /No fold/,
    );
    assert.equal(readFileSync(path('out.csv'), 'utf8'), 'before');
  });

  it('save a cross-validation for the report, which refuses that of another model', async () => {
    const saved = ['--save', path('cv.json'), '--out', path('cv.csv')];
    await sympatry('evaluate', path('a.fit'), '--by', 'plot', ...saved);
    assert.equal(
      readFileSync(path('cv.csv'), 'utf8'),
      (await fit.crossValidate({ by: 'plot' })).toTable().toCSV(),
    );
    const report = (name, file) =>
      sympatry('report', path(name), '--out', path('a.html'), '--cross-validation', path(file));
    assert.equal((await report('a.fit', 'cv.json')).status, 0);
    assert.match(readFileSync(path('a.html'), 'utf8'), /new units of &quot;plot&quot;/);
    await (await fitOf('~ 1')).save(path('b.fit'));
    assert.match((await report('b.fit', 'cv.json')).stderr, /of another model/);
    assert.match((await report('a.fit', 'cv.csv')).stderr, /holds no cross-validation/);
    writeFileSync(path('cv.json'), '{"skill": 1}');
    assert.match((await report('a.fit', 'cv.json')).stderr, /not a finished cross-validation/);
    assert.match((await sympatry('evaluate', path('a.fit'), '--out', path('a.fit'))).stderr, /would replace/);
  });

  it('give the residuals and their tests', async () => {
    const result = await fit.residuals();
    assert.equal(
      (await sympatry('residuals', path('a.fit'), '--format', 'csv')).stdout,
      result.toTable().toCSV(),
    );
    const values = lines(await sympatry('residuals', path('a.fit'), '--values', '--format', 'csv'));
    assert.equal(values[1], ['1', ...result.values[0]].join());
  });
});
