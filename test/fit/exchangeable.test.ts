// What a fit shows of factors that turn freely.
import { fittedModelIn } from '../../src/api/fit';
import { siteDrawsOf } from '../../src/fit/fitted-model';
import assert from 'node:assert/strict';
import { community, hmsc } from '../../src';
import { near, sum } from '../analysis/support';
import { definitionOf, quantityOf } from '../helpers/contents';
import { fitOfKind } from '../helpers/model-kinds';
import { generator, times } from '../model/survey';

const random = generator(3);
const LOADINGS = [2, 1.5, -1, -1.5, 0];
const data = times(40, (i) => ({ site: `s${i}`, x: i }));
const field = data.map(({ x }) => Math.SQRT2 * Math.sin(x / 3));
const Y = data.map(({ site }, i) => ({
  site,
  ...Object.fromEntries(LOADINGS.map((loading, j) => [`sp${j}`, loading * field[i] + 0.3 * random.normal()])),
}));

function correlation(a, b) {
  const [x, y] = [a, b].map((values) => values.map((value) => value - sum(values) / values.length));
  const dot = (u, v) => sum(u.map((value, i) => value * v[i]));
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

describe('a fit with exchangeable factors', () => {
  let fit;
  before(async () => {
    // More factors than species leave some with no axis to turn to.
    const model = community({ Y, data, formula: '~ gp(x)', family: 'normal', residual: false, nf: 6 });
    fit = await model.sample({ chains: 2, warmup: 150, samples: 60, siteThin: 3, seed: 1, threads: 1 });
  });

  it('shows the main pattern as the first factor, in every chain', async () => {
    const meansOf = (name) => Array.from(fit.summary(name).column('mean'), Number);
    const loadings = meansOf('Lambda').slice(0, 5);
    const scores = meansOf('Eta').filter((_, at) => at % 6 === 0);
    assert.ok(Math.abs(correlation(loadings, LOADINGS)) > 0.98);
    assert.ok(Math.abs(loadings[0]) > 0.5);
    assert.ok(Math.sign(loadings[0]) * correlation(scores, field) > 0.95);
    const { factors, sharedRange } = await fit.spatialFactors();
    assert.ok(Math.abs(correlation(factors[0].scores, field)) > 0.95);
    near(sharedRange.mean, meansOf('alpha')[0], 0.2 * sharedRange.mean);
  });

  it('turns loadings and scores together, so that their product is that of the stored draws', () => {
    const [lambda, eta] = [fit.draws('Lambda'), fit.draws('Eta')];
    const [storedLambda, storedEta] = [quantityOf(fit, 'Lambda.0').values, quantityOf(fit, 'Eta.0').values];
    assert.notDeepEqual(lambda.values, storedLambda);
    siteDrawsOf(fittedModelIn(fit)).forEach((draw, kept) => {
      const [unit, j] = [kept % 40, kept % 5];
      const shown = sum(
        times(6, (h) => eta.values[(kept * 40 + unit) * 6 + h] * lambda.values[(draw * 6 + h) * 5 + j]),
      );
      const stored = sum(
        times(6, (h) => storedEta[(kept * 6 + h) * 40 + unit] * storedLambda[(draw * 6 + h) * 5 + j]),
      );
      near(shown, stored, 1e-4);
    });
  });

  it('has one range for the level, beside one for each factor of a ranked level', async () => {
    const mixed = await fitOfKind('exchangeable and ranked ranges');
    const names = (...parameters) => mixed.summary(...parameters).column('parameter');
    assert.deepEqual(names('alpha'), ['alpha[sample]', 'alpha[plot,1]', 'alpha[plot,2]']);
    const monitored = fittedModelIn(mixed).blocks.filter(
      ({ name, role }) => role && ['scale', 'alpha'].includes(name),
    );
    assert.deepEqual(
      monitored.map(({ name, level }) => `${name} ${level}`),
      ['scale sample', 'alpha sample'],
    );
    assert.throws(() => mixed.draws('alpha'), /Give the option level/);
    assert.equal((await fitOfKind('a formula')).draws('scale').shape.at(-1), 3);
  });
});

describe('an exchangeable level of hmsc()', () => {
  const level = (options) =>
    definitionOf(
      hmsc({ Y, studyDesign: data.map(({ site }) => ({ site, plot: site })), ranLevels: { plot: options } }),
    ).spec.levels[0];
  const prior = 'exchangeable';

  it('refuses the options of the other prior by name', () => {
    for (const key of ['a1', 'b1', 'a2', 'b2', 'nfMin', 'nfMax'])
      assert.throws(() => level({ prior, [key]: 2 }), new RegExp(`ranLevels.plot.${key} has no effect`));
    assert.throws(() => level({ prior, xData: data }), /ranLevels.plot.xData cannot be used/);
    assert.throws(() => level({ prior, nu: [3, 4] }), /ranLevels.plot.nu is a list/);
    assert.throws(() => level({ prior, scale: 'uniform(-2, -1)' }), /ranLevels.plot.scale.*no mass above 0/);
    assert.throws(() => level({ nf: 2 }), /ranLevels.plot.nf has no effect/);
  });

  it('has ranges from within a tight cluster up to the whole survey, by coordinates or distances', () => {
    const places = data.map(({ site, x }) => ({ site, x: 1e6 * (x % 2) + 5 * x }));
    const distMat = places.map((a) => ({
      site: a.site,
      ...Object.fromEntries(places.map((b) => [b.site, Math.abs(a.x - b.x)])),
    }));
    const { grid } = level({ prior, sData: places }).space;
    assert.ok(grid[0] > 0 && grid[0] <= 10 && grid.at(-1) > 5e5);
    assert.ok(grid.every((range, k) => k === 0 || range < 1.3 * grid[k - 1]));
    near([...level({ prior, distMat }).space.grid], [...grid], 1e-3);
  });
});
