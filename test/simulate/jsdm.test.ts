import assert from 'node:assert/strict';
import { jsdm } from '../../src/api/front-ends';
import { cellOf, moments } from '../../src/matrix';
import { outerSquare } from '../../src/matrix/algebra';
import { callSync } from '../../src/native';
import { gllvmSimData, jsdmSimData, mglmmSimData } from '../../src/simulate/jsdm';
import { Variates } from '../../src/simulate/variates';
import { definitionOf } from '../helpers/contents';
import { FAMILY_FORMS, simulationOf, STRUCTURES } from '../model/jsdm/structures';
import { near, refuses, times } from '../model/survey';

const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const column = (rows, j) => rows.map((row) => row[j]);
const momentsOf = (values) => moments(Float64Array.from(values));
const logistic = (x) => 1 / (1 + Math.exp(-x));

/** The mean and variance of a cell of a gllvm, from the model's equations and the reported truth. */
function cellMoments({ family, X, ziX, shpX, Ntrials, siteGroups, pars }, i, j) {
  const regress = (rows, effects) => dot([1, ...rows[i]], column(effects, j));
  const site = pars.a_bar + pars.sigma_a * pars.a[Number(siteGroups[i].slice(1))];
  const predictor = regress(X, pars.betas) + site + pars.sigma_L * dot(pars.LV[i], pars.Lambda[j]);
  const shape = shpX ? Math.exp(regress(shpX, pars.shp_betas)) : (pars.sigma ?? pars.kappa)?.[j];
  if (family === 'gaussian') return [predictor, shape ** 2];
  if (family === 'bernoulli' || family === 'binomial') {
    const [trials, p] = [Ntrials?.[i] ?? 1, logistic(predictor)];
    return [trials * p, trials * p * (1 - p)];
  }
  const zi = ziX ? logistic(regress(ziX, pars.zi_betas)) : (pars.zi?.[j] ?? 0);
  const mu = Math.exp(predictor);
  return [(1 - zi) * mu, (1 - zi) * mu * (1 + mu * (zi + 1 / (shape ?? Infinity)))];
}

