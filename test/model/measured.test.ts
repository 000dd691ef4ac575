// Cover, biomass and classes: how they are read, what is refused, and what the fits report.
import assert from 'node:assert/strict';
import { community, hmsc } from '../../src';
import { lookOf } from '../../src/families/suggestion';
import { toTable } from '../../src/table';
import { definitionOf } from '../helpers/contents';
import { generator, keyed, list, near, refuses, rejects, SITES, times, XData } from './survey';

const modelOf = (family, columns, options = {}) =>
  community({ Y: keyed('Y', SITES, columns), data: XData, formula: '~ depth', family, ...options });
const responsesOf = (model) => list(definitionOf(model).spec.responses.values);
const RUN = { seed: 1, chains: 2, warmup: 200, samples: 400, threads: 1 };
const meansOf = (fit, name) =>
  fit
    .summary(name)
    .toJSON()
    .map(({ mean }) => mean);

describe('classes', () => {
  it('are read as Braun-Blanquet codes, of which only those that occur are kept', () => {
    const model = modelOf('ordinal', { a: ['.', 'r', '+', '1', '2a', '-'], b: [0, 5, 1, null, 0, 0] });
    assert.deepEqual(definitionOf(model).classes, ['0', 'r', '+', '1', '2a', '5']);
    assert.deepEqual(responsesOf(model), [0, 1, 2, 3, 4, 0, 0, 5, 3, NaN, 0, 0]);
    assert.match(model.notes.join(), /Braun-Blanquet codes, in the order 0 < r < \+ < 1 < 2a < 5/);
  });

  it('take a stated order, as words or as numbers', () => {
    const words = { a: ['none', 'Few', 'many', 'few', 'none', 'none'] };
    assert.deepEqual(
      responsesOf(modelOf('ordinal', words, { classes: ['none', 'few', 'many'] })),
      [0, 1, 2, 1, 0, 0],
    );
    const midpoints = { a: [0, 2.5, 37.5, 15, 0, 2.5] };
    assert.deepEqual(
      responsesOf(modelOf('ordinal', midpoints, { classes: [0, 2.5, 15, 37.5] })),
      [0, 1, 3, 2, 0, 1],
    );
    refuses(
      () => modelOf('ordinal', midpoints),
      /row "s2".*column "a": "2.5" is not the number of a class.*"classes"/,
    );
    refuses(() => modelOf('ordinal', words), /row "s1".*"none" is not a Braun-Blanquet code.*"classes"/);
    refuses(
      () => modelOf('ordinal', words, { classes: ['none', 'few'] }),
      /row "s3".*"many" is none of the classes/,
    );
  });

  it('are read alike with species as rows, and in long form', () => {
    for (const [none, low, high, classes] of [
      ['.', '+', '2'],
      ['none', 'few', 'many', ['none', 'few', 'many']],
    ]) {
      const columns = { a: [low, high, low, none, low, high], b: [high, low, none, high, low, null] };
      const expected = responsesOf(modelOf('ordinal', columns, { classes }));
      const read = (Y) => responsesOf(modelOf('ordinal', columns, { classes, Y }));
      const rows = [
        ['species', ...SITES],
        ...Object.entries(columns).map(([name, cells]) => [name, ...cells]),
      ];
      const long = SITES.flatMap((site, i) =>
        ['a', 'b'].map((species) => ({ site, species, cover: columns[species][i] })),
      ).filter(({ cover }) => cover !== none);
      assert.deepEqual(read(rows), expected);
      assert.deepEqual(read(long), expected);
      if (!classes) assert.deepEqual(read(toTable(rows, 'Y', { layout: 'transposed' })), expected);
    }
  });

  it('are refused where their order or meaning is in doubt', () => {
    const a = [0, 1, 2, 1, 0, 0];
    refuses(() => modelOf('ordinal', { a: ['+', null, '1', 'r', null, '3'] }), /empty cells and no absences/);
    refuses(() => modelOf('ordinal', { a: ['0', '2', '2a', 'r', '0', '3'] }), /2 beside its subclasses/);
    refuses(() => modelOf('ordinal', { a }, { classes: [0, 1, '1.0', 2] }), /lists "1.0" twice/);
    refuses(() => modelOf('ordinal', { a }, { classes: times(33, (k) => k) }), /from 2 to 32 classes/);
    refuses(() => modelOf('poisson', { a }, { classes: [0, 1, 2] }), /no species is ordinal/);
    refuses(() => modelOf('poisson', { a: ['0', '+', '1', '2', '0', '3'] }), /need the family "ordinal"/);
    refuses(
      () => modelOf({ a: 'ordinal', b: 'poisson' }, { a, b: ['0', '+', '1', '2', '0', '3'] }),
      /column "b": "\+" is not a number/,
    );
    assert.match(
      modelOf('ordinal', { a: [0, 1, 4, 1, 0, 0] }).warnings.join(),
      /No cell of Y is in 2 classes/,
    );
  });

  it('fit with only two, and give back their cut points with more', async () => {
    const two = await modelOf('ordinal', { a: [0, 1, 1, 0, 1, 0], b: [1, 1, 0, 0, 0, 0] }).sample(RUN);
    assert.ok(!two.parameters.includes('cuts'));
    assert.ok((await two.predict()).mean.flat().every((value) => value > 0 && value < 1));

    const { normal } = generator(5);
    const x = times(300, normal);
    const classes = ['none', 'few', 'some', 'many'];
    const score = (L) => classes[[0, 0.6, 1.8].filter((cut) => L > cut).length];
    const Y = Object.fromEntries(
      [0.5, -1, 1].map((slope, j) => [`sp${j}`, x.map((each) => score(0.5 + slope * each + normal()))]),
    );
    const fit = await hmsc({ Y, XData: { x }, distr: 'ordinal', classes }).sample(RUN);
    assert.deepEqual(
      fit
        .summary('cuts')
        .toJSON()
        .map(({ parameter }) => parameter),
      ['cuts[2]', 'cuts[3]'],
    );
    near(meansOf(fit, 'cuts'), [0.6, 1.8], 0.2);
    const at = { XData: { x: [0] } };
    const chances = await Promise.all(
      classes.map(async (each) => (await fit.predict({ ...at, class: each })).mean[0][0]),
    );
    near(chances, [0.309, 0.231, 0.363, 0.097], 0.06);
    near([chances.reduce((sum, p) => sum + p)], [1], 1e-9);
    near([chances.reduce((sum, p, k) => sum + k * p, 0)], [(await fit.predict(at)).mean[0][0]], 1e-9);
    await rejects(fit.predict({ class: 'lots' }), /the classes are "none", "few", "some"/);
    await rejects(fit.predict({ class: 'few', type: 'linear' }), /Leave type out/);
    const mixed = await modelOf(['ordinal', 'poisson'], {
      a: [0, 1, 2, 0, 1, 0],
      b: [1, 1, 0, 0, 3, 0],
    }).sample(RUN);
    const [ordinal, other] = (await mixed.predict({ class: 1 })).mean[0];
    assert.ok(ordinal > 0 && Number.isNaN(other));
    await rejects(fit.predict({ XData: { x: [0] }, Yc: { sp0: ['lots'] } }), /"lots" is none of the classes/);
  });
});

