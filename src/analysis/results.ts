// What the analyses return. Each is plain data that prints as a table and survives JSON.stringify.
import type { ResultTable } from '../output/result-table';

export interface Tabular {
  toTable(): ResultTable;
  toString(): string;
}

/** Values by draw. The last dimension changes fastest. */
export interface DrawArray {
  readonly shape: readonly number[];
  readonly values: Float64Array;
}

/**
 * `presence` is the probability of a response above 0, and `whenPresent` the expected response given that. The last
 * three are for occupancy models: the probability that a species is at a site, that a visit then finds it, and that
 * it was at a fitted site given what the visits found.
 */
export type PredictionType =
  'expected' | 'linear' | 'response' | 'presence' | 'whenPresent' | 'occupancy' | 'detection' | 'occupied';

/** How many distinct units of a level, or site groups, the predicted sites are in. */
export interface UnitCounts {
  readonly level: string;
  /** With data in the fit, so that they keep their random effects. */
  readonly known: number;
  /** New to a spatial level. */
  readonly kriged: number;
  /** New to any other level, and drawn from the prior. */
  readonly new: number;
}

/** What there is to know about a prediction, beside its numbers. */
export interface PredictionReport {
  readonly units: readonly UnitCounts[];
  /** How the new sites were read and matched. */
  readonly notes: readonly string[];
  /** What could change a conclusion. */
  readonly warnings: readonly string[];
}

export interface Prediction extends Tabular, PredictionReport {
  readonly type: PredictionType;
  readonly sites: readonly string[];
  readonly species: readonly string[];
  /** As `mean[site][species]`. It is NaN at a site with a missing covariate. */
  readonly mean: readonly (readonly number[])[];
  /** Present if it was asked for. */
  readonly median?: readonly (readonly number[])[];
  /** These three are present if an interval was asked for. */
  readonly interval?: number;
  readonly lower?: readonly (readonly number[])[];
  readonly upper?: readonly (readonly number[])[];
  /** [draw, site, species], if they were asked for. */
  readonly draws?: DrawArray;
}

export interface RasterReport extends PredictionReport {
  /** The names of the bands, in order. */
  readonly bands: readonly string[];
  /** The size of the grid, and how many of its cells have a prediction. */
  readonly width: number;
  readonly height: number;
  readonly cells: number;
}

/** Its table has a row per group and species. */
export interface Totals extends Tabular, PredictionReport {
  /** For each group, its value of `by` and of the lists in `at`. Without those there is one group. */
  readonly groups: readonly Readonly<Record<string, number | string | boolean>>[];
  /** By group, the rows or cells that were added up. */
  readonly sites: readonly number[];
  readonly species: readonly string[];
  /** Each of these five is as `mean[group][species]`. */
  readonly mean: readonly (readonly number[])[];
  readonly median: readonly (readonly number[])[];
  readonly sd: readonly (readonly number[])[];
  readonly lower: readonly (readonly number[])[];
  readonly upper: readonly (readonly number[])[];
  readonly interval: number;
  /** [draw, group, species], if they were asked for. */
  readonly draws?: DrawArray;
}

/** Its table has a row per draw, and a column per site or cell. */
export interface LogLikelihood extends Tabular {
  readonly sites: readonly string[];
  /** Present if the values are by cell. */
  readonly species?: readonly string[];
  readonly chains: number;
  /** [draw, site] or [draw, site, species], chain after chain. A gap has 0. */
  readonly draws: DrawArray;
}

