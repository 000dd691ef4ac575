// What a jsdm() adds to the definition of a model.
import type { JsdmFamily } from '../../families';
import type { FamilyChoices } from '../../families/options';

export type JsdmMethod = 'gllvm' | 'mglmm';
export type SiteIntercept = 'none' | 'grouped' | 'ungrouped';
export type BetaParam = 'unstruct' | 'cor';

/** The choices that decide which quantities a model has. */
export interface JsdmStructure extends FamilyChoices {
  readonly method: JsdmMethod;
  readonly family: JsdmFamily;
  readonly siteIntercept: SiteIntercept;
  readonly betaParam: BetaParam;
}

export interface JsdmDefinition extends JsdmStructure {
  /** Sweeps per chain, half of them warm-up, unless `sample()` sets its own run length. */
  readonly iter?: number;
  /** If false, a fit keeps no responses. */
  readonly saveData: boolean;
  /** If false, a fit gives no pointwise log-likelihood, and the Stan program has no `log_lik`. */
  readonly logLik: boolean;
}
