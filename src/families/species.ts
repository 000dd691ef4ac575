// The families' part of a spec.
import type { Matrix } from '../matrix';
import type { Distribution } from '../options/distribution';
import type { FamilyName, FamilyParameter } from './list';
import type { Regression } from './parameters';

/** How one parameter of a species' family is set. */
export type FamilyParameterSpec =
  | { readonly kind: 'fixed'; readonly value: number }
  /**
   * 1/σ ~ Gamma(a, b) is inv_gamma(a, b). With `scale`, the species of one family share a scale that has that
   * prior, and `prior` is on the value, or a probability's odds, divided by it. Species that share a parameter
   * all state it alike, and a vector has a `length`.
   */
  | {
      readonly kind: 'estimated';
      readonly prior: Distribution;
      readonly scale?: Distribution;
      readonly length?: number;
    }
  /** Its log, or a probability's logit, is linear in the spec's design of the same name. */
  | { readonly kind: 'covariate'; readonly prior: Distribution };

/** It has the `key` of each parameter of its family, and of no other. */
export interface SpeciesSpec extends Readonly<Partial<Record<FamilyParameter['key'], FamilyParameterSpec>>> {
  readonly family: FamilyName;
  /** For successes: whether `Spec.trials` applies. Otherwise there is one trial. */
  readonly usesTrials?: boolean;
}

/** Sites × columns, for family parameters of kind 'covariate'. */
export type FamilyDesigns = Readonly<Partial<Record<Regression['design'], Matrix>>>;
