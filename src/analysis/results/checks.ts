// What the checks of a model against its data return.
import type { Tabular } from './common';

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
  /** Whether the departure is clear, but too small to matter. */
  readonly isNegligible: boolean;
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
