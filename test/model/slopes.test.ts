import assert from 'node:assert/strict';
import { community, hmsc, loadFit } from '../../src';
import { definitionOf } from '../helpers/contents';
import { generator, refuses, times } from './survey';

const random = generator(3);
const SLOPES = times(12, (plot) => (plot - 5.5) / 3.5);
const data = times(144, (i) => ({
  plot: `p${i % 12}`,
  depth: 50 + 10 * random.normal(),
  area: i % 12,
  soil: ['clay', 'sand'][i % 5 < 2 ? 0 : 1],
}));
// The slopes of a and b vary together, and those of c against them.
const LOADINGS = { a: 1, b: 1, c: -1 };
const Y = data.map(({ depth }, i) =>
  Object.fromEntries(
    Object.entries(LOADINGS).map(([name, loading]) => [
      name,
      (loading * SLOPES[i % 12] * (depth - 50)) / 10 + 0.2 * random.normal(),
    ]),
  ),
);
const build = (formula, more = {}) =>
  community({ Y, data, formula, family: 'normal', residual: false, ...more });
const levelsOf = (formula) =>
  build(formula)
    .toJSON()
    .levels.map(({ name }) => name);
const close = (found, wanted, within) =>
  assert.ok(Math.abs(found - wanted) <= within, `${found} is not ${wanted}`);

describe('random slopes', () => {
  let fit;
  before(async () => {
    const sampled = await build('~ depth + (1 + depth | plot)').sample({
      seed: 1,
      chains: 2,
      warmup: 150,
      samples: 150,
    });
    fit = await loadFit(await sampled.toBytes());
  });
  const predicted = async (options, species = 'a') => (await fit.predict(options)).toTable().column(species);

  it('are written as in lme4', () => {
    assert.deepEqual(levelsOf('~ (0 + depth | plot)'), ['depth | plot']);
    assert.deepEqual(levelsOf('~ (log(depth) || plot)'), ['plot', 'log(depth) | plot']);
    assert.deepEqual(levelsOf('~ (depth - 1 | soil/plot)'), ['depth | soil', 'depth | soil:plot']);
  });

  it('centre their variable only beside an intercept, and say so', () => {
    assert.match(build('~ (1 | plot) + (0 + depth | plot)').notes.join(), /counted from the mean of (49|50)/);
    assert.match(build('~ (0 + depth | plot)').notes.join(), /counted from 0/);
  });

  it('are the same levels in hmsc()', () => {
    const level = { prior: 'exchangeable', nu: 30, factorNu: 2 } as const;
    const ranLevels = { plot: level, sloped: { ...level, grouping: 'plot', slope: 'depth' } };
    const { spec } = definitionOf(hmsc({ Y, XData: data, XFormula: '~ 1', studyDesign: data, ranLevels }));
    const wanted = definitionOf(build('~ (depth | plot)')).spec;
    assert.deepEqual([spec.levels, spec.slopes], [wanted.levels, wanted.slopes]);
  });

  it("predict with a known group's slope, and with the mean slope in a new one", async () => {
    const found = await predicted({ data: { plot: ['p0', 'p0', 'p11', 'new'], depth: [70, 30, 70, 70] } });
    [2 * SLOPES[0], -2 * SLOPES[0], 2 * SLOPES[11], 0].forEach((wanted, i) => close(found[i], wanted, 0.45));
  });

  it("learn a new group's slope from other species, at each site's own value", async () => {
    const found = await predicted({
      data: { plot: ['new', 'new', 'new'], depth: [70, 30, 60] },
      Yc: { b: [2, -2, null] },
    });
    [2, -2, 1].forEach((wanted, i) => close(found[i], wanted, 0.4));
  });

  it('enter associations, the variance partition, gradients and folds', async () => {
    const { mean } = fit.associations('depth | plot');
    assert.ok(mean[0][1] > 0.9 && mean[0][2] < -0.9);
    const { components } = await fit.variancePartition();
    assert.ok(components.find(({ name }) => name === 'Random: depth | plot').meanShare > 0.8);
    const gradient = await fit.gradient({ covariate: 'depth', units: { 'depth | plot': 'p11' } });
    const along = gradient.species[0].mean;
    close((along.at(-1) - along[0]) / (gradient.values.at(-1) - gradient.values[0]), SLOPES[11] / 10, 0.03);
    assert.ok((await fit.crossValidate({ folds: 2 })).toTable().column('R2')[0] > 0.85);
  });

  it('need their variable at new sites, also where it is no fixed effect', async () => {
    const alone = await build('~ (depth | plot)').sample({ seed: 1, chains: 1, warmup: 60, samples: 20 });
    const prediction = await alone.predict({ data: { plot: ['p11', 'p11'], depth: [170, null] } });
    assert.ok(prediction.toTable().column('a')[0] > 10);
    assert.match(prediction.warnings.join(), /"depth" is missing at 1 site/);
    assert.match(prediction.warnings.join(), /"depth" is outside its fitted range/);
    await assert.rejects(alone.predict({ data: { plot: ['p1'] } }), /uses "depth"/);
  });

  it('refuse or warn of what has no slope', () => {
    refuses(() => build('~ (0 + soil | plot)'), /"soil" is a factor/);
    refuses(() => build('~ (poly(depth, 2) | plot)'), /only single variables/);
    refuses(() => build('~ (0 | plot)'), /lets nothing vary/);
    refuses(() => build('~ (0 + I(0 * depth) | plot)'), /the same at every site/);
    refuses(() => build('~ (depth | plot) + (0 + depth | plot)'), /\(0 \+ depth \| plot\) twice/);
    refuses(() => build('~ (0 + dept | plot)'), /uses "dept"/);
    refuses(() => hmsc({ Y, studyDesign: data, ranLevels: { plot: { slope: 'depth' } } }), /read from XData/);
    assert.match(build('~ (area | plot)').warnings.join(), /"area" is constant within each unit/);
  });
});
