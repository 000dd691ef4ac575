// Turns the tables of new sites into what a prediction needs, with the fit's own levels and bases.
import type { Matrix } from '../spec/spec';
import type { TableInput } from '../table';
import type { ModelDefinition } from './definition';

/** Tables with a row per new site are matched by row names, or by position where there are none. */
export interface NewSitesInput {
  /** The covariates of every formula, or the columns of X by name. A list gives a table for each species. */
  readonly XData?: TableInput | readonly TableInput[];
  /** Each of these three defaults to `XData`. */
  readonly XRRRData?: TableInput;
  readonly ziX?: TableInput;
  readonly shpX?: TableInput;
  /** Sites × species. Needed if the model had one. */
  readonly Loff?: TableInput;
  readonly Ntrials?: number | ArrayLike<number>;
  /** A column per level, and one for the site groups. Where a column is absent, each site is a new unit. */
  readonly studyDesign?: TableInput;
  /** By level: a row per new unit. Rows of other units are ignored, so one table can serve every block. */
  readonly coordinates?: Readonly<Record<string, TableInput>>;
  /** By level, for `distMat`: a row per new unit and a column per unit of the fit. */
  readonly distances?: Readonly<Record<string, TableInput>>;
  readonly xData?: Readonly<Record<string, TableInput>>;
}

export interface NewUnits {
  /** Below the fit's number of units, that unit. Otherwise, that number plus an index into `names`. */
  readonly unitOfSite: Int32Array;
  /** The units that the fit has not seen. The matrices below have a row for each. */
  readonly names: readonly string[];
  readonly coordinates?: Matrix;
  /** To each unit of the fit. */
  readonly distances?: Matrix;
  readonly covariates?: Matrix;
}

/** Every matrix has a row per site and is unscaled, so it multiplies the reported parameters. */
export interface NewSites {
  readonly sites: readonly string[];
  /** X: one for all species, or one for each. */
  readonly designs: readonly Matrix[];
  /** Sites × species. */
  readonly offset?: Matrix;
  readonly reducedRank?: Matrix;
  readonly dispersionDesign?: Matrix;
  readonly zeroInflationDesign?: Matrix;
  readonly trials?: Float64Array;
  /** As `spec.levels`. */
  readonly levels: readonly NewUnits[];
  /** For `spec.siteIntercept` or `spec.communityEffect`. */
  readonly groups?: NewUnits;
}

/** Works on any block of sites. `firstRow` counts the sites before it, to number those that have no name. */
export declare function newSites(definition: ModelDefinition, input: NewSitesInput, firstRow?: number): NewSites;

/** The fit's own sites in the same form. */
export declare function fittedSites(definition: ModelDefinition): NewSites;
