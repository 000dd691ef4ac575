import assert from 'node:assert/strict';
import { gllvm, hmsc } from '../../src';
import { definitionOf } from '../helpers/contents';
import { classicOf } from '../helpers/model-kinds';
import { rejects, times } from '../model/survey';
import { constantFit, dot, drawsAt, mean, near, phi, sd, solve, sum } from './support';

const DRAWS = 4000;
const Y = times(4, (i) => ({ site: `s${i}`, a: i % 2, b: i >> 1, c: Number(i === 0) }));
const studyDesign = Y.map(({ site }, i) => ({ site, sample: site, plot: `p${i % 2}` }));
const one = { nfMin: 1, nfMax: 1 };
const INTERCEPTS = [0.3, -0.5, 0];
const LOADINGS = [2, -1.5, 1];

/** Species c has the predictor η, so its draws show what a and b say of η. */
const oneFactor = (model, more = {}) =>
  constantFit(model, DRAWS, {
    Beta: [[1, 3], INTERCEPTS],
    'Lambda.0': [[1, 1, 3], LOADINGS],
    'Eta.0': [
      [1, 4],
      [1, 2, 3, 4],
    ],
    ...more,
  });
const perSample = (options) => hmsc({ Y, studyDesign, ranLevels: { sample: one }, ...options });
const here = [{ site: 'here', sample: 'new' }];
const conditioned = (fit, Yc, more = {}) =>
  fit.predict({ studyDesign: here, Yc, type: 'linear', draws: true, ...more });

function assertMoments(draws, centre, spread) {
  near(mean(draws), centre, (4 * spread) / Math.sqrt(DRAWS), 'mean');
  near(sd(draws) / spread, 1, 0.05, 'sd');
}

function assertFollows(draws, logDensity) {
  const grid = times(4001, (k) => (k - 2000) / 250);
  const heights = grid.map(logDensity);
  const top = Math.max(...heights);
  const weights = heights.map((height) => Math.exp(height - top));
  const centre = dot(weights, grid) / sum(weights);
  assertMoments(
    draws,
    centre,
    Math.sqrt(
      dot(
        weights,
        grid.map((x) => (x - centre) ** 2),
      ) / sum(weights),
    ),
  );
}

/** A target with variance `variance`, and the covariances `shared` with observations of covariance `among`. */
function assertGaussian(draws, { centre, variance, shared, among, residuals }) {
  const weights = solve(among, shared);
  assertMoments(draws, centre + dot(weights, residuals), Math.sqrt(variance - dot(weights, shared)));
}

const predictor = (j, score) => INTERCEPTS[j] + LOADINGS[j] * score;

