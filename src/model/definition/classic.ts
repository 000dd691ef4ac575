// What a classicHmsc() adds to the definition of a model.
import type { Scaling } from '../../matrix';

export type ResponseLikelihood = 'logit' | 'Poisson' | 'normal';

export interface ClassicDefinition {
  readonly likelihoodtype: ResponseLikelihood;
  /** Without traits, the one column of Γ is `means`; with them, Γ is `paramTr`. */
  readonly hasTraits: boolean;
  /** What `asHmscData` did to X. The parameters refer to the scaled X, so new sites are scaled likewise. */
  readonly scaling?: Scaling;
}
