// The options of hmsc(), as its users see them. docs/hmsc.md and docs/space.md explain each.
import type { HmscFamilyPriors, ResponseOptions } from '../../families/options';
import type { PerSpecies } from '../../options/per-species';
import type { TableInput } from '../../table';
import type { TreeInput } from '../../tree';
import type { ScalingInput } from '../inputs/scaling';
import type { TrialsInput } from '../inputs/trials';

export type { PerSpecies };

/** A number (times the identity), the diagonal, the rows, or a diagonal of two values. */
export type CovarianceInput =
  | number
  | readonly number[]
  | readonly (readonly number[])[]
  | { readonly intercept: number; readonly slopes: number };

/** Rows of [value, prior weight]. */
export type GridInput = readonly (readonly number[])[];

export interface RandomLevelOptions {
  /** Units to model besides those in the study design. */
  readonly units?: readonly (string | number)[];
  /** Coordinates: a row per unit and a column per dimension. */
  readonly sData?: TableInput;
  /** Whether `sData` is longitude and latitude in degrees. Distances are then great-circle kilometres. */
  readonly longlat?: boolean;
  /** The distances between units, in place of `sData`. */
  readonly distMat?: TableInput;
  /** By default Full for small levels and NNGP for large ones. The model's notes say which. */
  readonly sMethod?: 'Full' | 'NNGP' | 'GPP';
  /** For NNGP; 10 by default, or 15 with `time`. */
  readonly nNeighbours?: number;
  /** For GPP; laid out by `layOutKnots` if absent. */
  readonly sKnot?: TableInput;
  /** The grid of the spatial range. */
  readonly alphapw?: GridInput;
  /** The column of `sData` that holds times or dates. The field then changes with time. Exchangeable factors only. */
  readonly time?: string;
  /** The grid of the range in time. */
  readonly taupw?: GridInput;
  /**
   * Covariates that the loadings depend on: a row per unit. No intercept is added. The level's Omega is then the
   * mean over its units.
   */
  readonly xData?: TableInput;
  /**
   * Makes the level a random slope of this variable of `XData`, such as `depth` or `log(depth)`. So `{ plot: {},
   * plotSlope: { grouping: 'plot', slope: 'depth' } }` gives each plot an intercept and a slope. With `sData` too,
   * the slope varies smoothly over space.
   */
  readonly slope?: string;
  /** The level's column of `studyDesign`, so that two levels can share one. By default it is the level's name. */
  readonly grouping?: string;
  /** Hmsc's ranked `shrinkage`, the default, or `exchangeable` factors, which converge far sooner. */
  readonly prior?: 'shrinkage' | 'exchangeable';
  /** The number of exchangeable factors. By default it is chosen from the size of the data. */
  readonly nf?: number;
  /** The prior of the exchangeable factors' common scale, in Stan's notation. */
  readonly scale?: string;
  /** Low values let a few exchangeable factors be far stronger than the others. By default all are equally wide. */
  readonly factorNu?: number;
  /** The number of shrinkage factors adapts between these. By default they are 2 and no bound. */
  readonly nfMin?: number;
  readonly nfMax?: number;
  /**
   * Low values allow a few large loadings. The default is 3, or 8 for exchangeable factors. With `xData`, this and
   * the next four may each be a list with a value for each column.
   */
  readonly nu?: number | readonly number[];
  /** The shape and the rate of the first factor's precision, by default 50 and 1. */
  readonly a1?: number | readonly number[];
  readonly b1?: number | readonly number[];
  /** Those of the multiplier that each later factor adds to it, by default 50 and 1. */
  readonly a2?: number | readonly number[];
  readonly b2?: number | readonly number[];
}

export interface SelectionOptions {
  /** Columns of X that switch together: by name, by term or by position counted from 1. */
  readonly covGroup: string | number | readonly (string | number)[];
  /** Each species' group, counted from 1. A group switches together. By default each species is its own. */
  readonly spGroup?: PerSpecies<number>;
  /** The prior probability of inclusion: one for all groups, or one for each. */
  readonly q: number | readonly number[];
}

