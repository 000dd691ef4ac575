import assert from 'node:assert/strict';
import { asHmscData, ilogit, loglikelihood } from '../../../src/classic';
import { keyed, near, refuses } from '../survey';
import R from './likelihoods.json';

const { X, Random, paramX, paramRandom, prior, mat, param, means } = R;
const [slope, depth] = [1, 2].map((k) => X.map((row) => row[k]));
const agrees = (actual, ...expected) => near(actual, expected, 1e-10);

describe('loglikelihood', () => {
  for (const [likelihoodtype, y] of Object.entries(R.y)) {
    it(`agrees with R for ${likelihoodtype}, in both forms`, () => {
      const linear = { y, X, paramX, likelihoodtype, prior };
      agrees(loglikelihood(linear), R.fixed[likelihoodtype]);
      agrees(loglikelihood({ ...linear, Random, paramRandom }), R.random[likelihoodtype]);
      const formula = 'y ~ a + b * exp(-c * depth) - slope^2 / 3';
      const nonlinear = { formula, paramX: { c: 0.8, b: 1.5, a: 0.4 }, data: { y, depth, slope } };
      agrees(loglikelihood({ ...nonlinear, likelihoodtype, prior }), R.nonlinear[likelihoodtype]);
    });
  }

  it('agrees with R for proportions, sigma and R', () => {
    agrees(loglikelihood({ y: R.shares, X, paramX }), R.ofShares);
    agrees(loglikelihood({ mat, param, means }), ...R.sigma);
    agrees(loglikelihood({ mat, param: param[1], means }), R.sigma[1]);
    agrees(loglikelihood({ mat, param, means, likelihoodtype: 'r' }), R.R);
  });

  it('stays finite for logit at ±800', () => {
    const at = (m, y) => loglikelihood({ y: [y], X: [[1]], paramX: [m] })[0];
    agrees([at(800, 0), at(-800, 1), at(800, 1), at(-800, 0)], -800, -800, 0, 0);
  });

  it('takes nothing from a gap', () => {
    agrees(loglikelihood({ y: [...R.y.logit, null], X: [...X, [1, 5, 5]], paramX }), R.fixed.logit);
  });

  it('gives a value for each response, however they are named', () => {
    const [sp1, sp2] = [R.y.logit, R.shares];
    const Y = sp1.map((value, i) => [value, sp2[i]]);
    const [a, b, c] = paramX;
    const formatted = asHmscData({ Y, X: { slope, depth }, Ypattern: 'sp', scaleX: false });
    for (const [left, data] of [
      ['cbind(sp1, sp2)', { sp1, sp2, slope, depth }],
      ['sp', { sp1, sp2, slope, depth }],
      ['Y', { Y, slope, depth }],
      ['Y', formatted],
      ['sp', formatted],
    ]) {
      const formula = `${left} ~ a + b * slope + c * depth`;
      agrees(loglikelihood({ formula, paramX: { a, b, c }, data }), R.fixed.logit, R.ofShares);
    }
    const own = keyed('paramX', ['sp2', 'sp1'], { a: [0, a], b: [0, b], c: [0, c] });
    const expected = [R.fixed.logit, X.length * Math.log(0.5)];
    agrees(
      loglikelihood({ formula: 'sp ~ a + b * slope + c * depth', paramX: own, data: formatted }),
      ...expected,
    );
    agrees(loglikelihood({ y: Y, X, paramX: [paramX, [0, 0, 0]] }), ...expected);
  });

  it('matches parameters by name', () => {
    const named = { y: R.y.logit, X: { one: X.map(() => 1), slope, depth } };
    agrees(
      loglikelihood({ ...named, paramX: { depth: paramX[2], one: paramX[0], slope: paramX[1] } }),
      R.fixed.logit,
    );
    const [a, b, c] = param[0];
    agrees(
      loglikelihood({ mat, param: { a, b, c }, means: { c: means[2], b: means[1], a: means[0] } }),
      R.sigma[0],
    );
  });

  it('takes abbreviations in any letter case', () => {
    for (const likelihoodtype of ['p', 'POIS', 'poisson']) {
      agrees(loglikelihood({ y: R.y.Poisson, X, paramX, likelihoodtype }), R.fixed.Poisson);
    }
  });

  it('names the argument and what was expected', () => {
    const linear = (options, pattern) =>
      refuses(() => loglikelihood({ y: R.y.logit, X, paramX, ...options }), pattern);
    linear({ likelihoodtype: 'N' }, /^prior is missing/);
    linear({ likelihoodtype: '' }, /^likelihoodtype .* ambiguous. Give one of "logit", "Poisson", "normal"/);
    linear({ likelihoodtype: 'sigma' }, /no likelihood of responses/);
    linear({ paramX: [1, 2] }, /^paramX has 2 values, but it needs one for each column of X \(3/);
    linear({ X: X.slice(1) }, /^X has 11 rows, but y has 12/);
    linear({ y: R.y.Poisson }, /^y, row 1: .* logit likelihood takes values from 0 to 1/);
    linear({ Random }, /^paramRandom is missing/);
    linear({ Random: X, paramRandom }, /^Random, .* only 0 and 1/);
    const matrix = (options, pattern) =>
      refuses(() => loglikelihood({ mat, param, means, ...options }), pattern);
    matrix(
      {
        mat: [
          [1, 2, 0],
          [2, 1, 0],
          [0, 0, 1],
        ],
      },
      /^mat must be positive definite.* row 2/,
    );
    matrix(
      {
        mat: [
          [1, 0.5, 0],
          [0, 1, 0],
          [0, 0, 1],
        ],
      },
      /^mat must be symmetric/,
    );
    matrix({ mat: mat.slice(1) }, /^mat has 2 rows/);
    matrix({ means: [0] }, /^means has 1 value/);
    refuses(() => loglikelihood({ X }), /\{ y, X, paramX \}/);
  });

  it('parses a formula, and never runs it', () => {
    const fails = (formula, pattern, paramX = { a: 1 }) =>
      refuses(() => loglikelihood({ formula, paramX, data: { y: R.y.logit, depth } }), pattern);
    fails('y ~ process.exit(3)', /no function "process.exit"/);
    fails('y ~ constructor', /"constructor" is neither a parameter/);
    fails('y ~ a * dept', /Did you mean "depth"/);
    fails('y ~ depth', /both a parameter/, { depth: 1 });
    fails('y ~ a', /must name the parameters/, [1]);
    fails('y ~ log(-a)', /the model's value is NaN/);
    fails('~ a', /no left side/);
    fails('log(y) ~ a', /must be a name/);
  });
});

describe('ilogit', () => {
  it('inverts the logit of a number, a vector or rows', () => {
    near([ilogit(Math.log(3))], [0.75]);
    assert.deepEqual(ilogit([-800, 0, 800]), [0, 0.5, 1]);
    assert.deepEqual(ilogit([[0], [Infinity]]), [[0.5], [1]]);
    refuses(() => ilogit(['1']), /^x must be a number/);
  });
});
