// Family parameters that are pooled over species, and priors that are free of the responses' units.
import assert from 'node:assert/strict';
import { hmsc } from '../../../src/api/front-ends';
import { moments } from '../../../src/matrix';
import { definitionOf } from '../../helpers/contents';
import { BASE, generator, keyed, list, names, near, refuses, times } from '../survey';

const RUN = { seed: 1, chains: 1, warmup: 100, samples: 100, threads: 1 };
const mean = (values) => moments(Float64Array.from(values)).mean;
const SCALE = 'inv_gamma(2, 0.5)';

describe('pooled family parameters', () => {
  const { normal, uniform } = generator(1);

  it('report a scale for each family, which is near the values of its species', async () => {
    const Y = {
      rare: times(60, () => Math.floor(2 * uniform())),
      ...Object.fromEntries(names('sp', 8).map((name) => [name, times(60, () => 3 * normal())])),
      common: times(60, () => Math.floor(Math.exp(1 + normal()))),
      patchy: times(60, () => Math.floor(4 * uniform() ** 2)),
    };
    const distr = ['neg_binomial', ...times(8, () => 'normal'), 'lognormal poisson', 'zi_poisson'];
    const priors = { sigmaScale: SCALE, kappaScale: 'lognormal(6, 0.01)', ziScale: 'lognormal(-3, 0.01)' };
    const fit = await hmsc({ Y, distr, priors }).sample(RUN);
    const logMean = (name, family) => mean(fit.draws(name).cell(family).map(Math.log));
    near([logMean('sigmaScale', 'normal')], [Math.log(9)], 0.5);
    near([logMean('sigmaScale', 'lognormal poisson')], [Math.log(0.6)], 1);
    near([logMean('kappaScale', 'neg_binomial'), logMean('ziScale', 'zi_poisson')], [6, -3], 0.05);
  });

  it('are not dragged to 0 by species that have one value throughout', async () => {
    const Y = { a: times(60, normal), b: times(60, normal), c: times(60, () => 0), d: times(60, () => 0.1) };
    const fit = await hmsc({ Y, priors: { sigmaScale: SCALE } }).sample(RUN);
    near([mean(fit.draws('sigmaScale').values)], [1], 0.6);
  });

  it('are described, and refused where they have no effect or no mass', () => {
    const { priors } = definitionOf(hmsc({ ...BASE, distr: 'neg_binomial', priors: { kappaScale: SCALE } }));
    assert.deepEqual(priors.slice(-2), [
      { name: 'kappa', text: 'kappaScale × lognormal(0, 1)' },
      { name: 'kappaScale', text: SCALE },
    ]);
    for (const key of ['sigmaScale', 'kappaScale', 'ziScale'])
      refuses(() => hmsc({ ...BASE, priors: { [key]: SCALE } }), new RegExp(`priors.${key} has no effect`));
    refuses(
      () => hmsc({ ...BASE, distr: 'normal', priors: { sigmaScale: 'uniform(-2, -1)' } }),
      /priors.sigmaScale/,
    );
  });
});

describe('priors for intercepts and slopes', () => {
  const diagonals = (options) => {
    const priors = { UGamma: { intercept: 9, slopes: 2 }, V0: { intercept: 5, slopes: 1 } };
    const { gammaCovariance, scale } = definitionOf(hmsc({ ...BASE, priors, ...options })).spec.fixed.prior;
    return [gammaCovariance, scale].map(({ rows, values }) =>
      list(values).filter((_, at) => at % (rows + 1) === 0),
    );
  };

  it("take a trait's effect on the intercept for a slope", () => {
    assert.deepEqual(diagonals({ XFormula: '~ depth', TrData: { mass: [1, 2, 4] } }), [
      [9, 2, 2, 2],
      [5, 1],
    ]);
  });

  it('take the levels of a factor for intercepts where it stands in for one', () => {
    assert.deepEqual(diagonals({ XFormula: '~ 0 + depth + soil' }), [
      [2, 9, 9],
      [1, 5, 5],
    ]);
  });
});

