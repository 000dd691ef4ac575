import assert from 'node:assert/strict';
import { community } from '../../src';
import { moments } from '../../src/matrix';
import { definitionOf } from '../helpers/contents';
import { generator, near, times } from './survey';

const RUN = { seed: 1, chains: 1, warmup: 200, samples: 200, threads: 1 };
const { normal } = generator(3);
const data = { depth: times(60, normal), reads: times(60, () => 1e9 * Math.exp(normal() / 4)) };
const threeSpecies = (cell) => Object.fromEntries(['a', 'b', 'c'].map((name) => [name, times(60, cell)]));
const counts = threeSpecies((i) =>
  Math.round(30 * Math.exp(data.depth[i] + normal() / 2) * (data.reads[i] / 1e9)),
);
const meanOf = (fit, name, ...labels) => moments(Float64Array.from(fit.draws(name).cell(...labels))).mean;

describe("community()'s default priors", () => {
  const speciesOf = (family, priors) =>
    definitionOf(community({ Y: counts, data, formula: '~ depth', family, priors })).spec.species[0];

  it("pool each of a family's parameters, unless its prior is given", () => {
    for (const [family, parameter, own] of [
      ['normal', 'dispersion', { aSigma: 2 }],
      ['lognormal poisson', 'dispersion', { bSigma: 2 }],
      ['neg_binomial', 'dispersion', { kappa: 'gamma(2, 1)' }],
      ['zi_poisson', 'zeroInflation', { zi: 'beta(1, 4)' }],
    ]) {
      assert.ok(speciesOf(family)[parameter].scale, family);
      assert.equal(speciesOf(family, own)[parameter].scale, undefined, family);
    }
    assert.ok(
      speciesOf('neg_binomial', { kappa: 'gamma(2, 2)', kappaScale: 'gamma(2, 1)' }).dispersion.scale,
    );
  });

  it('hold the sigma of a normal species that was found at few sites, and say so', () => {
    const Y = { common: times(60, normal), once: times(60, (i) => (i === 7 ? 3 : 0)) };
    const options = { Y, data, formula: '~ depth', family: 'normal' };
    const shapes = (model) =>
      definitionOf(model).spec.species.map((each) => each.dispersion.prior.parameters[0]);
    assert.deepEqual(shapes(community(options)), [3, 60]);
    assert.match(community(options).notes.join(), /variance of 1 species comes from a few sites \("once"\)/);
    assert.deepEqual(shapes(community({ ...options, priors: { aSigma: 2 } })), [2, 2]);
  });

  it('pass factorNu on to the level that it names', () => {
    const priors = { factorNu: { residual: 3 } };
    const definition = definitionOf(
      community({ Y: counts, data, formula: '~ depth', family: 'poisson', priors }),
    );
    assert.equal(definition.spec.levels[0].loadings.factorNu, 3);
    assert.ok(definition.priors.some(({ text }) => text.includes('factorNu = 3')));
  });

  it('leave the mean intercept free, even for three species and a large offset', async () => {
    const formula = '~ depth + offset(log(reads))';
    const fit = await community({ Y: counts, data, formula, family: 'neg_binomial' }).sample(RUN);
    near([meanOf(fit, 'Gamma', '(Intercept)', '(Intercept)')], [Math.log(30 / 1e9)], 0.6);
    near([meanOf(fit, 'Beta', 'depth', 'a')], [1], 0.25);
  });

  it('suit normal species of very different units together, and report in those units', async () => {
    const plain = threeSpecies((i) => data.depth[i] + normal() / 2);
    const Y = { a: plain.a.map((y) => 3e4 + 1e3 * y), b: plain.b.map((y) => y / 1e4), c: plain.c };
    const model = community({ Y, data, formula: '~ depth', family: 'normal' });
    assert.deepEqual(model.warnings, []);
    const fit = await model.sample(RUN);
    const slope = (name) => meanOf(fit, 'Beta', 'depth', name);
    near([slope('a') / 1e3, slope('b') * 1e4, slope('c')], [1, 1, 1], 0.25);
    const unexplained = meanOf(fit, 'sigma', 'a') + meanOf(fit, 'Omega', 'residual', 'a', 'a');
    near([unexplained / 1e6], [0.25], 0.15);
  });
});