describe('cover', () => {
  const percent = { a: [0, 12.5, 100, 40, 0, 1] };

  it('may be in per cent if the user says so', () => {
    const model = modelOf('ordered_beta', percent, { percent: true });
    assert.deepEqual(responsesOf(model), [0, 0.125, 1, 0.4, 0, 0.01]);
    refuses(() => modelOf('ordered_beta', percent), /row "s2".*value is 12.5.*set the option "percent"/);
    refuses(
      () => modelOf('ordered_beta', { a: [0, 1, 2, 120, 0, 1] }, { percent: true }),
      /value is 120.*above 100 per cent/,
    );
    refuses(() => modelOf('tweedie', percent, { percent: true }), /percent has no effect/);
    assert.match(
      modelOf('ordered_beta', { a: [0, 0.1, 1, 0.4, 0, 0] }, { percent: true }).warnings.join(),
      /no cover is above 1/,
    );
  });

  it('has a prior on phi that follows its variance, where the residual level could stand in for it', () => {
    const columns = {
      steady: [40, 44, 0, 36, 42, 38],
      patchy: [5, 80, 0, 40, 95, 10],
      once: [0, 0, 1, 0, 0, 0],
    };
    const phisOf = (options = {}) =>
      definitionOf(modelOf('ordered_beta', columns, { percent: true, ...options })).spec.species.map(
        ({ dispersion }) => dispersion as { prior; scale? },
      );
    const [steady, patchy, once] = phisOf().map(({ prior, scale }) => {
      assert.deepEqual([prior.name, scale], ['gamma', undefined]);
      return prior.parameters[0] / prior.parameters[1];
    });
    assert.ok(patchy < steady && 10 * steady < once && once < 1e3, String([steady, patchy, once]));
    assert.ok(phisOf({ residual: false })[0].scale);
    assert.ok(phisOf({ priors: { phiScale: 'gamma(2, 1)' } })[0].scale);
    assert.equal(phisOf({ priors: { phi: 'exponential(1)' } })[0].prior.name, 'exponential');
  });

  it('lets many sites overrule that prior', async () => {
    const { normal } = generator(4);
    const x = times(400, normal);
    // The log odds have a noise of sd 0.3, a tenth of their variance, as a phi of about 50 gives them.
    const cover = () => x.map((each) => 1 / (1 + Math.exp(-0.9 * each - 0.3 * normal())));
    const fit = await community({
      Y: { a: cover(), b: cover() },
      data: { x },
      formula: '~ x',
      family: 'beta',
    }).sample(RUN);
    near(meansOf(fit, 'phi'), [50, 50], 12);
  });

  it('is in per cent in Yc too', async () => {
    const columns = { ...percent, b: [5, 0, 60, 20, 0, 0] };
    const shares = { a: columns.a.map((each) => each / 100), b: columns.b.map((each) => each / 100) };
    const given = async (model, a) =>
      (await (await model.sample(RUN)).predict({ data: { depth: [3] }, Yc: { a: [a] }, maxDraws: 20 })).mean;
    assert.deepEqual(
      await given(modelOf('ordered_beta', columns, { percent: true }), 50),
      await given(modelOf('ordered_beta', shares), 0.5),
    );
  });
});

