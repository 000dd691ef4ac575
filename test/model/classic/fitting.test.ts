import assert from 'node:assert/strict';
import { Fit } from '../../../src/api/fit';
import { asHmscData, asHmscParam, asHmscPrior, classicHmsc, communitySimulH } from '../../../src/classic';
import { rowsOf } from '../../../src/matrix/algebra';
import { assertRecovers } from '../jsdm/recovery';
import { near, refuses, rejects, times } from '../survey';

const RUN = { chains: 2, warmup: 300, samples: 400, seed: 1 };
const identity = (size) => times(size, (i) => times(size, (j) => Number(i === j)));
const cells = (table) => rowsOf(table.toMatrix()).flat();

describe('classicHmsc', () => {
  describe('on a quadratic gradient of 50 sites with 30 species', () => {
    const desc = times(50, (i) => (i - 24.5) / Math.sqrt(212.5)).map((x) => [1, x, x * x]);
    const simulate = () => communitySimulH({ X: desc, nsp: 30, seed: 1 });

    it('works the good way, with a flat prior on the means', async () => {
      const { data: simulated, param: truth } = simulate();
      const data = asHmscData({ Y: simulated.Y, X: desc, Ypattern: 'sp', interceptX: false });
      const param = asHmscParam(data, { paramX: truth.paramX, means: truth.means, sigma: truth.sigma });
      const prior = asHmscPrior(param, { means0: [0, 0, 0], kappa0: 0, nu0: 3, Lambda0: identity(3) });
      const fit = await classicHmsc({ data, param, prior, ...RUN });
      assert.ok(fit instanceof Fit);
      assert.deepEqual(fit.parameters, ['paramX', 'means', 'sigma']);
      // asHmscData has centred and scaled x², whose mean is 0.98.
      const [constant, linear, square] = Object.values(truth.means);
      const sd = Math.sqrt(desc.reduce((sum, row) => sum + (row[2] - 0.98) ** 2, 0) / 49);
      assertRecovers(fit, 'means', [constant + 0.98 * square, linear, sd * square], 0.4);
    });

    it('explains the wrong way', () => {
      const { data: simulated, param: truth } = simulate();
      const data = asHmscData({ Y: rowsOf(simulated.Y.toMatrix()), X: desc, interceptX: false });
      const { paramX, means, sigma } = truth;
      refuses(
        () => asHmscParam(data, { paramX, means, sigma }),
        /"y1"/,
        /rows of paramX are "sp1"/,
        /set Ypattern/,
      );
      refuses(() => asHmscParam(data, paramX, means, sigma), /in one object/);
      refuses(() => asHmscParam(data, { paramX: truth.param, means, sigma }), /^paramX is missing/);
    });
  });

  const X = times(80, (i) => [1, Math.sin(i)]);
  const PRIOR = {
    means0: [0, 0],
    kappa0: 0.1,
    nu0: 3,
    Lambda0: [
      [0.3, 0],
      [0, 0.3],
    ],
    sigma0: 0.7,
    priorRandom: [0, 2],
  };

  for (const likelihoodtype of ['logit', 'Poisson', 'normal']) {
    it(`recovers traits and a random effect that communitySimulH simulated: ${likelihoodtype}`, async () => {
      const truth = {
        paramTr: [
          [0.5, 0.8],
          [-1, 0.4],
        ],
        sigma: [
          [0.4, 0.15],
          [0.15, 0.3],
        ],
        RandomVar: 0.6,
        RandomCommSp: 0.4,
      };
      const Tr = [times(25, () => 1), times(25, (j) => (j - 12) / 7)];
      const sigma0 = likelihoodtype === 'normal' ? PRIOR.sigma0 : undefined;
      const { data, param } = communitySimulH({
        X,
        Tr,
        Random: times(80, (i) => i % 20),
        ...truth,
        likelihoodtype,
        sigma0,
        seed: 1,
      });
      // The chains do not start at the truth.
      const fit = await classicHmsc({ data, prior: asHmscPrior(param, PRIOR), likelihoodtype, ...RUN });
      assertRecovers(fit, 'paramX', cells(param.paramX), 0.5);
      assertRecovers(fit, 'paramRandom', cells(param.paramRandom), 0.8);
      for (const [name, value] of Object.entries(truth)) assertRecovers(fit, name, [value].flat(2), 0.3);
    });
  }

  it('predicts from unscaled descriptors', async () => {
    const depth = X.map(([, x]) => 100 + 20 * x);
    const { data: simulated } = communitySimulH({ X, nsp: 3, seed: 1 });
    const data = asHmscData({ Y: simulated.Y, X: { depth } });
    const param = asHmscParam(data, { paramX: times(3, () => [0, 0]), sigma: identity(2) });
    const fit = await classicHmsc({ data, param, prior: asHmscPrior(param, PRIOR), ...RUN, samples: 20 });
    const { mean } = await fit.predict({ XData: { depth: depth.slice(0, 2) } });
    near(mean.flat(), (await fit.predict()).mean.slice(0, 2).flat(), 1e-6);
  });

  it('rejects options that it does not know', async () => {
    const { data, param } = communitySimulH({ X, nsp: 3, seed: 1 });
    await rejects(classicHmsc({ data, prior: asHmscPrior(param, PRIOR), sampels: 5 }), /sampels/);
    await rejects(classicHmsc({ data, prior: PRIOR }), /^prior must be what asHmscPrior\(\) gives/);
    await rejects(classicHmsc(), /an object with data and prior/);
  });
});
