import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { madeUpFit } from '../fit/made-up';
import { generator, rejects, times } from '../model/survey';
import { constantFit, mean, near, phi, sum } from './support';

// Light is 2 · depth + 1, and the deep sites are mud.
const XData = times(9, (i) => ({
  site: `s${i}`,
  depth: i + 1,
  light: 2 * i + 3,
  bed: i < 6 ? 'sand' : 'mud',
}));
const Y = XData.map(({ site }, i) => ({ site, a: i % 2, b: Number(i < 4) }));
const TrData = [
  { species: 'a', mass: 10 },
  { species: 'b', mass: 30 },
];
const BETA = [
  [4, 2],
  [-1, 1, 0.5, -0.5, 0.0625, 0, 0.25, -0.25],
];
const linear = (depth, light, isSand) => [
  -1 + 0.5 * Math.log(depth) + light / 16 + 0.25 * isSand,
  1 - 0.5 * Math.log(depth) - 0.25 * isSand,
];
const base = { Y, XData, XFormula: '~ log(depth) + light + bed' };
const fitOf = (options, more = {}, draws = 2) =>
  constantFit(hmsc({ ...base, ...options }), draws, { Beta: BETA, ...more });
const byPoint = ({ values, species }) => values.map((_, k) => species.map((band) => band.mean[k]));

