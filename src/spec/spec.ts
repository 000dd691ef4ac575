// The plain-data model that every front end produces and the core samples. docs/models.md has the mathematics.
// Every index counts from 0.
import type { FamilyDesigns, SpeciesSpec } from '../families/species';
import type { Matrix } from '../matrix';
import type { Distribution } from '../options/distribution';

export type { FamilyDesigns, FamilyParameterSpec, SpeciesSpec } from '../families/species';
export type { Distribution, DistributionName } from '../options/distribution';

export type PhylogenySpec = {
  /** ρ's grid and its prior masses, which need not sum to 1. The core drops ρ = 1 where C is singular. */
  readonly grid: Float64Array;
  readonly masses: Float64Array;
} & (
  | {
      readonly kind: 'tree';
      /** Node 0 is the root, with parent -1 and length 0. Every other node comes after its parent. */
      readonly parents: Int32Array;
      readonly lengths: Float64Array;
      /** Each species' node, which is a leaf at a positive depth. Other leaves are ignored. */
      readonly tips: Int32Array;
    }
  | { readonly kind: 'matrix'; readonly correlation: Matrix }
);

/**
 * The penalised rows of β. In a curve's rows, Γ is N(0, scale²) at the traits' intercept and 0 elsewhere, and V is
 * deviation² I. Each curve has its own two sds, with these priors.
 */
export interface CurvesSpec {
  readonly rows: readonly Int32Array[];
  readonly trait: number;
  readonly scale: Distribution;
  readonly deviation: Distribution;
}

/** The prior on β, which has a row per column of X and then one per reduced-rank column. */
export type NicheSpec =
  /** vec(β) ~ N(vec(Γ Tᵀ), Q ⊗ V), V ~ InvWishart(degrees, scale). */
  | {
      readonly kind: 'hierarchical';
      /** T: species × traits, scaled. */
      readonly traits: Matrix;
      /** Γ is reported as (transform of X) · Γ · traitTransformᵀ. */
      readonly traitTransform: Matrix;
      /** Rows of β × traits. */
      readonly gammaMean: Matrix;
      /** The covariance of vec(Γ). Without it, each column of Γ has covariance V / gammaWeight; 0 is flat. */
      readonly gammaCovariance?: Matrix;
      readonly gammaWeight?: number;
      readonly degrees: number;
      readonly scale: Matrix;
      readonly phylogeny?: PhylogenySpec;
      /** `gammaMean`, `gammaCovariance` and `scale` leave out the rows of these. */
      readonly curves?: CurvesSpec;
    }
  | { readonly kind: 'independent'; readonly prior: Distribution }
  /** β = diag(scales) · chol(correlation) · z, with an LKJ(concentration) correlation. */
  | {
      readonly kind: 'correlated';
      readonly z: Distribution;
      readonly scales: Distribution;
      readonly concentration: number;
    };

/** The multiplicative gamma process. */
export interface ShrinkageSpec {
  readonly nu: number;
  readonly a1: number;
  readonly b1: number;
  readonly a2: number;
  readonly b2: number;
}

export interface SelectionSpec {
  /** Columns of X. */
  readonly columns: Int32Array;
  /** Each species' group, and each group's prior probability of inclusion. */
  readonly groups: Int32Array;
  readonly probabilities: Float64Array;
}

export interface ReducedRankSpec {
  /** Sites × covariates, as (original − centres) / scales. Centres are 0 unless X has an intercept. */
  readonly design: Matrix;
  readonly centres: Float64Array;
  readonly scales: Float64Array;
  readonly rank: number;
  readonly shrinkage: ShrinkageSpec;
}

export interface FixedSpec {
  /** Scaled X, sites × columns: one for all species, or one for each. It may have no columns. */
  readonly designs: readonly Matrix[];
  /** scaled X = original X · transform, so that the reported β is transform · β. */
  readonly transform: Matrix;
  /** The column of X that is all ones, or -1. */
  readonly intercept: number;
  readonly prior: NicheSpec;
  readonly selection?: readonly SelectionSpec[];
  readonly reducedRank?: ReducedRankSpec;
}

export interface SpaceSpec {
  readonly method: 'Full' | 'NNGP' | 'GPP';
  /** Units × dimensions; longitude then latitude in degrees if `longlat`. Absent if `distances` is given. */
  readonly coordinates?: Matrix;
  readonly longlat?: boolean;
  /** Units × units, for Full and NNGP. */
  readonly distances?: Matrix;
  readonly neighbours?: number;
  readonly knots?: Matrix;
  /**
   * With it the last column of `coordinates` is a time, and the correlation is also multiplied by exp(−lag/τ). Not
   * for GPP, and only with exchangeable loadings. `pace` is the distance that a unit of time counts as in the search
   * for neighbours.
   */
  readonly time?: { readonly grid: Float64Array; readonly masses: Float64Array; readonly pace: number };
  /** α's ascending grid and its prior masses, which need not sum to 1. */
  readonly grid: Float64Array;
  readonly masses: Float64Array;
}

