// What a caller can ask of a picture.
import type { CellOptions } from '../analysis/map/cells';
import type { Constant } from '../analysis/map/constants';
import { ANALYSIS_RULES, type AnalysisOptions } from '../analysis/options';
import { choice, either, flag, named, number, oneOrList, satisfying, text } from '../options/rules';
import type { RasterInput } from '../raster/input';

export type PictureName =
  | 'traces'
  | 'convergence'
  | 'effects'
  | 'traits'
  | 'associations'
  | 'variance'
  | 'ordination'
  | 'gradient'
  | 'map'
  | 'checks';

/** A picture refuses an option that is not its own. */
export interface PlotOptions extends AnalysisOptions, CellOptions {
  /** The heading. `false` leaves it out, as for a figure in a paper. */
  readonly title?: string | boolean;
  /** traces, effects, associations, variance, gradient, map: only these species. */
  readonly species?: string | readonly string[];
  /** traces, associations, ordination, map: the random level. Default: the first that suits. */
  readonly level?: string;
  /** traces: parameters, or cells such as `Beta[depth,Ameronothrus]`. effects: `zi_betas` or `shp_betas`. */
  readonly parameter?: string | readonly string[];
  /** effects, traits: columns of X. gradient: variables of the formula. Default: all. */
  readonly covariate?: string | readonly string[];
  /** effects, traits, associations: how probable a sign must be to count. Default 0.95. */
  readonly support?: number;
  /** effects, traits. Default: `intervals` for up to 8 covariates, else `grid`. */
  readonly style?: 'intervals' | 'grid';
  /** gradient. Default: `species` if any are named, else `richness`, or `total` for continuous responses. */
  readonly response?: 'richness' | 'total' | 'species' | 'traits';
  /** gradient: whether the other covariates stay fixed or follow the one that changes. Default `fixed`. */
  readonly others?: 'fixed' | 'following';
  /** gradient, map: draws the posterior median in place of the mean. */
  readonly median?: boolean;
  /** variance: groups of covariates by name, as `variancePartition` takes them. */
  readonly groups?:
    Readonly<Record<string, string | readonly string[]>> | ReadonlyMap<string, string | readonly string[]>;
  /** ordination: a covariate or a column of the study design. */
  readonly colourBy?: string;
  /** map: layers over which to predict the `species`, or without those richness. `xy`, `Loff` and `Ntrials` go with them. */
  readonly rasters?: RasterInput;
  /** map: variables that have one value in every cell. */
  readonly at?: Readonly<Record<string, Constant>>;
}

export const DEFAULT_SUPPORT = 0.95;

const name = text('a name');
const checkedByMap = satisfying('given', (value): value is never => value !== undefined);

export const OPTION_RULES = {
  ...ANALYSIS_RULES,
  title: either(text(), flag),
  species: oneOrList(name),
  level: name,
  parameter: oneOrList(name),
  covariate: oneOrList(name),
  support: number({ min: 0.5, max: 1 }),
  style: choice('intervals', 'grid'),
  response: choice('richness', 'total', 'species', 'traits'),
  others: choice('fixed', 'following'),
  median: flag,
  groups: named(oneOrList(name), 'an object that gives each group its covariates'),
  colourBy: name,
  rasters: checkedByMap,
  at: checkedByMap,
  xy: checkedByMap,
  Loff: checkedByMap,
  Ntrials: checkedByMap,
} satisfies Record<keyof PlotOptions, unknown>;

/** An empty list counts as none given. */
export function asList(names: string | readonly string[] | undefined): readonly string[] | undefined {
  if (typeof names === 'string') return [names];
  return names?.length ? names : undefined;
}
