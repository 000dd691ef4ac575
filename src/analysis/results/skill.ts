// What the measures of fit, cross-validation and the information criteria return.
import type { DrawArray, Estimate, Tabular } from './common';

/** Its table has a row per draw, and a column per site or cell. */
export interface LogLikelihood extends Tabular {
  readonly sites: readonly string[];
  /** Present if the values are by cell. */
  readonly species?: readonly string[];
  readonly chains: number;
  /** [draw, site] or [draw, site, species], chain after chain. A gap has 0. */
  readonly draws: DrawArray;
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
