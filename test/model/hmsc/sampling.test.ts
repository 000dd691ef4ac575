// Models of every form, through the sampler and back.
import assert from 'node:assert/strict';
import { hmsc } from '../../../src/api/front-ends';
import { Model } from '../../../src/api/model';
import { columnsOf, identity } from '../../../src/matrix';
import { noScaling } from '../../../src/model/inputs/scaling';
import { definitionOf, quantityOf } from '../../helpers/contents';
import { generator, keyed, list, names, near, square, times } from '../survey';

const SHORT = { seed: 1, chains: 1, warmup: 60, samples: 20 };
const LONG = { seed: 1, chains: 2, warmup: 300, samples: 300 };
const mean = (values) => list(values).reduce((sum, value) => sum + value, 0) / values.length;
const correlation = (a, b) => {
  const [x, y] = [a, b].map((values) => list(values).map((value) => value - mean(values)));
  return (
    mean(x.map((value, i) => value * y[i])) / Math.sqrt(mean(x.map((v) => v * v)) * mean(y.map((v) => v * v)))
  );
};

/** Y with a column `spN` for each species. */
const responses = (sites, species, cell) =>
  Object.fromEntries(names('sp', species).map((name, j) => [name, times(sites, (i) => cell(i, j))]));

async function samplesFinitely(options, parameters) {
  const fit = await hmsc(options).sample(SHORT);
  for (const parameter of ['Beta', ...parameters]) {
    const { values } = fit.draws(parameter);
    assert.ok(values.every(Number.isFinite), `${parameter} is not finite`);
    assert.ok(parameter !== 'Beta' || new Set(values).size >= SHORT.samples, 'the chain did not move');
  }
}

describe("the examples of Hmsc's manual page", () => {
  const { normal, uniform } = generator(1);
  const XData = { x1: times(50, normal), x2: times(50, (i) => (i % 2 ? 'o' : 'c')) };
  const shared = {
    Y: responses(50, 4, (i) => Number(XData.x1[i] + normal() > 0)),
    XData,
    XFormula: '~x1+x2',
  };

  it('covariates alone', () => samplesFinitely(shared, ['Gamma', 'V', 'sigma']));

  it('traits and phylogeny', () => {
    const TrData = keyed('TrData', names('sp', 4), { T1: times(4, normal), T2: ['A', 'B', 'B', 'A'] });
    return samplesFinitely(
      { ...shared, TrData, TrFormula: '~T1+T2', phyloTree: '(sp2:3,((sp3:1,sp4:1):1,sp1:2):1);' },
      ['Gamma', 'rho'],
    );
  });

  it('two nested levels, whose lists of units the page swaps', () => {
    const studyDesign = { sample: times(50, (i) => i + 1), plot: times(50, () => Math.ceil(20 * uniform())) };
    const ranLevels = { sample: { units: times(10, (i) => i + 1) }, plot: { units: studyDesign.sample } };
    return samplesFinitely({ ...shared, studyDesign, ranLevels }, ['Omega']);
  });
});

describe('awkward places', () => {
  const { normal, uniform } = generator(2);
  const scattered = (count, place) => times(count, (i) => [place(i), place(i)]);
  const layouts = {
    'two units at one place': scattered(20, (i) => (i < 2 ? 0.5 : uniform())),
    'metres near a million': scattered(20, () => 1e6 + 100 * uniform()),
    'tight clusters far apart': scattered(20, (i) => (i % 2) * 1e6 + 1e-3 * uniform()),
    'fewer units than neighbours': scattered(3, uniform),
  };
  for (const [name, places] of Object.entries(layouts)) {
    it(name, async () => {
      const units = names('u', places.length);
      const sData = keyed('sData', units, { x: places.map(([x]) => x), y: places.map(([, y]) => y) });
      const distMat = square(
        'distMat',
        units,
        places.map(([x, y]) => places.map(([u, v]) => Math.hypot(x - u, y - v))),
      );
      // Every knot is on a site.
      const sKnot = places.slice(1, 6);
      const options = {
        Y: responses(40, 3, normal),
        studyDesign: { plot: times(40, (i) => units[i % units.length]) },
      };
      for (const plot of [
        { sData },
        { sData, sMethod: 'NNGP' },
        { sData, sKnot },
        { sData, sMethod: 'GPP' },
        { distMat },
        { distMat, sMethod: 'NNGP' },
      ]) {
        await samplesFinitely({ ...options, ranLevels: { plot } }, ['Omega', 'Eta', 'alpha']);
      }
    });
  }
});

