// What the analyses claim, on data whose truth is known.
import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { generator, names, times } from '../model/survey';
import { mean, near } from './support';

const RUN = { chains: 2, warmup: 200, samples: 200, seed: 1 };
const SPECIES = names('sp', 6);
const [TRAINING, HELD_OUT] = [150, 500];
const random = generator(3);

/** A sum of random waves, whose spectrum gives it the exponential covariance of range 3. */
const waves = times(200, () => {
  const scale = 3 * Math.abs(random.normal());
  return [random.normal() / scale, random.normal() / scale, 2 * Math.PI * random.uniform()];
});
const field = (x, y) =>
  waves.reduce((total, [u, v, phase]) => total + 0.1 * Math.cos(u * x + v * y + phase), 0);

const sites = times(TRAINING + HELD_OUT, (i) => ({
  site: `s${i}`,
  depth: random.normal(),
  x: 10 * random.uniform(),
  y: 10 * random.uniform(),
}));
const Y = sites.map(({ site, depth, x, y }) => {
  const response = (j) =>
    20 + 3 * ((j - 2) * 0.4 * depth + (j % 2 ? 1.2 : -1) * field(x, y) + 0.5 * random.normal());
  return { site, ...Object.fromEntries(SPECIES.map((name, j) => [name, response(j)])) };
});
const [training, heldOut, truth] = [sites.slice(0, TRAINING), sites.slice(TRAINING), Y.slice(TRAINING)];
const sData = training.map(({ site, x, y }) => ({ site, x, y }));
const LEVELS = {
  plain: {},
  Full: { sData, sMethod: 'Full' },
  NNGP: { sData, sMethod: 'NNGP' },
  GPP: {
    sData,
    sMethod: 'GPP',
    sKnot: times(36, (k) => ({ x: 0.8 + 1.7 * (k % 6), y: 0.8 + 1.7 * Math.floor(k / 6) })),
  },
};

const overCells = (value, species = SPECIES) =>
  mean(truth.flatMap((row, i) => species.map((name) => value(row[name], i, SPECIES.indexOf(name)))));
const errorOf = (prediction, species) =>
  Math.sqrt(overCells((y, i, j) => (y - prediction.mean[i][j]) ** 2, species));
const coverage = ({ lower, upper }, species) =>
  overCells((y, i, j) => Number(y >= lower[i][j] && y <= upper[i][j]), species);

describe('predictions of simulated data', () => {
  const fits = {};
  const predictive = (name, options) =>
    fits[name].predict({ XData: heldOut, type: 'response', interval: 0.9, ...options });

  before(async () => {
    for (const [name, level] of Object.entries(LEVELS)) {
      fits[name] = await hmsc({
        Y: Y.slice(0, TRAINING),
        XData: training,
        XFormula: '~ depth',
        YScale: true,
        studyDesign: training.map(({ site }) => ({ site, sample: site })),
        ranLevels: { sample: { ...level, nfMin: 1, nfMax: 1 } },
      }).sample(RUN);
    }
  });

  for (const name of Object.keys(LEVELS)) {
    it(`cover close to 90% of held-out values with 90% intervals (${name})`, async () => {
      near(coverage(await predictive(name)), 0.9, 0.035);
    });
  }

  it('are better with kriging than without space', async () => {
    const plain = errorOf(await predictive('plain'));
    for (const name of ['Full', 'NNGP', 'GPP'])
      assert.ok(errorOf(await predictive(name)) < 0.85 * plain, name);
  });

  it('are better given other species, and still cover', async () => {
    const [Yc, rest] = [truth.map(({ site, sp1, sp2, sp3 }) => ({ site, sp1, sp2, sp3 })), SPECIES.slice(3)];
    const conditional = await predictive('plain', { Yc, maxDraws: 200, steps: 1 });
    assert.ok(errorOf(conditional, rest) < 0.7 * errorOf(await predictive('plain'), rest));
    near(coverage(conditional, rest), 0.9, 0.035);
  });

  it('are foretold by cross-validation, which treats a held-out unit as new', async () => {
    const short = { folds: 3, chains: 1, warmup: 100, samples: 100 };
    const error = ({ measures }) => mean(measures[0].values);
    const [plain, kriged] = await Promise.all(
      ['plain', 'NNGP'].map(async (name) => error(await fits[name].crossValidate(short))),
    );
    near(plain / errorOf(await predictive('plain')), 1, 0.12);
    // A fold has only two thirds of the places to krige from.
    near(kriged / errorOf(await predictive('NNGP')), 1.1, 0.12);
    assert.ok(kriged < 0.9 * plain);
    assert.ok(error(await fits.plain.evaluate()) < 0.6 * plain);
    assert.ok(error(await fits.plain.crossValidate({ ...short, speciesFolds: 2, steps: 1 })) < 0.7 * plain);
  });

  it('show the field in the means of the spatial factor', async () => {
    const {
      factors: [{ scores, spatialSupport }],
      coordinates,
    } = await fits.Full.spatialFactors();
    const actual = coordinates[0].values.map((x, i) => field(x, coordinates[1].values[i]));
    const centred = (values) => values.map((value) => value - mean(values));
    const product = (a, b) => mean(centred(a).map((value, i) => value * b[i]));
    assert.ok(product(scores, actual) ** 2 > 0.85 * product(scores, scores) * product(actual, actual));
    assert.ok(spatialSupport > 0.95);
  });
});

describe('predictive checks', () => {
  it('catch zeros that a Poisson model cannot give, and report the data as they are', async () => {
    const counts = times(40, (i) => ({
      a: i % 2 === 0 ? 0 : 8 + (i % 5),
      b: i < 4 ? null : [2, 3, 4, 1, 5, 3][i % 6],
    }));
    const { community, species, richness } = await (
      await hmsc({ Y: counts, distr: 'poisson' }).sample(RUN)
    ).predictiveChecks();
    const find = (checks, statistic, name) =>
      checks.find((check) => check.statistic === statistic && check.species === name);
    near(find(community, 'share of zeros').observed, 20 / 76, 1e-12);
    assert.deepEqual(
      richness.map(({ observed }) => observed),
      [2, 20, 18],
    );
    assert.ok(find(community, 'share of zeros').pValue < 0.01);
    assert.ok(find(species, 'prevalence', 'a').pValue > 0.99);
    near(find(species, 'mean', 'b').pValue, 0.5, 0.3);
  });
});
