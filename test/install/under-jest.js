// A user's Jest tests. jest.install.ts runs them in a project that has installed the package.
/* global beforeAll, expect, jest, test */
const { readFileSync } = require('node:fs');
const { hmscAsync, InputError, loadFit, loadModel, readTable } = require('sympatry');

jest.setTimeout(300_000);
const BRIEFLY = { chains: 2, warmup: 30, samples: 30, seed: 1, threads: 1 };
let fit;

beforeAll(async () => {
  fit = await (await loadModel('node_modules/sympatry/examples/mite/model.json')).sample(BRIEFLY);
});

test('saves a fit, and opens it again', async () => {
  await fit.save('mite.fit');
  for (const source of ['mite.fit', readFileSync('mite.fit')]) {
    expect(String((await loadFit(source)).summary('Beta'))).toBe(String(fit.summary('Beta')));
  }
});

test('predicts and cross-validates', async () => {
  expect(String((await fit.predict()).toTable())).toContain('Brachy');
  expect(String(await fit.crossValidate({ folds: 2, seed: 1 }))).toContain('AUC');
});

test('reads a workbook', async () => {
  expect((await readTable('survey.xlsx')).columnNames).toEqual(['alder']);
});

test('names a file that is missing', async () => {
  await expect(readTable('absent.csv')).rejects.toThrow(InputError);
  await expect(loadFit('absent.fit')).rejects.toThrow(InputError);
});

test('draws a PNG', async () => {
  const png = await (await fit.plot('associations')).png();
  expect(Buffer.from(png).toString('latin1', 1, 4)).toBe('PNG');
});

test('writes a report with its pictures', async () => {
  await fit.report('mite.html');
  const report = readFileSync('mite.html', 'utf8');
  expect(report).toMatch(/<svg[^>]*aria-label="Residual associations/);
});

test('gives the bytes of a model that is large enough to be built in a thread', async () => {
  const Y = { alder: Array.from({ length: 20_000 }, (_, site) => site % 2) };
  const large = await (await hmscAsync({ Y, distr: 'probit' })).sample({ ...BRIEFLY, warmup: 2, samples: 3 });
  expect((await loadFit(await large.toBytes())).draws('Beta').values).toHaveLength(6);
});
