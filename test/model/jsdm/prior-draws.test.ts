// Where the data say nothing about a quantity, its draws must follow the prior that was named for it.
import assert from 'node:assert/strict';
import { jsdm } from '../../../src/api/front-ends';
import { distributionOf, jsdmPrior, priorBounds } from '../../../src/model/jsdm/prior';
import { Variates } from '../../../src/simulate/variates';
import { near } from '../survey';
import { cellMoments } from './recovery';

const RUN = { chains: 2, warmup: 300, samples: 1500, thin: 4, siteThin: 4, seed: 1 };
const PRIORS = [
  'normal(0.4,0.5)',
  'student_t(3,0.5,0.4)',
  'cauchy(0.3,0.1)',
  'double_exponential(0.6,0.3)',
  'logistic(0.2,0.3)',
  'uniform(-0.5,0.7)',
  'lognormal(-1,0.6)',
  'exponential(2)',
  'gamma(3,4)',
  'inv_gamma(4,2)',
  'beta(2,5)',
];

const X = [-0.5, 0.2, 0.6];
const NO_TRIALS = { Y: X.map(() => [0, 0]), X, family: 'binomial', Ntrials: 0 };
/** The second species is never observed. */
const UNOBSERVED = { Y: { sp1: [1, 0, 2], sp2: [null, null, null] }, method: 'gllvm', D: 1 };
const MODELS = [
  [
    { ...NO_TRIALS, method: 'gllvm', D: 2, siteIntercept: 'ungrouped' },
    ['betas', 'a', 'a_bar', 'sigma_a', 'L', 'LV', 'sigma_L'],
  ],
  [
    { ...NO_TRIALS, method: 'mglmm', betaParam: 'cor' },
    ['sigmas_preds', 'z_preds', 'sigmas_species', 'z_species'],
  ],
  [{ ...UNOBSERVED, family: 'gaussian' }, ['sigma']],
  [{ ...UNOBSERVED, family: 'zi_neg_binomial' }, ['kappa', 'zi']],
  [
    {
      ...UNOBSERVED,
      family: 'zi_neg_binomial',
      ziParam: 'covariate',
      ziX: X,
      shpParam: 'covariate',
      shpX: X,
    },
    ['zi_betas', 'shp_betas'],
  ],
];

describe("a jsdm's draws without data", () => {
  for (const text of PRIORS) {
    it(`follow ${text} on every scalar entry`, async () => {
      // One excursion into a Cauchy's tail can last a thousand sweeps.
      const run = text.startsWith('cauchy') ? { ...RUN, thin: 16, siteThin: 16 } : RUN;
      for (const [options, entries] of MODELS) {
        const prior = jsdmPrior(Object.fromEntries(entries.map((entry) => [entry, text])));
        const fit = await jsdm({ ...options, prior }).sample(run);
        for (const entry of entries) {
          // The signs of loadings and latent variables are corrected, which leaves their sizes to compare.
          const compared = (values) => (entry === 'L' || entry === 'LV' ? values.map(Math.abs) : values);
          const exact = compared(
            new Variates(1).vector(20000, distributionOf(prior, entry), priorBounds(prior, entry)),
          ).sort();
          const drawn = compared(fit.draws(entry, options.Ntrials === 0 ? {} : { species: ['sp2'] }).values);
          for (const share of [0.1, 0.5, 0.9]) {
            const found = drawn.filter((value) => value < exact[share * exact.length]).length / drawn.length;
            assert.ok(
              Math.abs(found - share) < 0.05,
              `${entry}: ${found} of the draws are below the ${share} quantile`,
            );
          }
        }
      }
    });
  }

  it('follow the LKJ priors, under which a correlation of two has the variance 1 / (2η + 1)', async () => {
    const prior = { cor_preds: 'lkj_corr(4)', cor_species_chol: 'lkj_corr_cholesky(0.6)' };
    const fit = await jsdm({ ...MODELS[1][0], prior }).sample(RUN);
    const sds = ['cor_preds', 'cor_species'].map((name) => cellMoments(fit, name)[1].sd);
    near(sds, [Math.sqrt(1 / 9), Math.sqrt(1 / 2.2)], 0.03);
  });
});