describe('prediction given Yc', () => {
  it('matches quadrature for probit, whose posterior is skewed', async () => {
    const prediction = await conditioned(await oneFactor(perSample({ distr: 'probit' })), [{ a: 1, b: 0 }]);
    const logDensity = (x) => Math.log(phi(predictor(0, x)) * phi(-predictor(1, x))) - (x * x) / 2;
    assertFollows(drawsAt(prediction, 0, 2), logDensity);
  });

  for (const count of [0, 3, 5000]) {
    it(`matches quadrature for a Poisson count of ${count}`, async () => {
      const fit = await oneFactor(gllvm({ Y, family: 'poisson', D: 1 }), { 'sigma_L.0': [[], [1]] });
      const prediction = await conditioned(fit, [{ a: count, b: null }]);
      assertFollows(
        drawsAt(prediction, 0, 2),
        (x) => count * predictor(0, x) - Math.exp(predictor(0, x)) - (x * x) / 2,
      );
    });
  }

  it('respects a prior on the scores that is not normal', async () => {
    const model = gllvm({ Y, family: 'bernoulli', D: 1, prior: { LV: 'double_exponential(0.5, 0.7)' } });
    const fit = await oneFactor(model, { 'sigma_L.0': [[], [1]] });
    const logPrior = (x) => -Math.abs(x - 0.5) / 0.7;
    assertFollows(drawsAt(await conditioned(fit, undefined), 0, 2), logPrior);
    const logDensity = (x) =>
      logPrior(x) - Math.log1p(Math.exp(predictor(0, x))) - Math.log1p(Math.exp(-predictor(1, x)));
    assertFollows(drawsAt(await conditioned(fit, [{ a: 0, b: 1 }]), 0, 2), logDensity);
  });

  it('is exact for normal data in nested units, also at a site with no record', async () => {
    const [ofPlot, noise] = [[1, 0.5, -2], 0.01];
    const fit = await oneFactor(hmsc({ Y, studyDesign, ranLevels: { sample: one, plot: one } }), {
      'Lambda.1': [[1, 1, 3], ofPlot],
      'Eta.1': [
        [1, 2],
        [0, 0],
      ],
      dispersion: [[3], [noise, noise, noise]],
    });
    const records = [1.5, 2.5, null];
    const design = records.map((_, i) => ({ site: `n${i}`, sample: `n${i}`, plot: 'new' }));
    const prediction = await conditioned(
      fit,
      records.map((a) => ({ a })),
      { studyDesign: design },
    );
    const covariance = (i, j, k, l) => ofPlot[j] * ofPlot[l] + (i === k ? LOADINGS[j] * LOADINGS[l] : 0);
    for (const site of [0, 2]) {
      assertGaussian(drawsAt(prediction, site, 2), {
        centre: 0,
        variance: covariance(site, 2, site, 2),
        shared: [0, 1].map((i) => covariance(site, 2, i, 0)),
        among: [0, 1].map((i) => [0, 1].map((k) => covariance(i, 0, k, 0) + (i === k ? noise : 0))),
        residuals: [0, 1].map((i) => records[i] - INTERCEPTS[0]),
      });
    }
  });

  it('matches quadrature for probit in nested units', async () => {
    const model = hmsc({ Y, studyDesign, distr: 'probit', ranLevels: { sample: one, plot: one } });
    const fit = await oneFactor(model, {
      'Lambda.0': [
        [1, 1, 3],
        [2, 0, 0],
      ],
      'Lambda.1': [
        [1, 1, 3],
        [1.5, 0, 1],
      ],
      'Eta.1': [
        [1, 2],
        [0, 0],
      ],
    });
    const records = [1, 1, 1, 0, 1];
    const design = records.map((_, i) => ({ site: `n${i}`, sample: `n${i}`, plot: 'new' }));
    const prediction = await conditioned(
      fit,
      records.map((a) => ({ a })),
      { studyDesign: design },
    );
    const presence = (x) => phi((INTERCEPTS[0] + 1.5 * x) / Math.sqrt(1 + 2 * 2));
    assertFollows(
      drawsAt(prediction, 0, 2),
      (x) => Math.log(presence(x) ** 4 * (1 - presence(x))) - (x * x) / 2,
    );
  });

  it('starts from the kriged prior, and takes Yc on the original scale', async () => {
    const sData = Y.map(({ site }, i) => ({ sample: site, x: 1000 * i }));
    const model = perSample({
      Y: Y.map((row) => ({ ...row, a: 100 + 20 * row.a })),
      YScale: true,
      ranLevels: { sample: { ...one, sData } },
    });
    const fit = await oneFactor(model, { 'alpha.0': [[1], [2]], dispersion: [[3], [1, 1, 1]] });
    const prediction = await conditioned(fit, [{ a: 90 }], {
      coordinates: { sample: [{ sample: 'new', x: 1 }] },
    });
    const { centres, scales } = definitionOf(model).responseScaling;
    const [centre, variance] = [Math.exp(-0.5), 1 - Math.exp(-1)];
    assertGaussian(
      drawsAt(prediction, 0, 2).map((value) => (value - centres[2]) / scales[2]),
      {
        centre,
        variance,
        shared: [LOADINGS[0] * variance],
        among: [[LOADINGS[0] ** 2 * variance + 1]],
        residuals: [(90 - 110) / scales[0] - predictor(0, centre)],
      },
    );
  });

  it("is exact for classic HMSC's random effect", async () => {
    const model = classicOf({ Y, X: Y.map((_, x) => ({ x })), Random: ['p', 'q', 'p', 'q'] }, 0.5);
    const fit = await constantFit(model, DRAWS, {
      Beta: [
        [2, 3],
        [0, 0, 0, 0, 0, 0],
      ],
      dispersion: [[3], [0.5, 0.5, 0.5]],
      paramRandom: [
        [2, 3],
        [0, 0, 0, 0, 0, 0],
      ],
      RandomVar: [[], [2]],
      RandomCommSp: [[], [0.6]],
    });
    const prediction = await fit.predict({
      XData: [{ x: 1 }],
      Yc: [[1, 2, null]],
      type: 'linear',
      draws: true,
    });
    const among = [
      [2.25, 1.2],
      [1.2, 2.25],
    ];
    assertGaussian(drawsAt(prediction, 0, 2), {
      centre: 0,
      variance: 2,
      shared: [1.2, 1.2],
      among,
      residuals: [1, 2],
    });
  });

  it('matches Yc to the sites by name, and says when it cannot matter', async () => {
    const fit = await oneFactor(perSample({ distr: 'probit' }));
    const design = ['x', 'y'].map((site) => ({ site, sample: site }));
    const Yc = [
      { site: 'y', a: 0 },
      { site: 'x', a: 1 },
    ];
    const { mean: expected, warnings } = await fit.predict({ studyDesign: design, Yc, maxDraws: 200 });
    assert.ok(expected[0][2] > expected[1][2] + 0.2);
    assert.deepEqual(warnings, []);
    assert.match((await fit.predict({ Yc: Y, maxDraws: 1 })).warnings[0], /Yc changed nothing/);
  });

  it('names what is wrong with Yc', async () => {
    const fit = await oneFactor(perSample({ distr: 'probit' }));
    await rejects(conditioned(fit, [{ zebra: 1 }]), /zebra/);
    await rejects(conditioned(fit, [{ a: 2 }]), /Yc.*"a".*0 and 1(?!.*option "species")/s);
    await rejects(conditioned(fit, [{ a: 1 }, { a: 0 }]), /Yc has 2 rows/);
  });
});
