import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { madeUpFit } from '../fit/made-up';
import { rejects, times } from '../model/survey';
import { constantFit, near } from './support';

// With n − 1, u and v each have variance 4 and their covariance is 2.
const XData = [
  [-2, 0],
  [0, -2],
  [2, 2],
].map(([u, v], i) => ({ site: `s${i}`, u, v }));
const Y = XData.map(({ site }, i) => ({ site, a: i, b: i * i, c: -i }));
const studyDesign = XData.map(({ site }) => ({ site, plot: site }));
const withPlots = (level) => ({ studyDesign, ranLevels: { plot: { nfMin: 2, nfMax: 2, ...level } } });
const BETA = [
  [3, 3],
  [9, 9, 9, 1, 1, 0, 2, -1, 0],
];
const FACTORS = {
  'Lambda.0': [
    [2, 1, 3],
    [2, 0, 1, 0, 0, 1],
  ],
  'Eta.0': [
    [2, 3],
    [1, 0, -1, 0, 3, 0],
  ],
};
const sharesOf = ({ components }) => Object.fromEntries(components.map(({ name, shares }) => [name, shares]));

describe('the variance partition', () => {
  const fitOf = () => constantFit(hmsc({ Y, XData, ...withPlots() }), 2, { Beta: BETA, ...FACTORS });

  it("splits the fixed share in proportion to each term's own variance", async () => {
    const shares = sharesOf(await (await fitOf()).variancePartition());
    assert.deepEqual(Object.keys(shares), ['u', 'v', 'Random: plot']);
    // For a, the fixed variance is 4 + 16 + 8, and Omega is 4.
    near(
      Object.values(shares),
      [
        [0.175, 0.5, 0],
        [0.7, 0.5, 0],
        [0.125, 0, 1],
      ],
      1e-9,
    );
  });

  it('takes groups, and leaves other terms alone', async () => {
    const fit = await fitOf();
    near(sharesOf(await fit.variancePartition({ groups: { both: ['u', 'v'] } })).both, [0.875, 1, 0], 1e-9);
    assert.deepEqual(Object.keys(sharesOf(await fit.variancePartition({ groups: { second: 'v' } }))), [
      'second',
      'u',
      'Random: plot',
    ]);
    await rejects(fit.variancePartition({ groups: { g: ['w'] } }), /groups.g.*no term "w".*"u"/);
    await rejects(fit.variancePartition({ groups: { g: ['u'], h: ['u'] } }), /"u" is in both "g" and "h"/);
    await rejects(fit.variancePartition({ groups: { g: [] } }), /groups.g is empty/);
  });

  it('counts reduced-rank columns through their weights, and averages Omega over xData', async () => {
    const xData = XData.map(({ site, u }) => ({ plot: site, wet: u }));
    const model = hmsc({ Y, XData, XFormula: '~ u', XRRRData: XData, ncRRR: 1, ...withPlots({ xData }) });
    const fit = await constantFit(model, 2, {
      Beta: BETA,
      wRRR: [
        [1, 2],
        [0, 1],
      ],
      ...FACTORS,
    });
    const { u, XRRR, 'Random: plot': random } = sharesOf(await fit.variancePartition());
    near(
      [u[0], XRRR[0], random[0]],
      [5.6, 22.4, 32 / 3].map((part) => part / (28 + 32 / 3)),
      1e-9,
    );
  });
});

describe('the groups of a variance partition', () => {
  // heat + heat² is 4, 1, 0, 1, 4 with the coefficients below, whose variance is 3.5. That of wet is 2.5.
  const data = { heat: [8, 9, 10, 11, 12], wet: [-1, 2, 0, -2, 1] };
  const partitionOf = async (XFormula, beta, options) => {
    const model = hmsc({ Y: { a: [1, 2, 3, 4, 5] }, XData: data, XFormula });
    return (await constantFit(model, 2, { Beta: [[beta.length, 1], beta] })).variancePartition(options);
  };
  const quadratic = (options) => partitionOf('~ heat + wet + I(heat^2)', [100, -20, 1, 1], options);

  it('join the terms of one variable, by default and by its name', async () => {
    for (const [groups, name] of [
      [undefined, 'heat'],
      [{ climate: 'heat' }, 'climate'],
    ]) {
      const result = await quadratic({ groups });
      assert.deepEqual(Object.keys(sharesOf(result)), [name, 'wet']);
      near(Object.values(sharesOf(result)), [3.5 / 6, 2.5 / 6], 1e-6);
      assert.deepEqual(result.warnings, []);
    }
  });

  it('keep the name of a lone term, and an interaction apart', async () => {
    const result = await partitionOf('~ log(heat) * wet + I(wet / heat)', [0, 1, 1, 1, 1]);
    assert.deepEqual(Object.keys(sharesOf(result)), ['log(heat)', 'wet', 'wet:heat']);
    assert.match(result.warnings[0], /closely correlated: "wet" and "wet:heat"/);
  });

  it('part the terms of a variable if told to, with a warning', async () => {
    const result = await quadratic({ groups: { line: 'heat', curve: 'I(heat^2)' } });
    assert.deepEqual(Object.keys(sharesOf(result)), ['line', 'curve', 'wet']);
    assert.match(result.warnings[0], /"line" and "curve" \(1.00\)/);
  });
});

describe('R2T', () => {
  it('is the mean squared correlation of the coefficients with what the traits give', async () => {
    const TrData = ['a', 'b', 'c'].map((species, j) => ({ species, mass: 10 * (j + 1) }));
    const fit = await madeUpFit(
      hmsc({ Y, XData, XFormula: '~ u', TrData }),
      { chains: 1, samples: 2 },
      {
        Beta: [[2, 3], (_, draw) => [1, 2, 3, ...(draw === 0 ? [1, 3, 2] : [3, 2, 1])]],
        Gamma: [[2, 2], () => [5, 1, 7, 2]],
      },
    );
    const { covariates, R2T } = await fit.traitR2();
    assert.deepEqual(covariates, ['(Intercept)', 'u']);
    near(R2T, [1, (0.25 + 1) / 2], 1e-9);
  });
});

describe('the ordination', () => {
  it('does not depend on how each draw rotates the factors', async () => {
    const rotated = ([first, second], angle) => [
      ...first.map((x, k) => x * Math.cos(angle) + second[k] * Math.sin(angle)),
      ...first.map((x, k) => second[k] * Math.cos(angle) - x * Math.sin(angle)),
    ];
    const [loadings, scores] = [
      [
        [2, 0, 1],
        [0, 1, 0],
      ],
      [
        [1, 0, -1],
        [0, 3, 0.5],
      ],
    ];
    const fit = await madeUpFit(
      hmsc({ Y, ...withPlots() }),
      { chains: 1, samples: 30, siteThin: 1 },
      {
        Beta: [[1, 3], () => times(3, () => 0)],
        'Lambda.0': [[2, 1, 3], (_, draw) => rotated(loadings, draw)],
        'Eta.0': [[2, 3], (_, draw) => rotated(scores, draw)],
      },
    );
    const { axes } = await fit.ordination({ axes: 3 });
    near(
      axes.map((axis) => axis.share),
      [5 / 6, 1 / 6],
      1e-6,
    );
    near(
      axes.map((axis) => axis.loadings),
      loadings,
      1e-5,
    );
    near(
      axes.map((axis) => axis.scores),
      scores,
      1e-5,
    );
    await rejects(fit.ordination({ level: 'plod' }), /"plod".*"plot"/);
  });
});
