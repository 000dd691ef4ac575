import assert from 'node:assert/strict';
import { compare, gllvm, hmsc } from '../../src';
import { totalOf } from '../../src/analysis/criteria';
import { call } from '../../src/native';
import { generator, rejects, times } from '../model/survey';
import R from './fixtures/loo.json';
import { definitionOf } from '../helpers/contents';
import { mean, near, sum } from './support';

const random = generator(5);
const XData = times(40, (i) => ({ site: `s${i}`, x: random.normal(), noise: random.normal() }));
const Y = XData.map(({ site, x }, i) => ({
  site,
  a: i === 0 ? null : 30 + 8 * x + 4 * random.normal(),
  b: i === 0 ? null : random.normal() - x,
}));
const RUN = { chains: 2, warmup: 100, samples: 300, seed: 1 };
const fitOf = (options) => hmsc({ Y, XData, XFormula: '~ x', YScale: true, ...options }).sample(RUN);

describe('WAIC and LOO', () => {
  it("agree with R's loo", async () => {
    const sites = R.paretoK.length;
    const logLikelihood = Float64Array.from(R.logLikelihood);
    const ours = await call('criteria', {
      logLikelihood,
      chains: R.chains,
      draws: logLikelihood.length / sites,
      sites,
    });
    near(ours.paretoK, R.paretoK, 1e-8, 'k');
    near(ours.elpdLoo, R.elpdLoo, 1e-8, 'elpd_loo');
    near(ours.variance, R.pWaic, 1e-8, 'p_waic');
    near(
      ours.lppd.map((value, i) => value - ours.variance[i]),
      R.elpdWaic,
      1e-8,
      'elpd_waic',
    );
    near(Object.values(totalOf([...ours.elpdLoo])), R.total, 1e-8, 'total');
  });

  it('rest on the density of the original responses', async () => {
    const fit = await fitOf();
    const [{ draws }, predicted] = await Promise.all([
      fit.logLikelihood({ by: 'cell' }),
      fit.predict({ draws: true }),
    ]);
    const variance = fit.draws('sigma').cell('a')[7] * definitionOf(fit).responseScaling.scales[0] ** 2;
    const at = (7 * 40 + 3) * 2;
    const density =
      -0.5 * Math.log(2 * Math.PI * variance) - (Y[3].a - predicted.draws.values[at]) ** 2 / (2 * variance);
    near(draws.values[at], density, 1e-9);
    assert.equal(draws.values[0], 0);
  });

  it('leave out sites with no record, count the parameters, and give the scale of Hmsc', async () => {
    const fit = await fitOf();
    const [byWaic, byLoo] = await Promise.all([fit.waic(), fit.loo()]);
    assert.deepEqual(
      byLoo.sites,
      Y.slice(1).map(({ site }) => site),
    );
    near([byWaic.p.estimate, byLoo.p.estimate], [6, 6], 2);
    near(byLoo.elpd.estimate, byWaic.elpd.estimate, 0.5);
    near(
      [byWaic.waicPerSite, byWaic.waic.estimate],
      [-mean(byWaic.pointwise), -2 * sum(byWaic.pointwise)],
      1e-9,
    );
    assert.deepEqual(byLoo.warnings, []);
  });

  it('point to cross-validation where Pareto k is high', async () => {
    const fit = await fitOf({ Y: Y.map((row, i) => (i === 9 ? { ...row, b: 60 } : row)) });
    assert.match((await fit.loo()).warnings.join(), /Pareto k is above 0.7.*"s9".*cross-validation/);
  });

  it('obey logLik and saveData', async () => {
    const sample = (options) =>
      gllvm({ Y, family: 'gaussian', D: 1, ...options }).sample({ ...RUN, samples: 10 });
    const [withoutLikelihood, withoutData] = await Promise.all([
      sample({ logLik: false }),
      sample({ saveData: false }),
    ]);
    for (const method of ['logLikelihood', 'waic', 'loo'])
      await rejects(withoutLikelihood[method](), /logLik: false/);
    for (const method of ['loo', 'evaluate', 'crossValidate', 'predictiveChecks']) {
      await rejects(withoutData[method](), /saveData: false/);
    }
    assert.equal((await withoutData.predict()).mean.length, 40);
  });
});

describe('compare', () => {
  it('ranks the true model first, whatever the order of the sites and the scaling', async () => {
    const [wrong, right] = await Promise.all([
      fitOf({ XFormula: '~ noise', Y: Y.toReversed(), YScale: false }),
      fitOf(),
    ]);
    const { models } = await compare({ wrong, right });
    assert.deepEqual(
      models.map(({ name }) => name),
      ['right', 'wrong'],
    );
    assert.deepEqual(models[0].difference, { estimate: 0, se: 0 });
    const [theirs, ours] = await Promise.all([wrong.loo(), right.loo()]);
    const paired = totalOf(theirs.pointwise.toReversed().map((value, i) => value - ours.pointwise[i]));
    near(Object.values(models[1].difference), Object.values(paired), 1e-9);
    assert.ok(paired.estimate < -3 * paired.se);
    assert.equal((await compare([wrong, right], { criterion: 'waic' })).models[0].name, 'model 2');
  });

  it('refuses fits of other data', async () => {
    const fit = await fitOf();
    await rejects(compare([fit]), /at least two/);
    await rejects(compare([fit, {}]), /must be a fit/);
    await rejects(compare([fit, await fitOf({ Y: Y.slice(1) })]), /40 and 39 sites/);
    await rejects(
      compare([fit, await fitOf({ Y: Y.map((row, i) => (i === 4 ? { ...row, b: 1 } : row)) })]),
      /"b" at the site "s4"/,
    );
  });
});
