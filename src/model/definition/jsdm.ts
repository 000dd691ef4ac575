// What a jsdm() adds to the definition of a model.

export type JsdmMethod = 'gllvm' | 'mglmm';
export type JsdmFamily =
  'gaussian' | 'bernoulli' | 'binomial' | 'poisson' | 'neg_binomial' | 'zi_poisson' | 'zi_neg_binomial';
export type SiteIntercept = 'none' | 'grouped' | 'ungrouped';
export type BetaParam = 'unstruct' | 'cor';
export type FamilyParam = 'constant' | 'covariate';

/** The choices that decide which quantities a model has. */
export interface JsdmStructure {
  readonly method: JsdmMethod;
  readonly family: JsdmFamily;
  readonly siteIntercept: SiteIntercept;
  readonly betaParam: BetaParam;
  readonly ziParam: FamilyParam;
  readonly shpParam: FamilyParam;
}

export interface JsdmDefinition extends JsdmStructure {
  /** Sweeps per chain, half of them warm-up, unless `sample()` sets its own run length. */
  readonly iter?: number;
  /** If false, a fit keeps no responses. */
  readonly saveData: boolean;
  /** If false, a fit gives no pointwise log-likelihood, and the Stan program has no `log_lik`. */
  readonly logLik: boolean;
}