describe('jsdmSimData', () => {
  const BASE = { method: 'gllvm', family: 'poisson', N: 10, S: 3, D: 2, K: 1 };

  it('is fixed by its seed, which it records', () => {
    const first = jsdmSimData(BASE);
    assert.deepEqual(jsdmSimData({ ...BASE, seed: first.seed }), first);
    assert.notDeepEqual(jsdmSimData({ ...BASE, seed: first.seed + 1 }).pars, first.pars);
  });

  it('gives what datList takes, also through JSON, for every structure', () => {
    for (const structure of STRUCTURES) {
      const datList = JSON.parse(JSON.stringify(jsdmSimData(simulationOf(structure))));
      const definition = definitionOf(jsdm({ datList }));
      assert.deepEqual({ ...definition.jsdm, ...structure }, definition.jsdm);
      assert.equal(definition.covariates.columns.length, datList.pars.betas.length);
    }
  });

  for (const form of FAMILY_FORMS) {
    it(`draws responses with the true moments: ${Object.values(form).join(', ')}`, () => {
      const narrow = 'normal(0,0.3)';
      const prior = {
        z_preds: narrow,
        L: narrow,
        a: narrow,
        a_bar: narrow,
        zi_betas: narrow,
        shp_betas: narrow,
        kappa: 'gamma(9,3)',
        zi: 'beta(4,8)',
      };
      const structure = { ...form, method: 'gllvm', siteIntercept: 'grouped', betaParam: 'cor' };
      const simulated = jsdmSimData({ ...simulationOf(structure, 3000), prior });
      const residuals = simulated.Y.flatMap((row, i) =>
        row.map((y, j) => {
          const [mean, variance] = cellMoments(simulated, i, j);
          return (y - mean) / Math.sqrt(variance);
        }),
      );
      const { mean, sd } = momentsOf(residuals);
      near([mean, sd], [0, 1], 0.05);
    });
  }

  it("gives an mglmm's responses the covariance Omega", () => {
    const { Y, pars } = mglmmSimData({
      family: 'gaussian',
      N: 20000,
      S: 3,
      seed: 2,
      prior: { sigma: 'uniform(0,1e-6)', sigmas_species: 'uniform(0.5,1.5)' },
    });
    const centred = times(3, (j) => column(Y, j).map((y) => y - pars.betas[0][j]));
    near(
      centred.flatMap((a) => centred.map((b) => dot(a, b) / a.length)),
      pars.Omega.flat(),
      0.06,
    );
    near(
      pars.Omega[0],
      times(3, (j) => pars.sigmas_species[0] * pars.cor_species[0][j] * pars.sigmas_species[j]),
    );
  });

  it('reports a lower-triangular Lambda with a positive diagonal', () => {
    const { Lambda, Omega, sigma_L } = gllvmSimData({ family: 'bernoulli', N: 2, S: 8, D: 8, seed: 1 }).pars;
    Lambda.forEach((row, j) => assert.ok(row[j] > 0 && row.slice(j + 1).every((value) => value === 0)));
    near(
      Omega[7],
      Lambda.map((row) => sigma_L ** 2 * dot(row, Lambda[7])),
    );
  });

  it('draws from the priors, with gamma by its rate and positive quantities truncated', () => {
    const prior = { betas: 'gamma(6,3)', sigma: 'normal(0,2)' };
    const { betas, sigma } = gllvmSimData({
      family: 'gaussian',
      N: 1,
      S: 400,
      K: 9,
      D: 1,
      seed: 3,
      prior,
    }).pars;
    const { mean, sd } = momentsOf(betas.flat());
    near([mean, sd], [2, Math.sqrt(6) / 3], 0.05);
    assert.ok(momentsOf(sigma).min > 0);
    near([momentsOf(sigma).mean], [2 * Math.sqrt(2 / Math.PI)], 0.2);
  });

  it('uses the covariates that it is given', () => {
    const X = [[0.5], [1.5], [2.5]];
    const simulated = gllvmSimData({
      family: 'zi_poisson',
      S: 2,
      D: 1,
      X,
      ziParam: 'covariate',
      ziK: 2,
      speciesIntercept: false,
      seed: 1,
    });
    assert.deepEqual(
      [simulated.X, simulated.N, simulated.pars.betas.length, simulated.pars.zi_betas.length],
      [X, 3, 1, 3],
    );
  });

  it('refuses what it cannot simulate', () => {
    const fails = (options, pattern) => refuses(() => jsdmSimData({ ...BASE, seed: 1, ...options }), pattern);
    fails({ N: undefined }, /N is missing/);
    fails({ X: [[1], [2]] }, /X has 2 rows .* N is 10/);
    fails({ N: 1e9 }, /N × S comes to 3,000,000,000 cells/);
    fails({ method: 'mglmm', D: undefined, S: 3000 }, /too long to simulate/);
    fails({ family: 'zi_poisson', ziParam: 'covariate', K: 0 }, /Give K, ziK or ziX/);
    fails({ prior: { betas: 'normal(1000,1)' } }, /overflow. Choose narrower priors/);
    fails({ prior: { sigma_L: 'normal(-50,1)' } }, /prior.sigma_L .* next to no mass/);
    fails({ prior: { L: 'gumbel(0,1)' } }, /prior.L .* not a distribution that Sympatry can sample/);
  });
});

describe('the variates of simulation', () => {
  it('give every LKJ correlation the variance 1 / (2η + size − 1)', () => {
    const variates = new Variates(1);
    for (const concentration of [0.01, 1, 3]) {
      const draws = times(2500, () => outerSquare(variates.correlationFactor(3, concentration)));
      near(
        times(3, (k) => cellOf(draws[0], k, k)),
        [1, 1, 1],
      );
      for (const [i, j] of [
        [1, 0],
        [2, 0],
        [2, 1],
      ]) {
        const { mean, sd } = momentsOf(draws.map((draw) => cellOf(draw, i, j)));
        near([mean, sd], [0, Math.sqrt(1 / (2 * concentration + 2))], 0.045);
      }
    }
  });

  it('are refused by the core for sizes or values that do not fit', () => {
    const cells = { seed: 1, stream: 0, family: 'binomial', predictor: Float64Array.of(0, 1) };
    refuses(() => callSync('drawResponses', { ...cells, trials: Float64Array.of(1) }), /trials/);
    refuses(() => callSync('drawResponses', { ...cells, trials: Float64Array.of(1, NaN) }), /trials/);
    const negative = { ...cells, family: 'neg_binomial', dispersion: Float64Array.of(1, -1) };
    refuses(() => callSync('drawResponses', negative), /dispersion/);
    refuses(() => callSync('logDensities', { ...cells, responses: Float64Array.of(1) }), /responses/);
    refuses(() => new Variates(1).vector(2 ** 40), /count/);
  });
});
