// The families' parameters as they appear in the published types, which extend these.
import type { PerSpecies } from '../options/per-species';
import type { TableInput } from '../table';

export type FamilyParam = 'constant' | 'covariate';

export interface FamilyChoices {
  /** Whether zero inflation is constant for each species (the default) or follows covariates. */
  readonly ziParam: FamilyParam;
  /** Likewise for `sigma` or `kappa`. */
  readonly shpParam: FamilyParam;
}

export interface FamilyTables {
  /** The covariates of ziParam `covariate`. They gain a leading column of ones unless they have one. */
  readonly ziX?: TableInput;
  /** Likewise for shpParam. */
  readonly shpX?: TableInput;
}

export interface FamilyFormulas {
  /** Builds ziX from `data`. */
  readonly ziFormula?: string;
  /** Builds shpX from `data`. */
  readonly shpFormula?: string;
}

export interface FamilyCovariateCounts {
  /** Without ziX, the number of its standard normal covariates to draw. Without either, they are X. */
  readonly ziK?: number;
  /** Likewise for shpX. */
  readonly shpK?: number;
}

export interface NewFamilyTables {
  /** The covariates of zero inflation. They default to `XData`. */
  readonly ziX?: TableInput;
  /** Likewise for `sigma` or `kappa`. */
  readonly shpX?: TableInput;
}

export interface NewFamilyFiles {
  readonly ziX?: string;
  readonly shpX?: string;
}

export interface SimulatedFamilyTables {
  readonly ziX?: number[][];
  readonly shpX?: number[][];
}

export interface SimulatedFamilyParameters {
  sigma?: number[];
  kappa?: number[];
  zi?: number[];
  zi_betas?: number[][];
  shp_betas?: number[][];
}

export interface JsdmFamilyPriors {
  /** The sd of the gaussian family. */
  readonly sigma: string;
  /** The negative binomial's variance is μ + μ²/kappa. */
  readonly kappa: string;
  /** The probability of an extra zero, by default `beta(1,1)`. */
  readonly zi: string;
  /** The effects of covariates on logit zi. */
  readonly zi_betas: string;
  /** The effects of covariates on log sigma or log kappa. */
  readonly shp_betas: string;
}

export interface HmscFamilyPriors {
  /** In Stan's notation, as are the next eight. The default is `normal(0,1)`. */
  readonly kappa?: PerSpecies<string>;
  /** The default is `beta(1,1)`. */
  readonly zi?: PerSpecies<string>;
  /** Of the beta families and the Tweedie. The default is `lognormal(2,2)`. */
  readonly phi?: PerSpecies<string>;
  /** The default is `lognormal(0,2)`. */
  readonly shape?: PerSpecies<string>;
  /** The default is `lognormal(0,1)`. */
  readonly sdlog?: PerSpecies<string>;
  /**
   * The cut points of `ordered_beta`: that of presence, and the distance from it to that of full cover. These and
   * the next two have the defaults of `community()`.
   */
  readonly cutZero?: PerSpecies<string>;
  readonly cutSpan?: PerSpecies<string>;
  /** Of each step from one cut point of `ordinal` to the next. */
  readonly cutSteps?: string;
  /** The Tweedie's, between 1 and 2. */
  readonly power?: string;
  /**
   * Each pools a parameter over the species of a family, and is the prior of the scale that they share. `aSigma`,
   * `bSigma`, `kappa` and the like then describe a species' value (for zi, its odds) divided by that scale.
   */
  readonly sigmaScale?: string;
  readonly kappaScale?: string;
  readonly ziScale?: string;
  readonly phiScale?: string;
  readonly shapeScale?: string;
  readonly sdlogScale?: string;
}

/** How the responses are written. */
export interface ResponseOptions {
  /** Whether cover is in per cent. It is then divided by 100, and all results are proportions. */
  readonly percent?: boolean;
  /** The classes of `ordinal`, lowest first. Braun-Blanquet codes, and classes numbered from 0, need no list. */
  readonly classes?: readonly (string | number)[];
}