describe('biomass', () => {
  const { normal, uniform } = generator(7);
  const data = { x: times(120, normal) };
  const weights = (hasZeros) =>
    times(3, (j) =>
      data.x.map((x) => (hasZeros && uniform() > 0.7 + 0.1 * x ? 0 : Math.exp(j + 0.5 * x + 0.8 * normal()))),
    );

  for (const family of ['tweedie', 'gamma', 'lognormal']) {
    it(`gives the same findings in any unit, as ${family}`, async () => {
      const columns = weights(family === 'tweedie');
      const [tonnes, grams] = await Promise.all(
        [1e-3, 1e3].map((unit) => {
          const Y = Object.fromEntries(columns.map((values, j) => [`sp${j}`, values.map((y) => y * unit)]));
          return community({ Y, data, formula: '~ x', family, residual: false }).sample(RUN);
        }),
      );
      const shifted = meansOf(tonnes, 'Beta').map((mean, at) => mean + (at < 3 ? Math.log(1e6) : 0));
      near(meansOf(grams, 'Beta'), shifted, 0.03);
      // Each positive amount's density is a millionth as high, which holds only if phi is in the user's unit too.
      const positive = columns.flat().filter((y) => y > 0).length;
      const [a, b] = await Promise.all([tonnes, grams].map((fit) => fit.waic()));
      near([b.elpd.estimate + positive * Math.log(1e6)], [a.elpd.estimate], 1.5);
    });
  }

  it('has a power between 1 and 2, which all species share', () => {
    const a = [0, 1.5, 0.2, 7, 0, 1];
    refuses(
      () => modelOf('tweedie', { a }, { priors: { power: 'uniform(2, 3)' } }),
      /no mass between 1 and 2/,
    );
    refuses(() => modelOf('tweedie', { a }, { priors: { power: ['uniform(1, 2)'] } }), /priors.power/);
    refuses(
      () => modelOf('poisson', { a: [0, 1, 2, 1, 0, 0] }, { priors: { power: 'uniform(1, 2)' } }),
      /no species is tweedie/,
    );
  });
});

describe('a response outside its family', () => {
  it('is refused with its cell and a family that would suit', () => {
    const cases = [
      ['gamma', [2.5, 0, 130, 4, 1, 1], /row "s2".*only amounts above 0.*"tweedie"/],
      ['lognormal', [2.5, -1, 130, 4, 1, 1], /row "s2".*nothing below 0.*"normal"/],
      ['beta', [0.5, 0.2, 0, 0.4, 0.1, 0.1], /row "s3".*neither 0 nor the whole.*"ordered_beta"/],
      ['poisson', [2, 0, 130.5, 4, 1, 1], /row "s3".*whole numbers.*"tweedie"/],
      ['probit', [0, 0, 1, 14, 1, 1], /row "s4".*only 0 and 1.*"neg_binomial"/],
    ];
    for (const [family, a, message] of cases) refuses(() => modelOf(family, { a }), message);
  });

  it('has no suggestion where the values show nothing', () => {
    for (const values of [[], [NaN], [0, 0], [1, Infinity]])
      assert.equal(lookOf(Float64Array.from(values)), undefined);
  });
});
