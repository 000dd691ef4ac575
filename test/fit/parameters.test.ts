import { fittedModelIn } from '../../src/api/fit';
import { siteDrawsOf } from '../../src/fit/fitted-model';
import assert from 'node:assert/strict';
import { gllvm, mglmm } from '../../src';
import { classicModel } from '../../src/api/classic';
import { asHmscData, asHmscParam, asHmscPrior } from '../../src/classic';
import { fitOfRecord, quantityOf } from '../helpers/contents';
import {
  DEPTH,
  generator,
  keyed,
  list,
  near,
  refuses,
  SITES,
  studyDesign,
  times,
  XData,
  Y,
} from '../model/survey';
import { madeUpFit, madeUpRecord, smallModel } from './made-up';

const firstDraw = (draws) =>
  list(draws.values.subarray(0, draws.values.length / draws.shape[0] / draws.shape[1]));
const always = (values) => () => values;
const LOADINGS = [3, 1, -2, 0, 2, 1];
const OMEGA = [9, 3, -6, 3, 5, 0, -6, 0, 5];

describe('the parameters of a fit', () => {
  it('lays out draws by chain, draw and cell', async () => {
    const Beta = [[2, 3], (chain, draw) => times(6, (cell) => 100 * cell + 10 * chain + draw)];
    const draws = (await madeUpFit(smallModel(), { samples: 2, thin: 5 }, { Beta })).draws('Beta');
    assert.deepEqual(draws.dimensions, [
      { name: 'chain', labels: ['1', '2'] },
      { name: 'draw', labels: ['15', '20'] },
      { name: 'covariate', labels: ['(Intercept)', 'depth'] },
      { name: 'species', labels: ['a', 'b', 'c'] },
    ]);
    assert.deepEqual(list(draws.cell('depth', 'b')), [400, 401, 410, 411]);
    refuses(() => draws.cell('depth'), /needs 2 labels \(covariate, species\)/);
    refuses(() => draws.cell('depth', 'z'), /no species "z"/);
  });

  it('derives Omega and the associations from the loadings', async () => {
    const make = (_, draw) => (draw % 4 === 0 ? [3, -1, -2, 0, 2, 1] : LOADINGS);
    const fit = await madeUpFit(smallModel({}, {}), {}, { 'Lambda.0': [[2, 1, 3], make] });
    assert.deepEqual(list(fit.draws('Omega').values.subarray(9, 18)), OMEGA);
    assert.equal(fit.summary('Omega').column('parameter')[1], 'Omega[plot,a,b]');
    const { mean, support } = fit.associations();
    near(mean[0], [1, 0.5 / Math.sqrt(5), -2 / Math.sqrt(5)], 1e-6);
    assert.deepEqual([support[0], support[1][0]], [[1, 0.75, 0], 0.75]);
    const strong = fit.associations('plot').toTable({ support: 0.9 });
    assert.deepEqual(
      [strong.column('species1'), strong.column('species2')],
      [
        ['a', 'b'],
        ['c', 'c'],
      ],
    );
    near((await fit.associationsAsync('plot', { species: ['c', 'a'] })).mean[0], [1, mean[0][2]]);
    refuses(() => fit.associations('plots'), /Did you mean "plot"/);
    refuses(() => fit.associations('plot', { x: [1] }), /levels with xData/);
  });

  it('averages Omega over the units of a level with xData', async () => {
    const x = [0, 1, 5];
    const xData = keyed('xData', ['p', 'q', 'r'], { one: [1, 1, 1], x });
    const fit = await madeUpFit(smallModel({}, { xData }), {}, { 'Lambda.0': [[1, 2, 3], always(LOADINGS)] });
    const at = (value, j) => LOADINGS[j] + value * LOADINGS[3 + j];
    const mean = (i, j) => x.reduce((sum, value) => sum + (at(value, i) * at(value, j)) / 3, 0);
    near(
      firstDraw(fit.draws('Omega')),
      times(9, (cell) => mean(Math.floor(cell / 3), cell % 3)),
      1e-4,
    );
    near(fit.associations('plot', { x: [1, 0] }).mean[0], [1, 1, -1], 1e-6);
    near(fit.associations('plot', { x: [1, 5] }).mean[0], [1, 1, 1], 1e-6);
    assert.equal(fit.draws('Lambda').cell('plot', 1, 'b', 'x')[0], 2);
  });

  it('asks for a level where levels differ in shape', async () => {
    const model = smallModel({ studyDesign, ranLevels: { plot: {}, sample: {} } });
    const loadings = {
      'Lambda.0': [[2, 1, 3], always(LOADINGS)],
      'Lambda.1': [[1, 1, 3], always([1, 2, 3])],
    };
    const fit = await madeUpFit(model, {}, loadings);
    assert.deepEqual(firstDraw(fit.draws('Omega')), [...OMEGA, 1, 2, 3, 2, 4, 6, 3, 6, 9]);
    assert.deepEqual(firstDraw(fit.draws('Lambda', { level: 'sample' })), [1, 2, 3]);
    refuses(() => fit.draws('Lambda'), /level: "plot" or "sample"/);
    refuses(() => fit.associations(), /Name the level/);
  });

  it("gives a gllvm's loadings without sigma_L and with a positive diagonal", async () => {
    const scores = times(12, (at) => at + 1);
    const fit = await madeUpFit(
      gllvm({ Y, family: 'bernoulli', D: 2 }),
      {},
      {
        Beta: [[1, 3], always([1, 2, 3])],
        'Lambda.0': [[2, 1, 3], always([2, 4, -6, 0, -8, 10])],
        'Eta.0': [[2, 6], always(scores)],
        'sigma_L.0': [[], always([2])],
      },
    );
    assert.deepEqual(fit.parameters, ['betas', 'Omega', 'sigma_L', 'Lambda', 'L', 'LV']);
    assert.deepEqual(firstDraw(fit.draws('Lambda')), [1, 0, 2, 4, -3, -5]);
    assert.deepEqual(firstDraw(fit.draws('L')), [1, 2, -3, 4, -5]);
    assert.deepEqual(firstDraw(fit.draws('LV')).slice(0, 4), [1, -7, 2, -8]);
    assert.equal(fit.draws('Omega').cell('site', 'b', 'c')[0], -104);
  });

  it("splits an mglmm's covariance into scales and correlations", async () => {
    const cholesky = [2, 3, 0, 0, 4, -1, 0, 0, 0];
    const fit = await madeUpFit(
      mglmm({ Y, family: 'bernoulli' }),
      {},
      { 'Lambda.0': [[3, 1, 3], always(cholesky)] },
    );
    assert.deepEqual(firstDraw(fit.draws('sigmas_species')), [2, 5, 1]);
    near(firstDraw(fit.draws('cor_species')), [1, 0.6, 0, 0.6, 1, -0.8, 0, -0.8, 1], 1e-6);
    near(firstDraw(fit.draws('cor_species_chol')), [1, 0, 0, 0.6, 0.8, 0, 0, -1, 0], 1e-6);
  });

  it('names a dispersion after its family, for the species that have it', async () => {
    const model = smallModel({ distr: ['normal', 'zi_neg_binomial', 'bernoulli'] });
    const fit = await madeUpFit(
      model,
      {},
      { dispersion: [[3], always([2, 3, 1])], zi: [[3], always([0, 0.5, 0])] },
    );
    const table = fit.summary();
    assert.deepEqual(table.column('parameter'), ['sigma[a]', 'kappa[b]', 'zi[b]']);
    assert.deepEqual(table.column('mean'), [2, 3, 0.5]);
  });

  it('uses the classic names for a classic model', async () => {
    const data = asHmscData({ Y, X: keyed('X', SITES, { depth: DEPTH }) });
    const identity = [
      [1, 0],
      [0, 1],
    ];
    const prior = asHmscPrior(
      asHmscParam(data, { paramX: times(3, () => [0, 0]), means: [0, 0], sigma: identity }),
      { means0: [0, 0], kappa0: 1, nu0: 3, Lambda0: identity },
    );
    const fit = await madeUpFit(
      classicModel({ data, prior }),
      {},
      {
        Beta: [[2, 3], always([1, 2, 3, 4, 5, 6])],
        Gamma: [[2, 1], always([7, 8])],
        V: [[2, 2], always([1, 0, 0, 1])],
      },
    );
    assert.deepEqual(fit.parameters, ['paramX', 'means', 'sigma']);
    assert.deepEqual(firstDraw(fit.draws('paramX')), [1, 4, 2, 5, 3, 6]);
    assert.equal(fit.draws('means').cell('depth')[0], 8);
  });

  it('gives inclusion probabilities', async () => {
    const model = smallModel({ XSelect: [{ covGroup: 'depth', spGroup: [1, 2, 2], q: [0.1, 0.5] }] });
    const fit = await madeUpFit(model, {}, { included: [[2], (_, draw) => [1, draw % 4 === 0 ? 1 : 0]] });
    assert.equal(
      fit.inclusion().toCSV(),
      'covariates,group,prior,probability\ndepth,a,0.1,1\ndepth,group 2,0.5,0.25\n',
    );
    const plain = await madeUpFit(smallModel(), {}, {});
    refuses(() => plain.inclusion(), /no XSelect/);
  });
});

