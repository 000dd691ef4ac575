// What a fit says of the community: effects, shares of variance and latent factors.
import type { Summary, Tabular } from './common';

export type Shape = 'hump' | 'trough' | 'wavy' | 'rising' | 'falling' | 'unclear';

/** Its table has a row for each term and species. */
export interface Effects extends Tabular {
  readonly species: readonly string[];
  /** How probable a sign or a shape must be to count. The intervals leave out as much on each side. */
  readonly support: number;
  readonly terms: readonly {
    /** A column of X, or for a curved response its variable with `(trend)` or `(curvature)`. */
    readonly name: string;
    /** The effect is per standard deviation, or else the difference that a factor's level or an indicator makes. */
    readonly perSd: boolean;
    /** By species, on the scale of the linear predictor. `support` is the share of draws above 0. */
    readonly effects: readonly (Summary & { readonly support: number })[];
    /** How many species have a supported sign, and how many of those are expected to be wrong. */
    readonly positive: number;
    readonly negative: number;
    readonly expectedWrong: number;
  }[];
  /** One for each variable that has several columns, as with `poly()`. */
  readonly curves: readonly {
    readonly covariate: string;
    /** By species, within the surveyed range. A hump has an `optimum`, whose `mean` is the posterior median. */
    readonly shapes: readonly {
      readonly shape: Shape;
      readonly support: number;
      readonly optimum?: Summary;
    }[];
    readonly expectedWrong: number;
  }[];
}

export interface VariancePartition extends Tabular {
  readonly species: readonly string[];
  /** Present if the shares are by site. */
  readonly sites?: readonly string[];
  /** The groups of covariates, then `Random: LEVEL` for each random effect, then `Unexplained` if it was asked for. */
  readonly components: readonly {
    readonly name: string;
    /** False for the covariates alone. */
    readonly random: boolean;
    /** Per species, or per site. A species' shares sum to 1, or are all 0 if nothing in its predictor varies. */
    readonly shares: readonly number[];
    readonly meanShare: number;
  }[];
  readonly warnings: readonly string[];
}

export interface TraitR2 extends Tabular {
  readonly covariates: readonly string[];
  /** Per covariate, the share of the variation in β among species that their traits explain. */
  readonly R2T: readonly number[];
}

/** The principal axes of a level's mean Omega, which do not depend on how its factors are rotated. */
export interface Ordination extends Tabular {
  readonly level: string;
  readonly units: readonly string[];
  readonly species: readonly string[];
  /** Fewer than asked for if the level has fewer factors, or the model fewer species. */
  readonly axes: readonly {
    /** Of the level's variance, summed over species. */
    readonly share: number;
    /** Per unit. */
    readonly scores: readonly number[];
    /** Per species. */
    readonly loadings: readonly number[];
  }[];
}

export interface SpatialFactors extends Tabular {
  readonly level: string;
  readonly units: readonly string[];
  /** One entry per dimension, with a value per unit. Empty for a level given by distances. */
  readonly coordinates: readonly { readonly name: string; readonly values: readonly number[] }[];
  readonly longlat: boolean;
  /**
   * For exchangeable factors: their one range, with its 95% interval. `factors` are then the principal axes of the
   * level, as in the ordination. Their `spatialSupport` is 1 unless `alphapw` allows a range of 0.
   */
  readonly sharedRange?: { readonly mean: number; readonly lower: number; readonly upper: number };
  /** The range in time, if the field changes with it. The time is then the last of `coordinates`. */
  readonly timeRange?: { readonly mean: number; readonly lower: number; readonly upper: number };
  readonly factors: readonly {
    /** The posterior mean of η, per unit. */
    readonly scores: readonly number[];
    /** The posterior mean of α, and the probability that it is above 0. */
    readonly range: number;
    readonly spatialSupport: number;
    /** Of the level's variance, summed over species. */
    readonly share: number;
  }[];
}
