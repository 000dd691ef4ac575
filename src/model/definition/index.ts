// A model as plain data: JSON values and typed arrays only. Fit files store it and cluster jobs send it, so a
// change here is a change of file format. Numbers that the sampler needs stand once, in `spec`.
import type { PartName, Regression } from '../../families';
import type { DesignRecipe } from '../../formula';
import type { Scaling } from '../../matrix';
import type { Spec } from '../../spec/spec';
import type { TableData } from '../../table';
import type { ClassicDefinition } from './classic';
import type { JsdmDefinition } from './jsdm';

export type ModelKind = 'community' | 'hmsc' | 'jsdm' | 'classic';

/** A term of a formula, or a column of a matrix given directly. The intercept is in no term. */
export interface TermDefinition {
  readonly label: string;
  readonly columns: readonly number[];
  /** For s(): those of its columns that bend. */
  readonly penalised?: readonly number[];
}

/** Where one of the spec's design matrices came from. */
export interface DesignDefinition {
  readonly columns: readonly string[];
  readonly terms: readonly TermDefinition[];
  /** Absent if the matrix was given directly. New data must then hold its columns by name. */
  readonly source?: {
    readonly recipe: DesignRecipe;
    /** The columns that the formula uses: one table, or one for each species. Rows are in the model's order. */
    readonly tables: readonly TableData[];
  };
  /** Whether the model put the first column, of ones, in front of a matrix given directly. */
  readonly addedIntercept?: boolean;
  /** Absent if the spec holds the matrix unscaled. */
  readonly scaling?: Scaling;
}

/** How a level of community() gets its units from the sites' table. */
export interface UnitSource {
  /** A unit for each combination of the columns' labels, for each distinct place, or for each site. */
  readonly kind: 'groups' | 'places' | 'sites';
  readonly columns: readonly string[];
}

/** The names that go with the entry of `spec.levels` at the same index. */
export interface LevelDefinition {
  /** For hmsc, also its column of the study design. A jsdm's one level is `site`. */
  readonly name: string;
  readonly units: readonly string[];
  /** The columns of `sData`. */
  readonly coordinates?: readonly string[];
  /** The columns of `xData`. */
  readonly covariates?: readonly string[];
  /** The variable of a random slope, as it was written. */
  readonly slope?: string;
  /** Its column of the study design, if that is not its name. */
  readonly column?: string;
  readonly source?: UnitSource;
}

/** The groups of `spec.siteIntercept` or `spec.communityEffect`. */
export interface GroupDefinition {
  readonly labels: readonly string[];
  /** The column in which new sites name their group. Absent if every site is its own group. */
  readonly column?: string;
}

export interface DesignColumn {
  readonly name: string;
  readonly levels: readonly string[];
  /** Per site, an index into `levels`, or -1 for a gap. */
  readonly codes: Int32Array;
}

/** The names that go with `spec.detection`. */
export interface DetectionDefinition {
  readonly visits: readonly string[];
  readonly covariates: DesignDefinition;
}

export interface PriorDescription {
  readonly name: string;
  readonly text: string;
}

/** The covariates that the families' parameters follow. */
type FamilyCovariates = Readonly<Partial<Record<Regression['covariates'], DesignDefinition>>>;

export interface ModelDefinition extends FamilyCovariates {
  readonly kind: ModelKind;
  /** Holds the tree too, as `spec.fixed.prior.phylogeny`, whose tips follow `species`. */
  readonly spec: Spec;
  /** "1", "2" … if Y has no row names. */
  readonly sites: readonly string[];
  readonly species: readonly string[];
  /** Each species' family, under the name that the model's kind gives it, such as "lognormal poisson". */
  readonly families: readonly string[];
  /** YScale: `spec.responses` is on the scaled side. */
  readonly responseScaling?: Scaling;
  /** The names of the classes that `spec.responses` numbers from 0. */
  readonly classes?: readonly string[];
  /** Whether cover was given in per cent. `spec.responses` has proportions. */
  readonly percent?: boolean;
  /** X. The rows of β are its columns, then those of `reducedRank`: see `coefficientNames`. */
  readonly covariates: DesignDefinition;
  /** Present exactly when the niches are hierarchical; one column `(Intercept)` without traits. */
  readonly traits?: DesignDefinition;
  /** XRRR. Its scaling is in `spec.fixed.reducedRank`. */
  readonly reducedRank?: DesignDefinition;
  /** Whether `Loff` is part of `spec.offset`, which also holds any `offset()` of the formula. */
  readonly hasOffsetTable?: boolean;
  /** The column of the covariates' table that gave `spec.trials`, if one did. */
  readonly trialsColumn?: string;
  readonly levels: readonly LevelDefinition[];
  /** From the variables of random slopes to `spec.slopes`. */
  readonly slopeScaling?: Scaling;
  readonly siteGroups?: GroupDefinition;
  /** The columns of the study design that are not levels. `designColumns` gives both kinds. */
  readonly studyDesign?: readonly DesignColumn[];
  /** community(): the columns of measurements that no fixed effect uses, such as coordinates. NaN is a gap. */
  readonly measurements?: readonly { readonly name: string; readonly values: Float64Array }[];
  /** The names of the species groups of each entry of `spec.fixed.selection`. */
  readonly selectionGroups?: readonly (readonly string[])[];
  readonly priors: readonly PriorDescription[];
  /** What was read, and how it was matched. */
  readonly matches: readonly string[];
  /** What was assumed or chosen automatically. */
  readonly notes: readonly string[];
  /** What is likely to spoil the fit. */
  readonly warnings: readonly string[];
  /** community()'s whole formula, of which `covariates` holds the fixed effects. */
  readonly formula?: string;
  readonly detection?: DetectionDefinition;
  /** Set where this is only a view of a model's second predictor, which is never sampled or saved. */
  readonly part?: PartName;
  readonly jsdm?: JsdmDefinition;
  readonly classic?: ClassicDefinition;
}