describe('the signs of factors', () => {
  // The same draws under any signs: `flip` seeds them. Eta is kept for every second draw.
  function scrambled(flip) {
    const [noise, coin] = [generator(1), generator(flip)];
    const signs = times(2, () => times(40, () => times(2, () => (coin.uniform() < 0.5 ? -1 : 1))));
    const signed = (values, sign) =>
      values.map((x, at) => (x + 0.1 * noise.normal()) * sign[Math.floor(at / 3)]);
    return madeUpRecord(
      smallModel({}, {}),
      { samples: 40, siteThin: 2 },
      {
        'Lambda.0': [[2, 1, 3], (chain, draw) => signed(LOADINGS, signs[chain][draw])],
        'Eta.0': [[2, 3], (chain, draw) => signed([1, 2, 3, -4, 5, 6], signs[chain][2 * draw + 1])],
      },
    );
  }

  it('agree across draws and chains, in loadings and scores together', async () => {
    const fit = await fitOfRecord(scrambled(2));
    near(fit.summary('Lambda').column('mean'), LOADINGS, 0.05);
    near(fit.summary('Eta').column('mean'), [1, -4, 2, 5, 3, 6], 0.08);
    assert.deepEqual(list(siteDrawsOf(fittedModelIn(fit))).slice(18, 22), [37, 39, 41, 43]);
    assert.match(fit.notes.join(), /keeps 20 draws of Eta \(siteThin 2\)/);
  });

  it('do not depend on the signs that were sampled', async () => {
    const [first, second] = [await fitOfRecord(scrambled(2)), await fitOfRecord(scrambled(3))];
    for (const name of ['Lambda.0', 'Eta.0'])
      assert.deepEqual(quantityOf(first, name), quantityOf(second, name));
  });

  it('agree in a reduced-rank term, whose product is unchanged', async () => {
    const model = smallModel({
      XFormula: '~ 1',
      XRRRData: XData,
      XRRRFormula: '~ depth + soil - 1',
      ncRRR: 1,
    });
    const signed = (make) => (_, draw) => make(draw % 3 === 0 ? -1 : 1);
    const fit = await madeUpFit(
      model,
      {},
      {
        Beta: [[2, 3], signed((s) => [7, 8, 9, s, 2 * s, -s])],
        Gamma: [[2, 1], signed((s) => [1, 2 * s])],
        V: [[2, 2], signed((s) => [2, s, s, 3])],
        wRRR: [[1, 3], signed((s) => [3 * s, s, -s])],
      },
    );
    const means = (name) => fit.summary(name).column('mean');
    assert.deepEqual(means(['wRRR', 'Beta', 'Gamma', 'V']), [3, 1, -1, 7, 8, 9, 1, 2, -1, 1, 2, 2, 1, 1, 3]);
    assert.deepEqual(means('BetaRRR'), [3, 6, -3, 1, 2, -1, -1, -2, 1]);
    assert.equal(fit.convergence.monitored, 3 + 1 + 1 + 9);
  });
});
