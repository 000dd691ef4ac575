// What the rest of the code may ask of one summand of the linear predictor. cpp/terms samples it.
import type { Matrix } from '../matrix';
import type { DrawRange, StoredQuantity } from '../spec/sampling';
import type { Spec } from '../spec/spec';
import type { Pausable } from '../work/turns';
import type { Block, Labels } from './views';

export const [SINGLE, DOUBLE] = [4, 8];

/** Counts of numbers, but for the bytes of `shared` and `perChain`, which are what the sampler sets up besides. */
export type TermSize = Partial<Record<'inputs' | 'draw' | 'siteDraw' | 'shared' | 'perChain', number>>;

export type AxisName =
  'coefficient' | 'trait' | 'curve' | 'switch' | 'rank' | 'reducedCovariate' | 'group' | 'species';

/** A quantity that the core may record, and that is shown as it is. A `main` one is monitored and summarised. */
type DrawName = readonly [name: string, axes: readonly AxisName[], role?: 'main'];

type Stored = ReadonlyMap<string, StoredQuantity>;

/** A fit's draws, and the labels that its model gives their axes. */
export interface StoredDraws {
  readonly stored: Stored;
  readonly labels: Readonly<Record<AxisName, Labels>>;
  readonly levels: readonly { readonly name: string; readonly covariate: Labels; readonly unit: Labels }[];
  /** The model whose factors these are. A hurdle's presences share those of its amounts. */
  readonly whole: { readonly spec: Spec; readonly stored: Stored };
  /** Where a quantity's draws stand among all that were kept. */
  rangeOf(quantity: StoredQuantity): DrawRange;
  asStored(...draws: DrawName[]): Block[];
}

/** The draws chosen for an analysis. */
export interface ChosenDraws {
  readonly draws: number;
  quantity(name: string): Pausable<Float32Array | undefined>;
  shapeOf(name: string): readonly number[] | undefined;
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

/** The sites that a fold is fitted to, and for a random term the units that they are in. */
export interface Subset {
  readonly sites: readonly number[];
  readonly units: readonly number[];
  readonly unitOfSite: Int32Array;
}

export interface Term {
  /** For the model's description. */
  readonly features: readonly (string | false | undefined)[];
  readonly size: TermSize;
  /** Its named parameters. */
  blocks(draws: StoredDraws): Block[];
  /** What the core needs of it to predict: fields of `Parameters` or `RandomEffect` in cpp/posterior. */
  forPrediction(draws: ChosenDraws): Pausable<object>;
}

export interface FixedTerm extends Term {
  /** The fields that it replaces in the spec of a fold. */
  subset(sites: readonly number[]): Pausable<Partial<Spec>>;
}

export interface RandomTerm extends Term {
  readonly unitOfSite: Int32Array;
  /** `fold` holds the subsets of the terms before it. */
  subset(kept: Subset, fold: Spec): Pausable<Partial<Spec>>;
  /** What is known of some of its units if they are taken as new. They have a place only given the `kept` ones. */
  asNew?(units: readonly number[], kept?: readonly number[]): Pausable<Partial<NewUnits>>;
}

export const NO_DRAWS = new Float32Array();
