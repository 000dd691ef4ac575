// What a classicHmsc() adds to the definition of a model.

export type ResponseLikelihood = 'logit' | 'Poisson' | 'normal';

export interface ClassicDefinition {
  readonly likelihoodtype: ResponseLikelihood;
  /** Without traits, the one column of Γ is `means`; with them, Γ is `paramTr`. */
  readonly hasTraits: boolean;
}