export interface HmscPriors extends HmscFamilyPriors {
  /** How far species differ in their responses: the scale of V's inverse Wishart. The default is 1. */
  readonly V0?: CovarianceInput;
  /** Its degrees of freedom. The default is the number of coefficients + 1. */
  readonly f0?: number;
  /**
   * The mean of Gamma, by default 0: one number, a list as for `UGamma`, or a row per covariate with a column per
   * trait.
   */
  readonly mGamma?: number | readonly number[] | readonly (readonly number[])[];
  /**
   * The covariance of Gamma, by default 1. It takes Gamma column by column, as R's `c()` does: all covariates for
   * the first trait, then all for the second.
   */
  readonly UGamma?: CovarianceInput;
  /**
   * The shape and the rate of the gamma prior on 1/sigma. The defaults are 1 and 0.01 for `normal`, and 0.5 and
   * 0.0001 for `lognormal poisson`.
   */
  readonly aSigma?: PerSpecies<number>;
  readonly bSigma?: PerSpecies<number>;
  /** The grid of the phylogenetic signal. By default half of the weight is at 0, and the rest on 0.01 … 1. */
  readonly rhopw?: GridInput;
  /** For each `s()`, in Stan's notation: how far the community's curve bends, and the species' curves away from it. */
  readonly curveScale?: string;
  readonly deviationScale?: string;
  /** The shrinkage prior of the reduced-rank weights, as for a level. The five defaults are 3, 1, 1, 50 and 1. */
  readonly nuRRR?: number;
  readonly a1RRR?: number;
  readonly b1RRR?: number;
  readonly a2RRR?: number;
  readonly b2RRR?: number;
}

/** The visits of an occupancy model. */
export interface DetectionOptions {
  /** A row per visit, as Y has. */
  readonly data: TableInput;
  /** The column of `data` that names each visit's site. */
  readonly site: string;
  /** For the log odds of detection, over the columns of the visits and of their sites. `~ 1` by default. */
  readonly formula?: string;
}

export interface HmscOptions extends ResponseOptions {
  /**
   * Sites × species. It may have gaps. The sampler works in single precision, so it refuses a value beyond 10¹⁵, and
   * a normal species whose standard deviation is beyond 10⁸ or whose mean is over 10,000 standard deviations from 0.
   * For a normal species, `YScale` cures all three.
   */
  readonly Y: TableInput;
  /** The columns of Y that are species: names, ranges (`wren:robin`) and patterns (`sp*`). A `-` in front drops them. */
  readonly species?: string | readonly string[];
  /** `~ .` by default. */
  readonly XFormula?: string;
  /** The covariates. Tables for each species share their scaling, `poly()` bases and factor levels. */
  readonly XData?: PerSpecies<TableInput>;
  /** The design matrix itself, in place of `XFormula` and `XData`. No intercept is added. */
  readonly X?: PerSpecies<TableInput>;
  /**
   * Whether the priors apply to standardised covariates, as they do by default, or the constants to standardise by.
   */
  readonly XScale?: boolean | ScalingInput;
  /** Covariates that the sampler may switch off. */
  readonly XSelect?: readonly SelectionOptions[];
  /** The covariates of a reduced-rank regression. */
  readonly XRRRData?: TableInput;
  /** `~ . - 1` by default. */
  readonly XRRRFormula?: string;
  /** Their matrix itself, in place of `XRRRFormula` and `XRRRData`. */
  readonly XRRR?: TableInput;
  /** The rank; 2 by default. */
  readonly ncRRR?: number;
  readonly XRRRScale?: boolean | ScalingInput;
  /**
   * `true` standardises the normal species, whose parameters and offsets are then on that scale. With `priors`, only
   * the priors see that scale, as in `community()`, and amounts may be in any unit. Predictions are always in the
   * units of Y. False by default.
   */
  readonly YScale?: boolean | 'priors' | ScalingInput;
  /** Sites × species, added to the linear predictor. One column serves every species. */
  readonly Loff?: TableInput;
  /** A row per site, and a column per level that names the site's unit. */
  readonly studyDesign?: TableInput;
  /** An entry for each level, under the name of its column of `studyDesign`. */
  readonly ranLevels?: Readonly<Record<string, RandomLevelOptions>>;
  /** Picks some of `ranLevels`. */
  readonly ranLevelsUsed?: string | readonly string[];
  /** `~ .` by default. */
  readonly TrFormula?: string;
  /** A row per species. */
  readonly TrData?: TableInput;
  /** The trait matrix itself, in place of `TrFormula` and `TrData`. No intercept is added. */
  readonly Tr?: TableInput;
  readonly TrScale?: boolean | ScalingInput;
  readonly phyloTree?: TreeInput;
  /**
   * The species' correlation matrix, in place of `phyloTree`. It may be singular. With many species prefer the tree,
   * since the cost of this grows with the cube of their number.
   */
  readonly C?: TableInput;
  /**
   * Family names, `normal` by default. Hmsc's four (`normal`, `probit`, `poisson` and `lognormal poisson`) may be
   * abbreviated, or given as a row of its [family, dispersion] codes for each species.
   */
  readonly distr?: PerSpecies<string> | readonly (readonly number[])[];
  /** For binomial species: the number of trials, or the name of a column of `XData`. */
  readonly Ntrials?: TrialsInput | string;
  /** For the family `occupancy`. */
  readonly detection?: DetectionOptions;
  /** Whether a level has at most as many factors as there are species. True by default. */
  readonly truncateNumberOfFactors?: boolean;
  readonly priors?: HmscPriors;
}
