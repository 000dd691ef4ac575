import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { parseDistribution } from '../../../src/model/jsdm/distribution';
import { jsdmPrior } from '../../../src/model/jsdm/prior';
import { InputError } from '../../../src/support/errors';
import { refuses } from '../survey';

const TABLE = `\
          Parameter             Group      Constraint                Prior
1      sigmas_preds covariate_effects         lower=0          normal(0,1)
2           z_preds covariate_effects            none          normal(0,1)
3         cor_preds covariate_effects            none          lkj_corr(1)
4             betas covariate_effects            none          normal(0,1)
5                 a    site_intercept            none          normal(0,1)
6             a_bar    site_intercept            none          normal(0,1)
7           sigma_a    site_intercept         lower=0          normal(0,1)
8    sigmas_species             mglmm         lower=0          normal(0,1)
9         z_species             mglmm            none          normal(0,1)
10      cor_species             mglmm            none          lkj_corr(1)
11 cor_species_chol             mglmm            none lkj_corr_cholesky(1)
12               LV             gllvm            none          normal(0,1)
13                L             gllvm            none          normal(0,1)
14          sigma_L             gllvm         lower=0          normal(0,1)
15            sigma          gaussian         lower=0          normal(0,1)
16            kappa      neg_binomial         lower=0     gamma(0.01,0.01)
17               zi    zero_inflation lower=0,upper=1            beta(1,1)
18         zi_betas    zero_inflation            none          normal(0,1)
19        shp_betas            family            none          normal(0,1)`;

const ARITY = {
  normal: 2,
  student_t: 3,
  cauchy: 2,
  double_exponential: 2,
  logistic: 2,
  uniform: 2,
  lognormal: 2,
  exponential: 1,
  gamma: 2,
  inv_gamma: 2,
  beta: 2,
};

describe('jsdmPrior', () => {
  it('prints the table of its 19 entries', () => {
    const prior = jsdmPrior({ kappa: 'gamma(0.01,0.01)' });
    assert.equal(String(prior), TABLE);
    assert.equal(inspect(prior), TABLE);
  });

  it('is frozen, and survives JSON', () => {
    const prior = jsdmPrior({ betas: ' student_t( 4,\n0, 2.5 ) ' });
    assert.ok(Object.isFrozen(prior));
    assert.equal(prior.betas, 'student_t( 4, 0, 2.5 )');
    assert.deepEqual(jsdmPrior(JSON.parse(JSON.stringify(prior))), prior);
  });

  it('lets either prior of the species correlations stand for the other', () => {
    assert.equal(jsdmPrior({ cor_species: 'lkj_corr(3)' }).cor_species_chol, 'lkj_corr_cholesky(3)');
    assert.equal(jsdmPrior({ cor_species_chol: 'lkj_corr_cholesky(4)' }).cor_species, 'lkj_corr(4)');
    const both = jsdmPrior({ cor_species: 'lkj_corr(3)', cor_species_chol: 'lkj_corr_cholesky(1)' });
    assert.deepEqual([both.cor_species, both.cor_species_chol], ['lkj_corr(3)', 'lkj_corr_cholesky(1)']);
  });

  it('takes every distribution on every scalar entry', () => {
    const entries = Object.keys(jsdmPrior()).filter((entry) => !entry.startsWith('cor_'));
    for (const [name, arity] of Object.entries({ ...ARITY, std_normal: 0 })) {
      const text = `${name}(${[0.5, 2, 3].slice(0, arity).join(',')})`;
      for (const entry of entries) assert.equal(jsdmPrior({ [entry]: text })[entry], text);
    }
  });

  for (const [entry, text, cause] of [
    ['betas', 'normal(0,1', /plain numbers/],
    ['betas', 'normal(0, 1/2)', /plain numbers/],
    ['betas', 'normal(0,1e999)', /plain numbers/],
    ['betas', 3, /plain numbers/],
    ['betas', 'nromal(0,1)', /nromal is not a distribution/],
    ['betas', 'constructor(1)', /constructor is not a distribution/],
    ['betas', 'normal(0)', /takes 2 \(mean, sd\), not 1/],
    ['betas', 'std_normal(1)', /no parameters/],
    ['a', 'uniform(2,1)', /lower must be below upper/],
    ['L', 'lkj_corr(1)', /only a correlation matrix/],
    ['betas', 'normal(1e300,1)', /mean is too extreme/],
    ['betas', 'normal(0,1e-300)', /sd is too extreme/],
    ['sigma_L', 'lognormal(800,1)', /meanlog is too extreme/],
    ['kappa', 'gamma(2,0)', /rate must be above 0/],
    ['sigma', 'uniform(-2,0)', /no mass above 0/],
    ['zi', 'uniform(1,2)', /no mass between 0 and 1/],
    ['zi', 'pareto(2,1)', /no mass/],
  ]) {
    it(`refuses ${entry} = ${text}`, () => {
      refuses(
        () => jsdmPrior({ [entry]: text }),
        new RegExp(`^prior\\.${entry} `),
        cause,
        /accepts .*gamma\(shape, rate\)/,
      );
    });
  }

  it('takes only LKJ priors on a correlation matrix', () => {
    for (const text of ['normal(0,1)', 'weibull(1,1)', 'lkj_corr(0)', 'lkj_corr(1,2)']) {
      refuses(
        () => jsdmPrior({ cor_preds: text }),
        /^prior\.cor_preds /,
        /accepts lkj_corr\(eta\), lkj_corr_cholesky\(eta\)/,
      );
    }
  });

  it('suggests the entry that was meant', () => {
    refuses(() => jsdmPrior({ sigma_l: 'normal(0,1)' }), /sigma_L/);
  });
});

describe('the prior reader', () => {
  const settings = { seed: 4, numRuns: 2000 };
  const names = fc.constantFrom(...Object.keys(ARITY));

  it('gives a sound distribution or an InputError for any input', () => {
    const word = fc.oneof(
      fc.double().map(String),
      fc.integer({ min: -2, max: 3 }).map(String),
      fc.string({ maxLength: 3 }),
    );
    const call = fc
      .tuple(names, fc.array(word, { maxLength: 4 }))
      .map(([name, words]) => `${name}(${words.join(',')})`);
    const ranges = fc.constantFrom('real', 'positive', 'probability');
    let accepted = 0;
    const property = fc.property(
      fc.oneof(call, call, fc.string({ unit: 'binary' }), fc.anything()),
      ranges,
      (text, range) => {
        let distribution;
        try {
          distribution = parseDistribution(text, 'prior.x', range);
        } catch (error) {
          return error instanceof InputError && error.message.startsWith('prior.x ');
        }
        accepted++;
        return (
          distribution.parameters.length === ARITY[distribution.name] &&
          distribution.parameters.every(Number.isFinite)
        );
      },
    );
    fc.assert(property, settings);
    assert.ok(accepted > 10, `only ${accepted} inputs were valid`);
  });

  it('reads back whatever numbers were written', () => {
    const numbers = fc.uniqueArray(fc.double({ min: 1e-15, max: 34, noNaN: true }), {
      minLength: 3,
      maxLength: 3,
    });
    const property = fc.property(names, numbers, fc.constantFrom(',', ' , '), (name, values, comma) => {
      const parameters = values.toSorted((a, b) => a - b).slice(0, ARITY[name]);
      assert.deepEqual(parseDistribution(`${name}(${parameters.join(comma)})`, 'x', 'real'), {
        name,
        parameters,
      });
    });
    fc.assert(property, settings);
  });
});