describe('gradient', () => {
  it('holds the others at their mean or commonest level, and gives richness and weighted traits', async () => {
    const result = await (
      await fitOf({ distr: 'probit', TrData })
    ).gradient({ covariate: 'depth', points: 3 });
    assert.deepEqual(result.values, [1, 5, 9]);
    const expected = result.values.map((depth) => linear(depth, 11, true).map(phi));
    near(byPoint(result), expected, 1e-6);
    near(result.richness.mean, expected.map(sum), 1e-6);
    assert.deepEqual(
      result.traits.map(({ name }) => name),
      ['mass'],
    );
    near(
      result.traits[0].mean,
      expected.map(([a, b]) => (10 * a + 30 * b) / (a + b)),
      1e-5,
    );
  });

  it('averages over the sites, each with its own other covariates and unit', async () => {
    const plots = {
      studyDesign: { plot: times(9, (i) => `p${i % 3}`) },
      ranLevels: { plot: { nfMin: 1, nfMax: 1 } },
    };
    const [scores, loadings] = [
      [-1, 0.5, 2],
      [1, -0.5],
    ];
    const fit = await fitOf(
      { ...plots, distr: 'probit' },
      { 'Lambda.0': [[1, 1, 2], loadings], 'Eta.0': [[1, 3], scores] },
    );
    const result = await fit.gradient({ covariate: 'depth', values: [2, 7], others: 'averaged' });
    const atSites = (depth, j) =>
      XData.map(({ light, bed }, i) =>
        phi(linear(depth, light, Number(bed === 'sand'))[j] + scores[i % 3] * loadings[j]),
      );
    near(
      byPoint(result),
      [2, 7].map((depth) => [0, 1].map((j) => mean(atSites(depth, j)))),
      1e-5,
    );
    near(result.species[0].spread?.upper[1], Math.max(...atSites(7, 0)), 1e-5);
    await rejects(
      fit.gradient({ covariate: 'depth', others: 'averaged', typical: true }),
      /no use for typical/,
    );
  });

  it('lets a sample stand in for many sites, with their mean and their spread', async () => {
    const { normal } = generator(2);
    const many = { x: times(900, normal), a: times(900, normal), b: times(900, normal) };
    const weights = times(4 * 130, (k) => (k < 130 ? -1 : normal()));
    const model = hmsc({
      Y: times(900, (i) => times(130, (j) => (i + j) % 2)),
      XData: many,
      distr: 'probit',
    });
    const fit = await constantFit(model, 2, { Beta: [[4, 130], weights] });
    const { species, richness } = await fit.gradient({ covariate: 'x', values: [0], others: 'averaged' });
    const at = (i, j) => phi(-1 + weights[260 + j] * many.a[i] + weights[390 + j] * many.b[i]);
    near(
      species.map((band) => band.mean[0]),
      times(130, (j) => mean(times(900, (i) => at(i, j)))),
      0.05,
    );
    const ofSites = times(900, (i) => sum(times(130, (j) => at(i, j)))).sort((a, b) => a - b);
    near(richness.mean, [mean(ofSites)], 0.5);
    near([richness.spread?.lower[0], richness.spread?.upper[0]], [ofSites[22], ofSites[877]], 4);
  });

  it('lets the others follow, unless they are given', async () => {
    const fit = await fitOf();
    const along = (options) =>
      fit.gradient({ covariate: 'depth', values: [1, 9], others: 'following', ...options });
    near(byPoint(await along()), [linear(1, 3, true), linear(9, 19, false)], 1e-6);
    near(
      byPoint(await along({ at: { bed: 'mud', light: 0 } })),
      [linear(1, 0, false), linear(9, 0, false)],
      1e-6,
    );
  });

  it('runs over the levels of a factor', async () => {
    const result = await (await fitOf()).gradient({ covariate: 'bed', others: 'following' });
    assert.deepEqual(result.values, ['mud', 'sand']);
    near(byPoint(result), [linear(8, 17, false), linear(3.5, 8, true)], 1e-6);
  });

  it('keeps offsets at their mean', async () => {
    const Loff = XData.map(({ depth }) => ({ a: depth, b: -depth }));
    const fit = await fitOf({ XFormula: `${base.XFormula} + offset(log(light))`, Loff });
    const expected = linear(2, 11, true).map((value, j) => value + Math.log(11) + [5, -5][j]);
    near(byPoint(await fit.gradient({ covariate: 'depth', values: [2] })), [expected], 1e-6);
  });

  it('takes a new unit, a known one or a place', async () => {
    const sData = XData.map(({ site, depth }) => ({ sample: site, x: depth }));
    const studyDesign = XData.map(({ site }) => ({ site, sample: site }));
    const factor = {
      'Lambda.0': [
        [1, 1, 2],
        [1, 0],
      ],
      'Eta.0': [[1, 9], times(9, () => 2)],
      'alpha.0': [[1], [1]],
    };
    const fit = await fitOf(
      { studyDesign, ranLevels: { sample: { sData, nfMin: 1, nfMax: 1 } } },
      factor,
      4000,
    );
    const shift = async (options) => {
      const [
        {
          mean: [centre],
          lower,
          upper,
        },
      ] = (await fit.gradient({ covariate: 'depth', values: [1], ...options })).species;
      return [centre - linear(1, 11, true)[0], (mean(upper) - mean(lower)) / 2 / 1.96];
    };
    near(await shift({}), [0, 1], 0.07);
    near(await shift({ units: { sample: 's3' } }), [2, 0], 1e-6);
    near(await shift({ coordinates: { sample: [10] } }), [2 / Math.E, Math.sqrt(1 - Math.exp(-2))], 0.07);
    const placed = (x) => fit.gradient({ covariate: 'depth', values: [1], coordinates: { sample: [x] } });
    assert.deepEqual((await placed(4.5)).warnings, []);
    assert.match((await placed(60)).warnings[0], /coordinates.sample: 60 is outside the range of "x"/);
    await rejects(shift({ coordinates: { sample: [1, 2] } }), /coordinates.sample has 2 values/);
    await rejects(shift({ units: { plot: 's3' } }), /no level "plot"/);
  });

  it('follows a date in whole days, and takes dates for its values', async () => {
    const day = ['2021-05-01', '2021-05-04', '2021-05-11'];
    const model = hmsc({ Y: { a: [1, 2, 4] }, XData: { day, x: [3, 1, 2] }, XFormula: '~ day + x' });
    const first = Date.UTC(2021, 4, 1) / 86_400_000;
    const fit = await constantFit(model, 2, {
      Beta: [
        [3, 1],
        [-first, 1, 0],
      ],
    });
    const result = await fit.gradient({ covariate: 'day', points: 4 });
    assert.deepEqual(result.toTable().column('day').slice(0, 4), [day[0], day[1], '2021-05-08', day[2]]);
    near(result.species[0].mean, [0, 3, 7, 10], 1e-6);
    assert.match((await fit.plot('gradient', { covariate: 'day' })).svg, />2021-05-\d\d</);
    const later = await fit.gradient({ covariate: 'x', values: [2], at: { day: '21 May 2021' } });
    near(later.species[0].mean, [20], 1e-6);
    assert.match(later.warnings[0], /2021-05-21 is outside .* 2021-05-01 to 2021-05-11/);
    await rejects(fit.gradient({ covariate: 'x', at: { day: '03/05/2021' } }), /takes a date such as/);
  });

  it('flags a mean that one draw carries off, and gives the median', async () => {
    const model = hmsc({ Y: { a: [1, 2, 4], b: [0, 3, 1] }, XData: { x: [0, 1, 2] }, distr: 'neg_binomial' });
    const fit = await madeUpFit(
      model,
      { chains: 1, samples: 41 },
      { Beta: [[2, 2], (_, draw) => [0, 0, draw === 7 ? 10 : 1, 0]], dispersion: [[2], () => [1, 1]] },
    );
    const options = { covariate: 'x', values: [0, 2] };
    const plain = await fit.gradient(options);
    assert.match(plain.warnings[0], /The mean of "a" is carried off/);
    assert.equal(plain.total.median, undefined);
    const result = await fit.gradient({ ...options, median: true });
    near([result.species[0].median, result.total.median], [1, Math.exp(2), 2, 1 + Math.exp(2)], 1e-4);
    assert.deepEqual([result.warnings, result.species[0].mean], [[], plain.species[0].mean]);
    assert.deepEqual(result.toTable().columns, ['name', 'kind', 'x', 'median', 'lower', 'upper']);
    assert.match((await fit.plot('gradient', { species: 'a' })).warnings[0], /carried off/);
    assert.deepEqual((await fit.plot('gradient', { response: 'richness' })).warnings, []);
    assert.match((await fit.plot('gradient', { species: 'a', median: true })).caption, /^Posterior medians/);
  });

  it('names what it does not know', async () => {
    const fit = await fitOf();
    await rejects(fit.gradient({ covariate: 'depht' }), /"depht".*"depth"/);
    await rejects(fit.gradient({ covariate: 'depth', at: { bed: 'rock' } }), /"bed" has no level "rock"/);
    await rejects(fit.gradient({ covariate: 'depth', at: { light: 'dim' } }), /"light" takes a number/);
    await rejects(fit.gradient({}), /covariate is missing/);
  });
});