export type LoadingSpec =
  /** One shrinkage prior for each column of the level's covariates, or one in all without them. */
  | {
      readonly kind: 'shrinkage';
      readonly shrinkage: readonly ShrinkageSpec[];
      readonly minFactors: number;
      /** A whole number; 2³¹ − 1 stands for no bound. */
      readonly maxFactors: number;
    }
  /**
   * λ[h, j] ~ N(0, scale² / (factors · ψ[j])) with ψ[j] ~ Gamma(nu / 2, nu / 2), so that no factor is preferred.
   * The factors of a spatial level share one range.
   */
  | {
      readonly kind: 'exchangeable';
      readonly factors: number;
      readonly nu: number;
      /** Divides factor h's variance by τ[h] ~ Gamma(factorNu / 2, factorNu / 2). */
      readonly factorNu?: number;
      readonly scale: Distribution;
    }
  /** scale × a lower-triangular matrix of independent entries (gllvm). */
  | {
      readonly kind: 'triangular';
      readonly factors: number;
      readonly entries: Distribution;
      readonly scale: Distribution;
    }
  /** diag(scales) · the Cholesky factor of an LKJ(concentration) correlation; a factor per species (mglmm). */
  | { readonly kind: 'cholesky'; readonly scales: Distribution; readonly concentration: number };

export interface LevelSpec {
  readonly units: number;
  /** A unit may have any number of sites, or none. */
  readonly unitOfSite: Int32Array;
  readonly loadings: LoadingSpec;
  /** The prior of each entry of η. It is standard normal if absent, and must be absent with `space`. */
  readonly scores?: Distribution;
  readonly space?: SpaceSpec;
  /** xData: units × covariates. Shrinkage loadings only. */
  readonly covariates?: Matrix;
  /** A column of `Spec.slopes`, which multiplies the level's share of L at each site. Not with `covariates`. */
  readonly slope?: number;
}

/** Adds mean + scale · effect[group] to every species. */
export interface SiteInterceptSpec {
  readonly groups: number;
  readonly groupOfSite: Int32Array;
  readonly effects: Distribution;
  readonly mean: Distribution;
  readonly scale: Distribution;
}

/** Classic HMSC: each group's row of effects is N(0, variance · ((1 − c) I + c 11ᵀ)), c uniform on (0, 1). */
export interface CommunityEffectSpec {
  readonly groups: number;
  readonly groupOfSite: Int32Array;
  readonly variance: Distribution;
}

/** Where every chain starts, on the scaled side. What is absent is drawn. */
export interface StartSpec {
  /** Rows of β × species. */
  readonly beta?: Matrix;
  readonly gamma?: Matrix;
  readonly nicheCovariance?: Matrix;
  /** Groups × species. */
  readonly communityEffects?: Matrix;
  readonly communityVariance?: number;
  readonly communityShare?: number;
}

/**
 * The priors are those of (response − centre) / scale, by species. The core takes each species' own quantities
 * back to the responses' units, and leaves the quantities that the species share as they are.
 */
export interface StandardisationSpec {
  /** 0 and 1 for a species that is not normal. */
  readonly centres: Float64Array;
  readonly scales: Float64Array;
  /** Columns of X that add up to 1 at every site. Without any, every centre is 0. */
  readonly constantColumns: Int32Array;
}

/**
 * The probit part of the species that have a hurdle, in their order. It has the X, the factors and the reduced-rank
 * weights of their amounts, but no offset.
 */
export type PresenceSpec = Pick<FixedSpec, 'prior' | 'selection'>;

/** The visits of an occupancy model. `Spec.responses` then says whether any visit to a site found a species. */
export interface DetectionSpec {
  readonly siteOfVisit: Int32Array;
  /** Visits × species. NaN is a gap. */
  readonly responses: Matrix;
  /** With a row per visit, and a hierarchical prior. */
  readonly fixed: FixedSpec;
}

export interface Spec extends FamilyDesigns {
  /** Sites × species, after YScale. NaN is a gap. */
  readonly responses: Matrix;
  readonly species: readonly SpeciesSpec[];
  readonly standardisation?: StandardisationSpec;
  /** Per site, or sites × species with the sites changing fastest. */
  readonly trials?: Float64Array;
  /** Sites × species. */
  readonly offset?: Matrix;
  readonly fixed: FixedSpec;
  readonly presence?: PresenceSpec;
  readonly detection?: DetectionSpec;
  readonly levels: readonly LevelSpec[];
  /** Sites × the variables of random slopes, standardised. */
  readonly slopes?: Matrix;
  readonly siteIntercept?: SiteInterceptSpec;
  readonly communityEffect?: CommunityEffectSpec;
  readonly start?: StartSpec;
}
