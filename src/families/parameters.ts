// The families' own parameters, and the covariates that some of them can follow.
import type { Range } from '../options/distribution';

/** The names of all that belongs to one parameter's regression on covariates. */
function regression<Key extends string, Prefix extends string>(key: Key, prefix: Prefix) {
  return {
    key,
    prefix,
    // In a spec and in new sites, and in a model's definition.
    design: `${key}Design`,
    covariates: `${key}Covariates`,
    // In the options.
    choice: `${prefix}Param`,
    table: `${prefix}X`,
    formula: `${prefix}Formula`,
    count: `${prefix}K`,
    // In the draws and the priors.
    effects: `${prefix}_betas`,
  } as const;
}

const OF_ZERO_INFLATION = {
  ...regression('zeroInflation', 'zi'),
  noun: 'zero inflation',
  subject: 'zero inflation',
  priorGroup: 'zero_inflation',
} as const;

const OF_DISPERSION = {
  ...regression('dispersion', 'shp'),
  noun: 'dispersion',
  subject: 'sigma or kappa',
  priorGroup: 'family',
} as const;

/** In the order of the options. */
export const REGRESSIONS = [OF_ZERO_INFLATION, OF_DISPERSION] as const;
export type Regression = (typeof REGRESSIONS)[number];

/** The value of a variance that is fixed, and the shape and rate of the inverse gamma prior of one that is not. */
export interface NoiseDefaults {
  readonly fixed: number;
  readonly prior: readonly [number, number];
}

interface Noise {
  /** The keys in `priors` of the shape and the rate. */
  readonly priorKeys: readonly [string, string];
  /** Hmsc's, unless a family has its own. */
  readonly defaults: NoiseDefaults;
  /** A prior that keeps it from 0, for each front end. */
  readonly firmerPrior: Readonly<Record<'hmsc' | 'community' | 'jsdm', string>>;
}

export interface Parameter {
  /** In priors and in a fit. */
  readonly name: string;
  /** The `name` and `drawName` of the core's Parameter. Parameters of different families may share them. */
  readonly key: string;
  readonly drawName: string;
  readonly range: Range;
  /**
   * Absent if each species has its own. A vector is shared too: it has the steps between the cut points of the
   * classes, and a fit reports their running totals by the `drawName`.
   */
  readonly extent?: 'shared' | 'vector';
  readonly regression?: Regression;
  /** If it is the size of normal noise about the linear predictor, which Hmsc has and may fix. */
  readonly noise?: Noise;
  /** The default prior. */
  readonly prior: string;
  /** If species can share a scale: the default prior of each one's ratio to it, community()'s of it, and its help text. */
  readonly pooled?: { readonly prior: string; readonly scale: string; readonly help: string };
  /** Its heading in jsdmPrior()'s table. */
  readonly priorGroup?: string;
  /** Why a prior for it would have no effect, and the help text of its prior. */
  readonly words: { readonly unused: string; readonly prior: string };
  /** The variable that holds it for each cell, a probability as its logit, and the comment on its declaration. */
  readonly stan?: { readonly variable: string; readonly comment: string };
}

export const DISPERSION = { key: 'dispersion', drawName: 'dispersion', range: 'positive' } as const;
const JSDM_DISPERSION = { ...DISPERSION, regression: OF_DISPERSION, prior: 'normal(0,1)' } as const;

/** An sd in jsdm(). In hmsc() it is a variance, whose inverse gamma prior is given as aSigma and bSigma. */
export const SIGMA = {
  ...JSDM_DISPERSION,
  name: 'sigma',
  // A level with many factors can stand in for sigma, so the data may say nothing against a scale of 0, where the
  // chains stall. The inverse gamma keeps it away.
  pooled: {
    prior: 'inv_gamma(3, 3)',
    scale: 'inv_gamma(2, 0.5)',
    help: 'Pools sigma: the prior of a scale that the species of a family share.',
  },
  priorGroup: 'gaussian',
  words: {
    unused: 'no species has an estimated sigma',
    prior: 'The prior of sigma.',
  },
  stan: { variable: 'dispersion', comment: 'residual sd' },
  noise: {
    priorKeys: ['aSigma', 'bSigma'],
    defaults: { fixed: 1, prior: [1, 0.01] },
    firmerPrior: {
      hmsc: 'aSigma: 2 and bSigma: 0.5 with YScale: true',
      community: 'aSigma: 2 and bSigma: 0.5',
      jsdm: 'inv_gamma(3, 2) for responses of variance 1',
    },
  },
} as const satisfies Parameter;

export const KAPPA = {
  ...JSDM_DISPERSION,
  name: 'kappa',
  pooled: { prior: 'lognormal(0,1)', scale: 'lognormal(1, 1.5)', help: 'Pools kappa in the same way.' },
  priorGroup: 'neg_binomial',
  words: {
    unused: 'no species is negative binomial',
    prior: "The prior of a negative binomial's kappa.",
  },
  stan: { variable: 'dispersion', comment: 'the variance is mean + mean^2 / kappa' },
} as const satisfies Parameter;

export const ZI = {
  name: 'zi',
  key: 'zeroInflation',
  drawName: 'zi',
  range: 'probability',
  regression: OF_ZERO_INFLATION,
  prior: 'beta(1,1)',
  pooled: {
    prior: 'lognormal(0,1)',
    scale: 'lognormal(-2, 1.5)',
    help: 'Pools the odds of zero inflation in the same way.',
  },
  priorGroup: 'zero_inflation',
  words: {
    unused: 'no species is zero-inflated',
    prior: 'The prior of the zero-inflation probability.',
  },
  stan: { variable: 'zi_log_odds', comment: 'probability of an extra zero' },
} as const satisfies Parameter;

/** The precision of the beta families, and the Tweedie's variance at a mean of 1. */
export const PHI = {
  ...DISPERSION,
  name: 'phi',
  prior: 'lognormal(2,2)',
  pooled: { prior: 'lognormal(0,1)', scale: 'lognormal(1.5, 1.5)', help: 'Pools phi in the same way.' },
  words: {
    unused: 'no species has a beta or tweedie family',
    prior: 'The prior of phi in the beta families and the Tweedie.',
  },
} as const satisfies Parameter;
