// The options of community(), as its users see them. docs/community.md explains each.
import type { ResponseOptions } from '../../families/options';
import type { TableInput } from '../../table';
import type { TreeInput } from '../../tree';
import type { DetectionOptions, GridInput, HmscOptions, HmscPriors } from '../hmsc/types';

/** One value for every level, or an object keyed by level: `reef`, `gp(x, y)`, `residual`. */
export type PerLevel<Value> = Value | Readonly<Record<string, Value>>;

/** The defaults that are named below are those of `hmsc()`. docs/priors.md has those of `community()`. */
export interface CommunityPriors extends Omit<HmscPriors, `${string}RRR`> {
  /** The prior of a level's scale, in Stan's notation. */
  readonly scale?: PerLevel<string>;
  /** Low values let a few species vary far more than the others at a level. */
  readonly nu?: PerLevel<number>;
  /** Low values let a few factors be far stronger than the others at a level. */
  readonly factorNu?: PerLevel<number>;
  /** The grid of the range of `gp()`. */
  readonly alphapw?: PerLevel<GridInput>;
  /** The grid of its range in time. */
  readonly taupw?: PerLevel<GridInput>;
}

export interface CommunityOptions extends ResponseOptions {
  /** Sites × species. It may have gaps. */
  readonly Y: TableInput;
  /** The columns of Y that are species, as in `hmsc()`. Without `data`, the formula uses the others. */
  readonly species?: string | readonly string[];
  /** The columns that the formula uses: a table with a row per site, or several that are joined by row names. */
  readonly data?: TableInput | readonly TableInput[];
  /** Such as `~ depth + habitat + (1 | region/plot) + gp(x, y)`. */
  readonly formula: string;
  /** One for all species, a list in the order of Y's columns, or an object keyed by species. */
  readonly family: NonNullable<HmscOptions['distr']>;
  /** For binomial species: the number of trials, or the name of a column of `data`. */
  readonly Ntrials?: HmscOptions['Ntrials'];
  /** For the family `occupancy`. */
  readonly detection?: DetectionOptions;
  /** A row per species. Species with similar traits then respond alike. */
  readonly traits?: TableInput;
  /** Over the columns of `traits`. By default, all of them. */
  readonly traitFormula?: string;
  /** A phylogeny or a taxonomy. Related species then respond alike, as far as the data bear that out. */
  readonly tree?: TreeInput;
  /** Whether a level with a unit per site holds the residual associations. True by default. */
  readonly residual?: boolean;
  /**
   * The number of factors. The default grows with the fourth root of the number of cells: 8 for 70 sites × 35
   * species, and 18 for the presences of 1,666 × 215. A level with few units gets fewer, and so does the residual
   * level beside others.
   */
  readonly nf?: PerLevel<number>;
  /** Leaves out the sites that lack a value which the formula needs. By default they are refused. */
  readonly dropIncomplete?: boolean;
  readonly priors?: CommunityPriors;
}