describe('YScale: "priors"', () => {
  const { normal } = generator(2);
  const SITES = 32;
  const XData = { x: times(SITES, normal), soil: times(SITES, (i) => (i % 3 ? 'clay' : 'sand')) };
  const shared = times(SITES, normal);
  // In binary fractions, so that a change of units by a power of 2 rounds nothing, and the chains stay the same.
  const species = (slope) =>
    times(SITES, (i) => Math.round(2 ** 14 * (slope * XData.x[i] + shared[i] + normal())) / 2 ** 14);
  const Y = { a: species(1), b: species(-1), c: species(0.3), d: species(0) };
  const modelOf = (options) =>
    hmsc({
      Y,
      XData,
      XFormula: '~ x',
      TrData: keyed('TrData', Object.keys(Y), { mass: [4, 1, 3, 2] }),
      studyDesign: { site: names('s', SITES) },
      ranLevels: { site: { nfMin: 2, nfMax: 2 } },
      YScale: 'priors',
      priors: { sigmaScale: SCALE },
      ...options,
    });
  const inOtherUnits = (shift) => ({ ...Y, a: Y.a.map((value) => 1024 * value + shift) });
  const fitBoth = (shift, options = {}) =>
    Promise.all([Y, inOtherUnits(shift)].map((each) => modelOf({ ...options, Y: each }).sample(RUN)));
  const expectedOfA = async (fit) => (await fit.predict()).mean.map(([a]) => a);
  const SHIFT = 4096;
  const back = (value) => (value - SHIFT) / 1024;

  it("gives parameters in the responses' own units, and the same findings in any", async () => {
    const [plain, other] = await fitBoth(SHIFT);
    const compare = (parameter, labels, convert) =>
      near(
        other
          .draws(parameter)
          .cell(...labels)
          .map(convert),
        plain.draws(parameter).cell(...labels),
        1e-4,
      );
    compare('Beta', ['(Intercept)', 'a'], back);
    compare('Beta', ['x', 'a'], (value) => value / 1024);
    compare('Beta', ['x', 'b'], (value) => value);
    compare('Omega', ['site', 'a', 'b'], (value) => value / 1024);
    compare('sigma', ['a'], (value) => value / 1024 ** 2);
    compare('Gamma', ['x', 'mass'], (value) => value);
    near([mean(plain.draws('Beta').cell('x', 'a'))], [1], 0.5);
    near((await expectedOfA(other)).map(back), await expectedOfA(plain), 1e-4);
    for (const finding of [
      async (fit) => (await fit.traitR2()).R2T,
      async (fit) => (await fit.ordination()).axes[0].scores,
      async (fit) => (await fit.variancePartition()).components[0].shares,
    ])
      near(await finding(other), await finding(plain), 1e-4);
    assert.deepEqual(definitionOf(other).warnings, []);
  });

  it('lets a factor carry the means where there is no intercept', async () => {
    const [plain, other] = await fitBoth(SHIFT, { XFormula: '~ 0 + soil + x' });
    near((await expectedOfA(other)).map(back), await expectedOfA(plain), 1e-4);
  });

  it('only scales where nothing can carry them', async () => {
    const [plain, other] = await fitBoth(0, { XFormula: '~ 0 + x' });
    assert.deepEqual(list(definitionOf(other).spec.standardisation.centres), [0, 0, 0, 0]);
    near(
      (await expectedOfA(other)).map((value) => value / 1024),
      await expectedOfA(plain),
      1e-4,
    );
  });

  it("takes an offset in the responses' units", async () => {
    const offsets = times(SITES, (i) => 50 + 10 * i);
    const shifted = Object.entries(Y).map(([name, values]) => [name, values.map((y, i) => y + offsets[i])]);
    const fit = await modelOf({ Y: Object.fromEntries(shifted), Loff: { offsets } }).sample(RUN);
    near(
      [mean(fit.draws('Beta').cell('(Intercept)', 'a')), mean(fit.draws('Beta').cell('x', 'a'))],
      [0, 1],
      0.6,
    );
  });

  it('holds in the folds of a cross-validation', async () => {
    const [plain, other] = await fitBoth(SHIFT);
    const measures = async (fit) =>
      (await fit.crossValidate({ folds: 2, seed: 1, threads: 1 })).toTable().column('R2');
    // Only within Monte Carlo error, since the factors of new sites are drawn.
    near(await measures(other), await measures(plain), 0.06);
  });

  it('leaves other families and fixed variances alone, and copes with a constant species', () => {
    const mixed = { a: Y.a, b: Y.b.map((y) => Number(y > 0)), c: Y.c, d: times(SITES, () => -7) };
    const distr = [
      [1, 0],
      [2, 0],
      [1, 1],
      [1, 1],
    ];
    const { centres, scales } = definitionOf(modelOf({ Y: mixed, distr })).spec.standardisation;
    const c = moments(Float64Array.from(Y.c));
    near([...centres, ...scales], [0, 0, c.mean, -7, 1, 1, c.sd, 7]);
  });
});
