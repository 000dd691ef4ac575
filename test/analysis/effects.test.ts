import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { madeUpFit } from '../fit/made-up';
import { generator, rejects, times } from '../model/survey';
import { constantFit, mean, near, sd } from './support';

const { normal } = generator(6);
const sampleSd = (values) => sd(values) * Math.sqrt(values.length / (values.length - 1));
const XData = {
  depth: times(21, (i) => 10 * i),
  heat: times(21, normal),
  soil: times(21, (i) => ['clay', 'sand'][i % 2]),
};
const Y = (...species) => Object.fromEntries(species.map((name) => [name, times(21, (i) => i % 2)]));

describe('fit.effects', () => {
  it('do not call a curve rising if it falls on the way', async () => {
    const x = times(41, (i) => i / 10 - 2);
    const model = hmsc({ Y: { a: x, b: x }, XData: { x }, XFormula: '~ x + I(x^3)' });
    const { curves } = await (
      await constantFit(model, 20, {
        Beta: [
          [3, 2],
          [0, 0, -1, 1, 1, 1],
        ],
      })
    ).effects();
    assert.deepEqual(
      curves[0].shapes.map(({ shape }) => shape),
      ['wavy', 'rising'],
    );
  });

  it('gives numbers per sd and levels as differences, and counts the signs expected to be wrong', async () => {
    const model = hmsc({ Y: Y('a', 'b'), XData, XFormula: '~ depth + soil', distr: 'probit' });
    const beta = (_, draw) => [0, 0, 0.01, draw < 2 ? 0.02 : -0.02, 3, draw % 2 ? 1 : -1];
    const fit = await madeUpFit(model, { chains: 1, samples: 100 }, { Beta: [[3, 2], beta] });
    const [depth, soil] = (await fit.effects()).terms;
    near([depth.effects[0].mean, soil.effects[0].mean], [0.01 * sampleSd(XData.depth), 3], 1e-6);
    assert.deepEqual(
      [depth.perSd, depth.positive, depth.negative, soil.perSd, soil.negative],
      [true, 1, 1, false, 0],
    );
    near(depth.expectedWrong, 0.02, 1e-9);
  });

  it('describes a curve by its shape and optimum', async () => {
    const model = hmsc({
      Y: Y('a', 'b', 'c', 'd'),
      XData,
      XFormula: '~ depth + I(depth^2)',
      distr: 'probit',
    });
    // The vertices are at 73, 120, 300 and −50.
    const Beta = [
      [3, 4],
      [0, 0, 0, 0, 0.146, -0.24, 0.6, -0.1, -0.001, 0.001, -0.001, -0.001],
    ];
    const { curves, terms } = await (await constantFit(model, 20, { Beta })).effects();
    assert.deepEqual(
      curves[0].shapes.map(({ shape }) => shape),
      ['hump', 'trough', 'rising', 'falling'],
    );
    near(curves[0].shapes[0].optimum.mean, 73, 0.01);
    assert.deepEqual(
      terms.map(({ name }) => name),
      ['depth (trend)', 'depth (curvature)'],
    );
    const expected = [
      -0.054 * sampleSd(XData.depth),
      -0.001 * sampleSd(XData.depth.map((x) => (x - 100) ** 2)),
    ];
    near(
      terms.map(({ effects }) => effects[0].mean),
      expected,
      1e-4,
    );
  });
});

describe('correlations and shares that include the noise', () => {
  const studyDesign = { site: times(21, (i) => `s${i}`), plot: times(21, (i) => `p${i % 3}`) };
  const one = { nfMin: 1, nfMax: 1 };
  const fitOf = (distr, dispersion) =>
    constantFit(
      hmsc({
        Y: Y('a', 'b'),
        XData,
        XFormula: '~ depth + heat',
        studyDesign,
        ranLevels: { plot: one },
        distr,
      }),
      10,
      {
        Beta: [
          [3, 2],
          [0, 0, 0.01, 0, 1, -2],
        ],
        'Lambda.0': [
          [1, 1, 2],
          [1, 2],
        ],
        'Eta.0': [
          [1, 3],
          [5, 6, 7],
        ],
        ...(dispersion && { dispersion: [[2], dispersion] }),
      },
    );

  it("divide by the whole latent variance, with each family's own noise", async () => {
    const rate = 10 / 21;
    for (const [distr, dispersion, [a, b]] of [
      ['probit', [1, 1], [1, 1]],
      ['normal', [3, 5], [3, 5]],
      ['bernoulli', undefined, [Math.PI ** 2 / 3, Math.PI ** 2 / 3]],
      ['neg_binomial', [1, 2], [1, 2].map((kappa) => Math.log(1 + 1 / rate + 1 / kappa))],
    ] as const) {
      const fit = await fitOf(distr, dispersion);
      near(fit.associations().mean[0][1], 1, 1e-6);
      near(
        fit.associations('plot', { whole: true }).mean[0][1],
        2 / Math.sqrt((1 + a) * (4 + b)),
        1e-6,
        distr,
      );
    }
  });

  it('correlate what the covariates give each species', async () => {
    const a = XData.depth.map((x, i) => 0.01 * x + XData.heat[i]);
    const b = XData.heat.map((x) => -2 * x);
    const expected = (mean(a.map((x, i) => x * b[i])) - mean(a) * mean(b)) / sd(a) / sd(b);
    near((await (await fitOf('probit', [1, 1])).sharedResponses()).mean[0][1], expected, 1e-5);
  });

  it('count what varies among the sites, by species and by site', async () => {
    const fit = await fitOf('probit', [1, 1]);
    const { components } = await fit.variancePartition({ unexplained: true });
    assert.deepEqual(
      components.map(({ name }) => name),
      ['depth', 'heat', 'Random: plot', 'Unexplained'],
    );
    // The plots' scores have a variance of 2/3, however far their mean is from 0.
    const parts = [0, 4 * sd(XData.heat) ** 2, (4 * 2) / 3, 1];
    near(
      components.map(({ shares }) => shares[1]),
      parts.map((part) => part / (4 * mean(parts))),
      1e-6,
    );
    const bySite = await fit.variancePartition({ by: 'site', unexplained: true });
    const [, , plot, noise] = bySite.components.map(({ shares }) => shares);
    near(
      times(3, (i) => plot[i] / noise[i]),
      [2.5, 0, 2.5],
      1e-6,
    );
    assert.equal(bySite.toTable().columns[0], 'site');
    await rejects(fit.variancePartition({ by: 'site', realised: false }), /Leave out realised/);
  });

  it("put a typical unit at a field's mean over the survey", async () => {
    const sData = times(3, (k) => ({ plot: `p${k}`, x: k, y: k * k }));
    const ranLevels = { plot: { ...one, sData } };
    const fit = await constantFit(
      hmsc({ Y: Y('a'), XData, XFormula: '~ depth', studyDesign, ranLevels }),
      10,
      {
        Beta: [
          [2, 1],
          [-12, 0],
        ],
        'Lambda.0': [[1, 1, 1], [2]],
        'Eta.0': [
          [1, 3],
          [5, 6, 10],
        ],
        'alpha.0': [[1], [0]],
      },
    );
    near((await fit.gradient({ covariate: 'depth', typical: true })).species[0].mean[0], 2, 1e-6);
  });

  it('leave the spread between units out of a typical gradient', async () => {
    const fit = await fitOf('normal', [1, 1]);
    const width = async (typical) => {
      const { lower, upper } = (await fit.gradient({ covariate: 'depth', typical })).species[1];
      return upper[0] - lower[0];
    };
    assert.ok((await width(false)) > 2);
    assert.equal(await width(true), 0);
  });
});
