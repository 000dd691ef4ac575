import { fittedModelIn } from '../../src/api/fit';
import assert from 'node:assert/strict';
import { gllvm, hmsc } from '../../src';
import { Posterior } from '../../src/analysis/posterior';
import { fittedSites } from '../../src/model/new-sites/matrices';
import { call } from '../../src/native';
import { atOnce } from '../../src/work/turns';
import { madeUpFit, smallModel } from '../fit/made-up';
import { definitionOf } from '../helpers/contents';
import { fitOfKind, MODEL_KINDS } from '../helpers/model-kinds';
import { DEPTH, rejects, times, XData, Y } from '../model/survey';
import { constantFit, drawsAt, mean, near, phi, sd } from './support';

const BETA = [
  [2, 3],
  [0.5, -1, 0, 0.1, 0.2, -0.3],
];
const linear = (depth) => [0.5 + 0.1 * depth, -1 + 0.2 * depth, -0.3 * depth];
const PLOT = { nfMin: 1, nfMax: 1 };
const FACTOR = {
  'Lambda.0': [
    [1, 1, 3],
    [1, 2, 0],
  ],
  'Eta.0': [
    [1, 3],
    [0.5, -1, 2],
  ],
};

describe('predict', () => {
  it('gives the linear predictor, its expected value, and responses with that mean', async () => {
    const fit = await constantFit(smallModel(), 4000, { Beta: BETA });
    near((await fit.predict({ type: 'linear' })).mean, DEPTH.map(linear), 1e-6);
    const expected = DEPTH.map((depth) => linear(depth).map(phi));
    near((await fit.predict()).mean, expected, 1e-6);
    const simulated = await fit.predict({ type: 'response', draws: true });
    near(simulated.mean, expected, 0.03);
    assert.deepEqual(new Set(simulated.draws.values), new Set([0, 1]));
  });

  it('pairs each kept draw of the scores with its own draw of the rest', async () => {
    const fit = await madeUpFit(
      smallModel({}, PLOT),
      { samples: 12, siteThin: 3 },
      {
        Beta: [[2, 3], (chain, draw) => [100 * chain + draw, 0, 0, 0, 0, 0]],
        'Lambda.0': [[1, 1, 3], () => [1, 1, 1]],
        'Eta.0': [[1, 3], (chain, draw) => times(3, () => 1000 * (draw + 1))],
      },
    );
    const drawn = async (options) =>
      drawsAt(await fit.predict({ type: 'linear', draws: true, ...options }), 0, 0);
    assert.deepEqual(await drawn(), [1002, 2005, 3008, 4011, 1102, 2105, 3108, 4111]);
    assert.deepEqual(await drawn({ maxDraws: 5 }), [1002, 3008, 1102, 3108]);
    const { lower, upper } = await fit.predict({ type: 'linear', interval: 0.5 });
    near([lower[0][0], upper[0][0]], [1779.25, 3333.75], 1e-9);
  });

  it('keeps a known unit, and shares a new one between its sites', async () => {
    const fit = await constantFit(smallModel({}, PLOT), 2000, { Beta: BETA, ...FACTOR });
    const sites = ['q', 'new', 'new', 'other'].map((plot) => ({ depth: 0, plot }));
    const prediction = await fit.predict({ XData: sites, type: 'linear', draws: true });
    const [known, first, second, other] = times(4, (site) => drawsAt(prediction, site, 1));
    near([mean(known), sd(known)], [-3, 0], 1e-6);
    assert.deepEqual(first, second);
    near(
      [mean(first), sd(first), sd(first.map((value, d) => value - other[d]))],
      [-1, 2, 2 * Math.SQRT2],
      0.15,
    );
    assert.notDeepEqual((await fit.predict({ XData: sites, type: 'linear', seed: 2 })).mean, prediction.mean);
  });

  it('undoes YScale, for the noise too', async () => {
    const model = hmsc({ Y: [80, 100, 120].map((a) => ({ a })), YScale: true });
    const fit = await constantFit(model, 4000, { Beta: [[1, 1], [0.5]], dispersion: [[1], [0.25]] });
    const draws = drawsAt(await fit.predict({ type: 'response', draws: true }), 0, 0);
    near([mean(draws), sd(draws)], [110, 10], 0.6);
  });

  it('adds offsets, reduced-rank terms, and loadings that follow xData', async () => {
    const xData = ['p', 'q', 'r'].map((plot, k) => ({ plot, one: 1, wet: k }));
    const XRRRData = DEPTH.map((depth, i) => ({ u: depth * depth, v: i % 3 }));
    const model = smallModel(
      { XRRRData, ncRRR: 1, Loff: DEPTH.map((offset) => ({ offset })) },
      { ...PLOT, xData },
    );
    const fit = await constantFit(model, 1, {
      Beta: [
        [3, 3],
        [...BETA[1], 1, 2, 3],
      ],
      wRRR: [
        [1, 2],
        [0.5, -2],
      ],
      'Lambda.0': [
        [1, 2, 3],
        [1, 1, 1, 0, 10, 20],
      ],
      'Eta.0': FACTOR['Eta.0'],
    });
    const {
      mean: [predicted],
    } = await fit.predict({
      XData: [{ depth: 3, u: 4, v: 3, plot: 'r' }],
      Loff: [{ c: 300, b: 200, a: 100 }],
      type: 'linear',
    });
    near(
      predicted,
      linear(3).map((value, j) => value + 100 * (j + 1) - 4 * (j + 1) + 2 * (1 + 2 * 10 * j)),
      1e-5,
    );
  });

  it('follows site intercepts and the covariates of zero inflation and shape', async () => {
    const covariates = {
      ziParam: 'covariate',
      ziFormula: '~ depth',
      shpParam: 'covariate',
      shpFormula: '~ depth',
    };
    const groups = { siteIntercept: 'grouped', siteGroups: 'soil' };
    const model = gllvm({
      Y,
      data: XData,
      formula: '~ depth',
      family: 'zi_neg_binomial',
      D: 1,
      ...covariates,
      ...groups,
    });
    const fit = await constantFit(model, 1, {
      Beta: BETA,
      zi_betas: [
        [2, 3],
        [1, 1, 1, -0.5, -0.5, -0.5],
      ],
      shp_betas: [
        [2, 3],
        [0, 0, 0, 0.25, 0.25, 0.25],
      ],
      'Lambda.0': [
        [1, 1, 3],
        [0, 0, 0],
      ],
      'Eta.0': [
        [1, 6],
        [0, 0, 0, 0, 0, 0],
      ],
      'sigma_L.0': [[], [1]],
      a: [[2], [1, -1]],
      a_bar: [[], [0.25]],
      sigma_a: [[], [0.5]],
    });
    // The second site has depth 2, sand, and none of species a.
    const [rate, zero, kappa] = [Math.exp(linear(2)[0] + 0.25 - 0.5), 0.5, Math.exp(0.5)];
    near((await fit.predict({ XData: [{ depth: 2, soil: 'sand' }] })).mean[0][0], (1 - zero) * rate, 1e-6);
    const { draws } = await fit.logLikelihood({ by: 'cell' });
    near(draws.values[3], Math.log(zero + (1 - zero) * (kappa / (kappa + rate)) ** kappa), 1e-6);
  });

  it("gives one new site the fit's own basis and factor levels", async () => {
    const fit = await fitOfKind('no levels');
    const [site] = MODEL_KINDS[0].own.XData.slice(4);
    near((await fit.predict({ XData: [site] })).mean[0], (await fit.predict()).mean[4], 1e-9);
    await rejects(fit.predict({ XData: [{ ...site, habitat: 'dune' }] }), /dune/, /habitat/);
    await rejects(fit.predict({ XData: [{ depth: 1, habitat: 'bog' }] }), /light/);
  });

  it('names a wrong option, and a site whose prediction overflows', async () => {
    const fit = await constantFit(smallModel({ distr: 'poisson' }), 2, { Beta: BETA });
    await rejects(fit.predict({ intervall: 0.9 }), /Did you mean "interval"/);
    await rejects(fit.predict({ interval: 90 }), /interval must be a probability/);
    await rejects(fit.predict({ XData: [{ site: 'abyss', depth: 1e6 }] }), /"a" at the site "abyss"/);
  });

  it('reports progress, and stops when told to', async () => {
    const fit = await constantFit(smallModel({}, PLOT), 4000, { Beta: BETA, ...FACTOR });
    const controller = new AbortController();
    const options = { XData: times(20_000, () => ({ depth: 1 })), signal: controller.signal };
    await assert.rejects(fit.predict({ ...options, onProgress: () => controller.abort() }), {
      name: 'AbortError',
    });
  });

  it('leaves the core refusing every array of the wrong length', async () => {
    const fit = await constantFit(smallModel({}, PLOT), 2, { Beta: BETA, ...FACTOR });
    const request = atOnce(new Posterior(fittedModelIn(fit), {}).request(fittedSites(definitionOf(fit))));
    const input = structuredClone({
      ...request,
      kinds: ['linear'],
      keepDraws: false,
      probabilities: new Float64Array(),
    });
    const { parameters, sites } = input;
    const [effect] = parameters.effects;
    const arrays = [
      [parameters, 'beta'],
      [effect, 'loadings'],
      [effect, 'scores'],
      [sites.designs[0], 'values'],
      [sites.units[0], 'unitOfSite'],
    ];
    for (const [holder, key] of arrays) {
      const whole = holder[key];
      holder[key] = whole.subarray(1);
      await rejects(call('predict', input), new RegExp(key));
      holder[key] = whole;
    }
    sites.units[0].unitOfSite[0] = 3;
    await rejects(call('predict', input), /unitOfSite/);
  });
});