describe('all options together', () => {
  it('sample, with every family', () => {
    const { normal, uniform } = generator(3);
    const distr = [
      'normal',
      'probit',
      'poisson',
      'lognormal poisson',
      'bernoulli',
      'binomial',
      'neg_binomial',
      'zi_poisson',
      'zi_neg_binomial',
    ];
    const plots = names('p', 12);
    const options = {
      Y: responses(40, 9, () => (uniform() < 0.1 ? null : Number(uniform() < 0.5))),
      distr,
      Ntrials: 3,
      YScale: true,
      XData: distr.map(() => ({ x: times(40, normal), z: times(40, normal) })),
      XFormula: '~ x + z + offset(z / 4)',
      XSelect: [
        { covGroup: 'x', q: [0, 1, ...times(7, uniform)] },
        { covGroup: ['x', 'z'], spGroup: 1, q: 0.9 },
      ],
      XRRRData: { u: times(40, normal), v: times(40, normal), w: times(40, normal) },
      Loff: responses(40, 9, () => normal() / 4),
      TrData: { mass: times(9, normal) },
      C: times(9, (j) => times(9, (k) => (j === k || j + k === 1 ? 1 : 0.3))),
      studyDesign: {
        plot: times(40, (i) => plots[i % 10]),
        year: times(40, (i) => 2000 + (i % 4)),
        sample: names('s', 40),
      },
      ranLevels: {
        plot: {
          sData: keyed('sData', plots, { lon: times(12, normal), lat: times(12, normal) }),
          longlat: true,
          xData: keyed('xData', plots, { one: times(12, () => 1), wet: times(12, normal) }),
        },
        year: { sData: { year: [2000, 2001, 2002, 2003] }, nNeighbours: 1 },
        sample: {},
      },
    };
    return samplesFinitely(options, [
      'Gamma',
      'V',
      'rho',
      'Omega',
      'sigma',
      'kappa',
      'zi',
      'included',
      'wRRR',
    ]);
  });
});

describe('selection and reduced rank', () => {
  const { normal } = generator(4);
  const [SITES, NOISE] = [120, 0.1];
  // Far from centred and scaled, so that a wrong back-transformation cannot hide.
  const covariate = (centre, scale) => times(SITES, () => centre + scale * normal());
  const XData = { x: covariate(20, 4), z: covariate(-5, 0.5) };
  const XRRRData = { u: covariate(10, 2), v: covariate(-30, 5), w: covariate(3, 0.2), t: covariate(0, 1) };
  const slopes = { x: [0.25, 0, -0.25, 0, 0.2, 0], z: [1, -1, 2, -2, 1, 1.5] };
  const direction = { u: 0.4, v: -0.1, w: 0, t: 0.5 };
  const loadings = [1, -1, 0.5, 1.5, -0.7, 0.8];
  const combined = (weights, i) =>
    Object.entries(weights).reduce((sum, [name, weight]) => sum + weight * XRRRData[name][i], 0);
  const truth = (i, j) =>
    slopes.x[j] * (XData.x[i] - 20) +
    slopes.z[j] * (XData.z[i] + 5) +
    loadings[j] * (combined(direction, i) - 7);
  const Y = responses(SITES, 6, (i, j) => truth(i, j) + NOISE * normal());
  let fit;
  before(async () => {
    fit = await hmsc({ Y, XData, XRRRData, ncRRR: 1, XSelect: [{ covGroup: 'x', q: 0.5 }] }).sample(LONG);
  });

  for (const covGroup of ['x', '(Intercept)']) {
    it(`report exactly the predictor of the scaled side, with a switch on ${covGroup}`, async () => {
      const model = hmsc({ Y, XData, XRRRData, ncRRR: 2, XSelect: [{ covGroup, q: 0.5 }] });
      // The same chains, told that there is no scaling to undo.
      const { spec } = definitionOf(model);
      const reducedRank = { ...spec.fixed.reducedRank, ...noScaling(4) };
      const fixed = { ...spec.fixed, transform: identity(3), reducedRank };
      const run = { chains: 1, warmup: 50, samples: 20, seed: 1 };
      const reported = await model.sample(run);
      const inner = await new Model({ ...definitionOf(model), spec: { ...spec, fixed } }).sample(run);
      const predictor = (from, X, XRRR) => {
        const [Beta, wRRR] = [quantityOf(from, 'Beta').values, quantityOf(from, 'wRRR').values];
        return times(20 * 6 * SITES, (cell) => {
          const [draw, j, i] = [Math.floor(cell / (6 * SITES)), Math.floor(cell / SITES) % 6, cell % SITES];
          const reduced = times(2, (k) =>
            XRRR.reduce((sum, column, q) => sum + wRRR[(draw * 2 + k) * 4 + q] * column[i], 0),
          );
          const row = [...X.map((column) => column[i]), ...reduced];
          return row.reduce((sum, value, k) => sum + value * Beta[(draw * 5 + k) * 6 + j], 0);
        });
      };
      near(
        predictor(reported, [times(SITES, () => 1), XData.x, XData.z], Object.values(XRRRData)),
        predictor(inner, columnsOf(fixed.designs[0]), columnsOf(reducedRank.design)),
        1e-4,
      );
    });
  }

  it('report parameters that reproduce the linear predictor in every draw', () => {
    const [Beta, wRRR] = [fit.draws('Beta'), fit.draws('wRRR')];
    const weights = Object.keys(direction).map((name) => [name, wRRR.cell('XRRR_1', name)]);
    names('sp', 6).forEach((species, j) => {
      const [intercept, x, z, reduced] = ['(Intercept)', 'x', 'z', 'XRRR_1'].map((row) =>
        Beta.cell(row, species),
      );
      for (let draw = 0; draw < intercept.length; draw += 7) {
        const w = Object.fromEntries(weights.map(([name, values]) => [name, values[draw]]));
        const predictor = (i) =>
          intercept[draw] + x[draw] * XData.x[i] + z[draw] * XData.z[i] + reduced[draw] * combined(w, i);
        const error = Math.sqrt(mean(times(SITES, (i) => (predictor(i) - truth(i, j)) ** 2)));
        assert.ok(error < NOISE, `${species} is off by ${error} in draw ${draw}`);
      }
    });
  });

  it('recover the selected covariates, with Beta at 0 exactly where they are off', () => {
    names('sp', 6).forEach((species, j) => {
      const included = fit.draws('included').cell(`x,${species}`);
      near([mean(included)], [Number(slopes.x[j] !== 0)], 0.2);
      assert.deepEqual(
        fit
          .draws('Beta')
          .cell('x', species)
          .map((value) => Number(value !== 0)),
        included,
      );
    });
  });

  it('recover the direction', () => {
    const weightOf = (name) => fit.draws('wRRR').cell('XRRR_1', name);
    const relative = Object.keys(direction).map((name) =>
      mean(weightOf(name).map((value, draw) => value / weightOf('t')[draw])),
    );
    near(
      relative,
      Object.values(direction).map((weight) => weight / direction.t),
      0.12,
    );
  });
});

