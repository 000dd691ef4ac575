import assert from 'node:assert/strict';
import { classicModel } from '../../../src/api/classic';
import {
  asHmscData,
  asHmscParam,
  asHmscPrior,
  communitySimulH,
  HmscData,
  HmscParam,
  loglikelihood,
} from '../../../src/classic';
import { moments } from '../../../src/matrix';
import { definitionOf } from '../../helpers/contents';
import { COLUMNS, DEPTH, keyed, list, near, refuses, times, XData } from '../survey';

const IDENTITY = [
  [1, 0],
  [0, 1],
];
const DATA = { Y: COLUMNS, X: { depth: DEPTH } };
const Tr = keyed('Tr', ['mass'], { c: [6], a: [2], b: [4] });
const Random = [10, 9, 10, 9, 10, 9];
const PARAM = {
  paramX: [
    [1, 2],
    [3, 4],
    [5, 9],
  ],
  sigma: IDENTITY,
};
const PRIOR = { means0: [1, 2], kappa0: 1, nu0: 3, Lambda0: IDENTITY };

describe('asHmscData', () => {
  it('scales X and each row of Tr, and adds their intercepts', () => {
    const data = asHmscData({ ...DATA, Tr });
    near(
      data.X.numbers('depth'),
      DEPTH.map((depth) => (depth - 4) / Math.sqrt(6.8)),
    );
    assert.deepEqual(data.X.columnNames, ['(Intercept)', 'depth']);
    assert.deepEqual(data.Tr.toJSON(), [
      ['', 'a', 'b', 'c'],
      ['(Intercept)', 1, 1, 1],
      ['mass', -1, 0, 1],
    ]);
  });

  it('leaves them as they are when told to', () => {
    const data = asHmscData({
      ...DATA,
      Tr,
      scaleX: false,
      scaleTr: false,
      interceptX: false,
      interceptTr: false,
    });
    assert.deepEqual(list(data.X.toMatrix().values), DEPTH);
    assert.deepEqual(data.Tr.toJSON()[1], ['mass', 2, 4, 6]);
  });

  it('names everything', () => {
    const bare = { Y: DEPTH.map(() => [0, 1]), X: DEPTH, Tr: [[1, 3]] };
    const data = asHmscData(bare);
    assert.deepEqual(
      [data.Y.columnNames, data.X.columnNames, data.Tr.rowNames],
      [
        ['y1', 'y2'],
        ['(Intercept)', 'x1'],
        ['(Intercept)', 't1'],
      ],
    );
    assert.deepEqual(asHmscData({ ...bare, Ypattern: 'sp' }).Y.columnNames, ['sp1', 'sp2']);
  });

  it('puts Ypattern in front of names once', () => {
    const data = asHmscData({ ...DATA, Tr, Ypattern: 'sp_' });
    assert.deepEqual([data.Ypattern, data.Y.columnNames], ['sp_', ['sp_a', 'sp_b', 'sp_c']]);
    assert.deepEqual(
      asHmscData({ ...DATA, Y: data.Y, Tr: data.Tr, Ypattern: 'sp_' }).Tr.toJSON(),
      data.Tr.toJSON(),
    );
  });

  it('refuses what is not numeric, or of the wrong size', () => {
    const fails = (options, pattern) => refuses(() => asHmscData({ ...DATA, ...options }), pattern);
    fails({ X: XData }, /^X: column "soil" holds text, but only numeric variables pass/);
    fails({ Y: { ...COLUMNS, c: [1, 'x', 0, 0, 1, 0] } }, /"x" is not a number/);
    fails({ X: { depth: DEPTH.map(() => 3) } }, /"depth" is constant/);
    fails({ Tr: [[1], [2], [3]] }, /^Tr has 1 column, but it needs one for each species of Y \(3/);
    fails({ Random: ['a'] }, /^Random has 1 entry for 6 sites/);
  });
});

describe('asHmscParam and asHmscPrior', () => {
  const plain = asHmscData(DATA);
  const full = asHmscData({ ...DATA, Tr, Random });
  const param = asHmscParam(plain, PARAM);

  it('name their values after the data, and order those that have names', () => {
    assert.deepEqual(param.paramX.toJSON(), [
      ['', '(Intercept)', 'depth'],
      ['a', 1, 2],
      ['b', 3, 4],
      ['c', 5, 9],
    ]);
    assert.deepEqual(param.means, { '(Intercept)': 3, depth: 5 });
    const shuffled = asHmscParam(plain, {
      paramX: keyed('paramX', ['c', 'a', 'b'], { depth: [9, 2, 4], '(Intercept)': [5, 1, 3] }),
      means: { depth: 5, '(Intercept)': 3 },
      sigma: { depth: [7, 0], '(Intercept)': [0, 1] },
    });
    assert.deepEqual([shuffled.paramX.toJSON(), shuffled.means], [param.paramX.toJSON(), param.means]);
    assert.deepEqual(list(shuffled.sigma.toMatrix().values), [1, 0, 0, 7]);
  });

  it('survive JSON', () => {
    const copy = JSON.parse(JSON.stringify(param));
    assert.deepEqual(JSON.parse(JSON.stringify(asHmscParam(plain, copy))), copy);
  });

  it('check parameters against the data', () => {
    const fails = (data, options, pattern) =>
      refuses(() => asHmscParam(data, { ...PARAM, ...options }), pattern);
    fails(DATA, {}, /must be what asHmscData\(\) gives/);
    fails(plain, { paramX: IDENTITY }, /^paramX has 2 rows, but it needs one for each species of Y/);
    fails(plain, { means: { dept: 1, '(Intercept)': 0 } }, /"depth".*means/s);
    fails(
      plain,
      {
        sigma: [
          [1, 2],
          [2, 1],
        ],
      },
      /^sigma must be positive definite/,
    );
    fails(plain, { paramTr: IDENTITY }, /^paramTr is given, but the data have no Tr/);
    fails(plain, { RandomVar: 1 }, /^RandomVar is given, but the data have no Random/);
    fails(full, { paramTr: [[1], [2]] }, /^paramTr has 1 column, but it needs one for each trait of Tr/);
    fails(full, { paramRandom: [[1, 2, 3]] }, /^paramRandom has 1 row.* level of Random \(2: "9", "10"\)/);
    fails(full, { RandomCommSp: 1.5 }, /^RandomCommSp must be .* at most 1/);
  });

  it('check a prior against the parameters', () => {
    const fails = (options, pattern) => refuses(() => asHmscPrior(param, { ...PRIOR, ...options }), pattern);
    fails({ means0: [0] }, /^means0 has 1 value/);
    fails({ kappa0: -1 }, /^kappa0 must be/);
    fails({ nu0: 1 }, /^nu0 must be above 1/);
    fails(
      {
        Lambda0: [
          [1, 1],
          [1, 1],
        ],
      },
      /^Lambda0 must be positive definite/,
    );
    fails({ sigma0: 0 }, /^sigma0 must be/);
    fails({ priorRandom: [1, 0] }, /^priorRandom must be two numbers/);
  });

  it('become the spec and the start of the chains', () => {
    const start = asHmscParam(full, {
      ...PARAM,
      paramTr: [
        [1, 2],
        [3, 4],
      ],
      paramRandom: [
        [1, 2, 3],
        [4, 5, 6],
      ],
      RandomVar: 2,
      RandomCommSp: 0.25,
    });
    const prior = asHmscPrior(start, { ...PRIOR, sigma0: 0.5, priorRandom: [1, 3] });
    const { spec } = definitionOf(classicModel({ data: full, param: start, prior, likelihoodtype: 'NORM' }));
    assert.deepEqual(spec.species[0], { family: 'gaussian', dispersion: { kind: 'fixed', value: 0.5 } });
    assert.deepEqual(
      [list(spec.fixed.prior.gammaMean.values), spec.fixed.prior.gammaWeight, spec.fixed.prior.degrees],
      [[1, 2, 0, 0], 1, 3],
    );
    assert.deepEqual(
      [list(spec.communityEffect.groupOfSite), spec.communityEffect.variance.parameters],
      [
        [1, 0, 1, 0, 1, 0],
        [1, 3],
      ],
    );
    const { beta, gamma, communityEffects, communityVariance, communityShare } = spec.start;
    assert.deepEqual(
      [beta, gamma, communityEffects].map(({ values }) => list(values)),
      [
        [1, 2, 3, 4, 5, 9],
        [1, 3, 2, 4],
        [1, 4, 2, 5, 3, 6],
      ],
    );
    assert.deepEqual([communityVariance, communityShare], [2, 0.25]);
  });

  it('must be complete for the model', () => {
    const prior = asHmscPrior(param, { ...PRIOR, kappa0: 0 });
    refuses(() => classicModel({ data: plain, prior, likelihoodtype: 'normal' }), /Give sigma0/);
    refuses(() => classicModel({ data: full, prior }), /give priorRandom/);
    refuses(
      () =>
        classicModel({
          data: asHmscData({
            ...DATA,
            Tr: [
              [1, 2, 3],
              [2, 4, 6],
            ],
          }),
          prior,
        }),
      /kappa0 = 0 .* collinear/,
    );
    refuses(
      () => classicModel({ data: asHmscData({ ...DATA, interceptX: false }), prior }),
      /^prior.means0 has 2 values/,
    );
  });
});

describe('communitySimulH', () => {
  const X = times(40, (i) => [1, (i - 20) / 10]);
  const momentsOf = (values) => moments(Float64Array.from(values));

  it('gives the classes, fixed by the seed', () => {
    const first = communitySimulH({ X, nsp: 4 });
    assert.ok(first.data instanceof HmscData && first.param instanceof HmscParam);
    assert.equal(JSON.stringify(communitySimulH({ X, nsp: 4, seed: first.seed })), JSON.stringify(first));
    assert.notEqual(
      JSON.stringify(communitySimulH({ X, nsp: 4, seed: first.seed + 1 }).param),
      JSON.stringify(first.param),
    );
  });

  it('draws niches about what the traits predict, with covariance sigma', () => {
    const mass = times(3000, (j) => j % 2);
    const truth = {
      paramTr: [
        [1, 2],
        [-1, 0],
      ],
      sigma: [
        [1, 0.6],
        [0.6, 0.5],
      ],
    };
    const { param } = communitySimulH({ X: X.slice(0, 2), Tr: [mass.map(() => 1), mass], ...truth, seed: 1 });
    const first = param.paramX.numbers('(Intercept)').map((value, j) => value - 1 - 2 * mass[j]);
    const second = param.paramX.numbers('x2').map((value) => value + 1);
    const products = [
      first,
      second,
      first.map((a) => a * a),
      second.map((b) => b * b),
      first.map((a, j) => a * second[j]),
    ];
    near(
      products.map((values) => momentsOf(values).mean),
      [0, 0, 1, 0.5, 0.6],
      0.07,
    );
  });

  it('draws a random effect with RandomVar and RandomCommSp, and responses about the model', () => {
    const Random = times(4000, (i) => i);
    const options = {
      RandomVar: 2,
      RandomCommSp: 0.7,
      paramX: [[3], [-3]],
      likelihoodtype: 'normal',
      sigma0: 0.1,
    };
    const { data, param } = communitySimulH({ X: Random.map(() => [1]), Random, ...options, seed: 1 });
    const [a, b] = ['sp1', 'sp2'].map((name) => param.paramRandom.numbers(name));
    near([momentsOf(a).sd ** 2, momentsOf(a.map((value, i) => value * b[i])).mean], [2, 1.4], 0.15);
    const { mean, sd } = momentsOf(data.Y.numbers('sp2').map((y, i) => y - b[i]));
    near([mean, sd], [-3, 0.1], 0.01);
  });

  it('gives data that favour their own parameters', () => {
    for (const likelihoodtype of ['logit', 'Poisson']) {
      const { data, param } = communitySimulH({ X, nsp: 20, likelihoodtype, seed: 2 });
      const total = (paramX) =>
        loglikelihood({ y: data.Y, X: data.X, paramX, likelihoodtype }).reduce((a, b) => a + b);
      assert.ok(total(param.paramX) > total(param.means) + 50);
    }
  });

  it('refuses options that do not fit together', () => {
    const fails = (options, pattern) => refuses(() => communitySimulH({ X, nsp: 3, ...options }), pattern);
    fails({ nsp: undefined }, /^nsp is missing/);
    fails({ Tr: [[1, 2]] }, /^Tr has 2 columns/);
    fails({ Tr: [[1, 2, 3]], means: [0, 0] }, /^means has no effect/);
    fails({ RandomVar: 1 }, /no Random/);
    fails({ sigma0: 1 }, /^sigma0 has no effect/);
  });
});
