import assert from 'node:assert/strict';
import { loadFit } from '../../../src/api/fit';
import { gllvm, jsdm, mglmm } from '../../../src/api/front-ends';
import { resume } from '../../../src/api/sampling';
import { gllvmSimData, jsdmSimData, mglmmSimData } from '../../../src/simulate/jsdm';
import { definitionOf } from '../../helpers/contents';
import { near, rejects, times } from '../survey';
import { assertRecovers, cellMoments } from './recovery';
import { FAMILY_FORMS, simulationOf } from './structures';

const SHORT = { chains: 2, warmup: 150, samples: 50, seed: 1 };
const RUN = { chains: 2, warmup: 300, samples: 400, seed: 1 };

function assertFinite(fit) {
  for (const name of fit.parameters) assert.ok(fit.draws(name).values.every(Number.isFinite), name);
}

describe('a fitted jsdm', () => {
  it('recovers a gaussian mglmm from its Y and X', async () => {
    const { Y, X, pars } = mglmmSimData({ N: 100, S: 10, K: 3, family: 'gaussian', seed: 1 });
    const fit = await mglmm({ Y, X, family: 'gaussian' }).sample(RUN);
    assert.match(String(fit), /10 species/);
    assertRecovers(fit, 'betas', pars.betas.flat(), 0.4);
  });

  it('recovers a bernoulli gllvm from datList, with sign-corrected loadings', async () => {
    const datList = jsdmSimData({ method: 'gllvm', N: 100, S: 6, D: 2, family: 'bernoulli', seed: 1 });
    const fit = await jsdm({ datList, method: 'gllvm', family: 'bernoulli' }).sample(RUN);
    assertRecovers(fit, 'betas', datList.pars.betas.flat(), 0.7);
    const loadings = fit.draws('Lambda');
    assert.ok([1, 2].every((d) => loadings.cell(`sp${d}`, d).every((value) => value > 0)));
    assert.ok(loadings.cell('sp1', 2).every((value) => value === 0));
  });

  for (const method of ['gllvm', 'mglmm']) {
    it(`has the parameters of its simulation, in every family of ${method}`, async () => {
      for (const [at, form] of FAMILY_FORMS.entries()) {
        const structure = {
          ...form,
          method,
          siteIntercept: ['none', 'grouped', 'ungrouped'][at % 3],
          betaParam: ['unstruct', 'cor'][at % 2],
        };
        const datList = jsdmSimData(simulationOf(structure));
        datList.Y[0][0] = null;
        const fit = await jsdm({ datList }).sample({ ...SHORT, warmup: 30, samples: 10 });
        assertFinite(fit);
        for (const [name, truth] of Object.entries(datList.pars)) {
          const shape = Array.isArray(truth) ? [truth.length, truth[0].length].filter(Boolean) : [];
          assert.deepEqual(fit.draws(name).shape.slice(name === 'Omega' ? 3 : 2), shape, name);
        }
      }
    });

    const X = times(30, (i) => [(i - 15) / 9]);
    const options = { X, method, D: method === 'gllvm' ? 2 : undefined };

    for (const family of ['poisson', 'neg_binomial', 'zi_poisson', 'zi_neg_binomial']) {
      it(`gives finite draws for counts of a million and a species never seen: ${method}, ${family}`, async () => {
        const Y = X.map((_, i) => [1e6 + 1000 * (i % 7), 0, i === 3 ? 1e6 : i % 3, i % 4]);
        const fit = await jsdm({ ...options, Y, family, prior: { betas: 'normal(0,10)' } }).sample(SHORT);
        assertFinite(fit);
        const [expected] = (await fit.predict()).mean[10];
        assert.ok(expected > 5e5 && expected < 2e6, `the expected count is ${expected}`);
      });
    }

    it(`gives finite draws for species seen nowhere and everywhere: ${method}`, async () => {
      const Y = X.map((_, i) => [0, 1, i % 2]);
      const fit = await jsdm({ ...options, Y, family: 'bernoulli' }).sample(SHORT);
      assertFinite(fit);
      const [never, always] = cellMoments(fit, 'betas').map(({ mean }) => mean);
      assert.ok(never < -1.5 && always > 1.5, `the intercepts are ${never} and ${always}`);
    });
  }

  describe('with a small gllvm', () => {
    const datList = gllvmSimData({ N: 15, S: 3, K: 1, D: 1, family: 'poisson', seed: 2 });

    it('samples with no covariate and no intercept', async () => {
      const fit = await gllvm({ Y: datList.Y, D: 1, family: 'poisson', speciesIntercept: false }).sample(
        SHORT,
      );
      assert.deepEqual(fit.parameters.toSorted(), ['L', 'LV', 'Lambda', 'Omega', 'sigma_L']);
      assertFinite(fit);
    });

    it('keeps every quantity within the support of its prior', async () => {
      const names = ['betas', 'a', 'a_bar', 'sigma_a', 'L', 'LV', 'sigma_L'];
      const prior = Object.fromEntries(
        names.map((name, at) => [name, `uniform(${(at + 1) / 10},${(at + 2) / 10})`]),
      );
      const fit = await jsdm({ datList, siteIntercept: 'ungrouped', prior }).sample(SHORT);
      names.forEach((name, at) => {
        const { values } = fit.draws(name);
        near(
          values,
          values.map(() => (at + 1.5) / 10),
          0.05001,
        );
      });
    });

    it('runs for iter sweeps, half of them warm-up, unless sample() says otherwise', async () => {
      const model = jsdm({ datList, iter: 60 });
      const fit = await model.sample({ seed: 1 });
      assert.deepEqual([fit.run.warmup, fit.samples], [30, 30]);
      assert.equal((await model.sample(SHORT)).samples, SHORT.samples);
    });

    it('gives the pointwise log-likelihood unless logLik is false', async () => {
      const fit = await jsdm({ datList }).sample(SHORT);
      const first = (name, ...labels) => fit.draws(name).cell(...labels)[0];
      const mean = Math.exp(
        first('betas', '(Intercept)', 'sp1') +
          first('betas', 'x1', 'sp1') * datList.X[0][0] +
          first('sigma_L') * first('Lambda', 'sp1', 1) * first('LV', 1, 1),
      );
      const probability = times(datList.Y[0][0], (k) => mean / (k + 1)).reduce(
        (a, b) => a * b,
        Math.exp(-mean),
      );
      near([(await fit.logLikelihood({ by: 'cell' })).draws.values[0]], [Math.log(probability)], 1e-4);
      await rejects((await jsdm({ datList, logLik: false }).sample(SHORT)).logLikelihood(), /logLik/);
    });

    it('keeps no responses if saveData is false, and still predicts', async () => {
      const sampled = await jsdm({ datList, saveData: false }).sample(SHORT);
      const fit = await loadFit(await sampled.toBytes());
      assert.equal(definitionOf(fit).spec.responses.values.length, 0);
      await rejects(fit.logLikelihood(), /saveData/);
      await rejects(resume(fit, { samples: 60 }), /saveData/);
      const kept = await jsdm({ datList }).sample(SHORT);
      const XData = [[0.5], [-1]];
      assert.deepEqual((await fit.predict({ XData })).mean, (await kept.predict({ XData })).mean);
    });
  });
});