describe('spatial ranges', () => {
  /** A time series with uneven steps: exp(−distance / range) is a Markov process on a line. */
  function series(seed, units, range) {
    const { normal, uniform } = generator(seed);
    const [time, factor] = [[0], [normal()]];
    while (time.length < units) {
      const step = 2 * uniform();
      const kept = Math.exp(-step / range);
      time.push(time.at(-1) + step);
      factor.push(kept * factor.at(-1) + Math.sqrt(1 - kept ** 2) * normal());
    }
    const Y = responses(units, 4, (i, j) => [1, -1, 0.8, 0.6][j] * factor[i] + 0.4 * normal());
    return { time, factor, Y, studyDesign: { unit: names('u', units) } };
  }
  const fitTo = ({ Y, studyDesign }, level, run = LONG) =>
    hmsc({ Y, studyDesign, ranLevels: { unit: { nfMax: 1, a1: 2, ...level } } }).sample(run);

  it('are recovered, with the factor itself', async () => {
    const alphapw = times(25, (step) => [2 ** (step / 3 - 2), 1]);
    for (const [range, method] of [
      [1, { sMethod: 'NNGP' }],
      [6, { sMethod: 'NNGP' }],
      [6, { sMethod: 'Full' }],
      [6, { sMethod: 'GPP' }],
    ]) {
      const data = series(5, 200, range);
      const fit = await fitTo(
        data,
        { sData: { time: data.time }, alphapw, ...method },
        { ...LONG, chains: 1 },
      );
      near([mean(fit.draws('alpha').values.map(Math.log2))], [Math.log2(range)], 1);
      const Eta = fit.draws('Eta');
      assert.ok(
        Math.abs(
          correlation(
            data.studyDesign.unit.map((unit) => mean(Eta.cell('unit', unit, 1))),
            data.factor,
          ),
        ) > 0.9,
      );
    }
  });

  it('are the same under Full and under NNGP with all earlier units', async () => {
    const data = series(6, 16, 4);
    const { normal } = generator(7);
    const sData = { time: data.time, across: times(16, () => 2 * normal()) };
    const run = { ...LONG, chains: 4, samples: 1500 };
    const fits = [
      await fitTo(data, { sData, sMethod: 'Full' }, run),
      await fitTo(data, { sData, nNeighbours: 15 }, run),
    ];
    for (const parameter of ['alpha', 'Omega', 'Beta']) {
      const [full, nngp] = fits.map((fit) => fit.summary(parameter).toJSON());
      full.forEach((row, k) => {
        const error = Math.hypot(...[row, nngp[k]].map(({ sd, essBulk }) => sd / Math.sqrt(essBulk)));
        near([nngp[k].mean], [row.mean], 4.5 * error);
      });
    }
  });
});
