// What predictions, maps, totals and gradients return.
import type { DrawArray, Tabular } from './common';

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

/** Posterior means, and the ends of central intervals, in step with each other. */
export interface Band {
  readonly mean: readonly number[];
  /** Present if it was asked for. */
  readonly median?: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  /** In an averaged gradient: the range that holds the same share of the sites as the interval does of the draws. */
  readonly spread?: { readonly lower: readonly number[]; readonly upper: readonly number[] };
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
