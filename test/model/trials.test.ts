import assert from 'node:assert/strict';
import { hmsc, jsdm, jsdmSimData, loadModel } from '../../src';
import { holdOut } from '../../src/analysis/holdout';
import { stanData } from '../../src/stan/data';
import { atOnce } from '../../src/work/turns';
import { definitionOf } from '../helpers/contents';
import { inputError, saved } from '../table/files';

const site = ['p', 'q', 'r', 's', 't', 'u'];
const Ntrials = { site, a: [100, 200, 300, 100, 200, 300], b: [800, 400, 400, 800, 400, 400] };
// Every cell has the share of its species: a half, and a quarter.
const Y = { site, a: Ntrials.a.map((n) => n / 2), b: Ntrials.b.map((n) => n / 4) };
const build = (options) => hmsc({ Y, distr: 'binomial', Ntrials, ...options });
const trialsOf = (model) => [...definitionOf(model).spec.trials];

function assertNear(actual, expected) {
  const values = actual.flat();
  assert.equal(values.length, expected.length);
  expected.forEach((value, at) =>
    assert.ok(Math.abs(values[at] / value - 1) < 0.04, `${values} for ${expected}`),
  );
}

describe('trials by species', () => {
  const expected = [...Ntrials.a, ...Ntrials.b];

  it('matches a table by name, and rows by position', async () => {
    const shuffled = { site: site.toReversed(), b: Ntrials.b.toReversed(), a: Ntrials.a.toReversed() };
    assert.deepEqual(trialsOf(build({ Ntrials: shuffled })), expected);
    assert.deepEqual(
      trialsOf(build({ Ntrials: site.map((_, i) => [Ntrials.a[i], Ntrials.b[i]]) })),
      expected,
    );
    saved(`site,a,b\n${site.map((name, i) => [name, Ntrials.a[i], Ntrials.b[i]]).join('\n')}`, 'trials.csv');
    const file = JSON.stringify({ model: 'hmsc', Y, distr: 'binomial', Ntrials: 'trials.csv' });
    assert.deepEqual(trialsOf(await loadModel(saved(file, 'trials.json'))), expected);
  });

  it('needs none for a species of another family, or for a gap', () => {
    const model = build({
      Y: { a: [1, null], b: [7, 8] },
      distr: ['binomial', 'poisson'],
      Ntrials: { a: [3, null] },
    });
    assert.deepEqual(trialsOf(model).slice(0, 2), [3, 0]);
    assert.throws(
      () => build({ Ntrials: { ...Ntrials, b: site.map(() => null) } }),
      inputError(/"b".*missing/),
    );
  });

  it('holds each response against its own trials', () => {
    assert.throws(() => build({ Ntrials: { a: 300, b: 150 } }), inputError(/"p".*"b".*only 150 trials/));
  });

  it('keeps the column of trials out of the dot', () => {
    const definition = definitionOf(build({ XData: { x: [1, 4, 2, 8, 5, 7], n: Ntrials.b }, Ntrials: 'n' }));
    assert.deepEqual(definition.covariates.columns, ['(Intercept)', 'x']);
  });

  it('goes into folds, simulations and Stan', () => {
    const { training, sites } = atOnce(holdOut(definitionOf(build({})), [0, 1, 2, 3]));
    assert.deepEqual([...training.spec.trials], [200, 300, 400, 400]);
    assert.deepEqual([...sites.trials], [100, 200, 300, 100, 800, 400, 400, 800]);
    const rows = [
      [0, 50],
      [60, 0],
    ];
    const datList = jsdmSimData({ method: 'mglmm', family: 'binomial', N: 2, S: 2, Ntrials: rows, seed: 1 });
    assert.deepEqual([datList.Y[0][0], datList.Y[1][1], datList.Ntrials], [0, 0, rows]);
    assert.deepEqual(stanData(definitionOf(jsdm({ datList }))).Ntrials, rows);
  });

  it('fits, predicts and scores each cell with its own trials', async () => {
    const fit = await build({}).sample({ seed: 1, threads: 1, chains: 1, warmup: 200, samples: 200 });
    assertNear(
      (await fit.predict({ threads: 1 })).mean,
      site.flatMap((_, i) => [Y.a[i], Y.b[i]]),
    );
    const XData = { x: [0, 0] };
    assertNear((await fit.predict({ XData, Ntrials: { b: [8, 40], a: [2, 10] } })).mean, [1, 2, 5, 10]);
    assertNear((await fit.predict({ XData, Ntrials: { b: 8, a: 2 } })).mean, [1, 2, 1, 2]);
    await assert.rejects(fit.predict({ XData }), inputError(/new sites need Ntrials/));
    // dbinom(50, 100, 0.5, log = TRUE) + dbinom(200, 800, 0.25, log = TRUE) is -5.956, and the spread costs a little.
    const { draws } = await fit.logLikelihood();
    const first = Array.from({ length: 200 }, (_, draw) => draws.values[draw * site.length]);
    assert.ok(Math.abs(Math.max(...first) + 5.956) < 0.02, String(Math.max(...first)));
  });
});