/** Posterior means, and the ends of central intervals, in step with each other. */
export interface Band {
  readonly mean: readonly number[];
  /** Present if it was asked for. */
  readonly median?: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

export interface NamedBand extends Band {
  readonly name: string;
}

export interface Gradient extends Tabular {
  readonly covariate: string;
  /** The points of the gradient: ascending numbers, or the levels of a factor. */
  readonly values: readonly number[] | readonly string[];
  /** If the covariate is a date, the points as dates. `values` then counts days since 1970. */
  readonly dates?: readonly string[];
  /** The probability that each band holds. */
  readonly interval: number;
  /** Expected values. */
  readonly species: readonly NamedBand[];
  /** The expected number of species with a response above 0. */
  readonly richness: Band;
  /** The sum of the expected values. */
  readonly total: Band;
  /** Community-weighted means of the columns of the trait matrix. Empty without traits. */
  readonly traits: readonly NamedBand[];
  readonly warnings: readonly string[];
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

export type MeasureName =
  'RMSE' | 'R2' | 'AUC' | 'TjurR2' | 'SR2' | 'O.AUC' | 'O.TjurR2' | 'O.RMSE' | 'C.SR2' | 'C.RMSE';

export interface Evaluation extends Tabular {
  readonly species: readonly string[];
  /** Those that suit some species. A value is null where the measure does not apply or is undefined. */
  readonly measures: readonly { readonly name: MeasureName; readonly values: readonly (number | null)[] }[];
}

/** What the folds hold out: sites at random, whole groups, spatial blocks, the last periods, or as they were given. */
export type FoldDesign = 'random' | 'groups' | 'blocks' | 'last' | 'given';

/** Held-out Nagelkerke R², with its 95% interval. 0 is as good as prevalence alone, 1 is perfect, and it can be negative. */
export interface Skill {
  readonly estimate: number;
  readonly lower: number;
  readonly upper: number;
}

export interface CrossValidation extends Evaluation {
  readonly sites: readonly string[];
  readonly design: FoldDesign;
  /** What these folds test, in a sentence. */
  readonly question: string;
  /** Each site's fold, counted from 1, or 0 if it was never held out. */
  readonly partition: readonly number[];
  /** The held-out point predictions, as `predicted[site][species]`. */
  readonly predicted: readonly (readonly number[])[];
  /** The log predictive density of the held-out responses, summed over sites and species. Higher is better. */
  readonly logScore: Estimate;
  /** Each site's share of it, or null if the site has none. */
  readonly pointwise: readonly (number | null)[];
  /** The log score less that of a model which knows only how common each species is. */
  readonly gain: Estimate;
  /** For the community, and for each species. It is null where too little was held out. */
  readonly skill: Skill | null;
  readonly speciesSkill: readonly (Skill | null)[];
  /** Tells a report that this result belongs to its fit. */
  readonly fingerprint: string;
  readonly warnings: readonly string[];
}

export interface ResidualTest {
  readonly test: 'dispersion' | 'zeros' | 'curve' | 'grouping' | 'space' | 'time';
  /** The family, or the columns. */
  readonly of: string;
  /**
   * dispersion: the variance of the residuals, which should be 1. zeros: the share of the responses that are excess
   * zeros. curve: its share of the residual variance. The others: the correlation of the residuals.
   */
  readonly size: number;
  readonly pValue: number;
  /** Whether the departure is clear, given the number of tests, and large enough to matter. */
  readonly failed: boolean;
  /** If it failed: what is wrong, what to try, and the species that show it most. Otherwise they are empty. */
  readonly finding: string;
  readonly remedy: string;
  readonly species: readonly string[];
}

/** Its table lists the tests. */
export interface Residuals extends Tabular {
  readonly sites: readonly string[];
  readonly species: readonly string[];
  /** Randomised quantile residuals, as `values[site][species]`. They are standard normal if the model is right, and NaN at a gap. */
  readonly values: readonly (readonly number[])[];
  readonly tests: readonly ResidualTest[];
  /** What was not tested, and why. */
  readonly untested: readonly string[];
  /** The finding and remedy of each test that failed. */
  readonly warnings: readonly string[];
}

/** A posterior mean, or a median where that is said, with a central interval. */
export interface Summary {
  readonly mean: number;
  readonly lower: number;
  readonly upper: number;
}

export type Shape = 'hump' | 'trough' | 'rising' | 'falling' | 'unclear';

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

/** A statistic of the data beside the same statistic of data simulated from the fit. */
export interface Check {
  readonly observed: number;
  readonly mean: number;
  readonly lower: number;
  readonly upper: number;
  /** The share of simulations above the observed value, ties counting half. Near 0 or 1 means misfit. */
  readonly pValue: number;
}

export type CommunityStatistic = 'share of zeros' | 'mean richness' | 'sd of richness' | 'mean' | 'sd';
export type SpeciesStatistic = 'prevalence' | 'mean' | 'sd' | 'maximum';

/** Statistics that say nothing about the model's families, such as prevalence for normal data, are left out. */
export interface PredictiveChecks extends Tabular {
  readonly interval: number;
  readonly community: readonly (Check & {
    readonly statistic: CommunityStatistic;
    /** One value per simulated data set. */
    readonly simulated: readonly number[];
  })[];
  readonly species: readonly (Check & { readonly statistic: SpeciesStatistic; readonly species: string })[];
  /** The number of sites that hold 0, 1, 2 … species. Empty if every response is continuous. */
  readonly richness: readonly (Check & { readonly richness: number })[];
  readonly warnings: readonly string[];
}

export interface Estimate {
  readonly estimate: number;
  readonly se: number;
}

interface Criterion extends Tabular {
  /** The expected log predictive density; higher is better. */
  readonly elpd: Estimate;
  /** The effective number of parameters. */
  readonly p: Estimate;
  /** The sites with any observation, and each one's share of elpd. */
  readonly sites: readonly string[];
  readonly pointwise: readonly number[];
  readonly warnings: readonly string[];
}

export interface Waic extends Criterion {
  /** −2 · elpd. */
  readonly waic: Estimate;
  /** Hmsc's scale: the mean over sites of −elpd. */
  readonly waicPerSite: number;
}

export interface Loo extends Criterion {
  /** −2 · elpd. */
  readonly looic: Estimate;
  /** Per site. Above 0.7, that site's estimate cannot be trusted. It is null where it cannot be estimated. */
  readonly paretoK: readonly (number | null)[];
}

export interface Comparison extends Tabular {
  readonly criterion: 'loo' | 'waic' | 'cv';
  /** With `cv`: what the folds test. */
  readonly question?: string;
  /** Best first. Each difference is from the best. */
  readonly models: readonly {
    readonly name: string;
    readonly elpd: Estimate;
    readonly difference: Estimate;
    /** The effective number of parameters, which cross-validation does not give: it is NaN then. */
    readonly p: number;
  }[];
  readonly warnings: readonly string[];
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
