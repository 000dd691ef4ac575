// What a caller can ask of a picture.
import { OTHERS } from '../analysis/gradient';
import type { CellOptions } from '../analysis/map/cells';
import type { Constant } from '../analysis/map/constants';
import { ANALYSIS_RULES, type AnalysisOptions } from '../analysis/options';
import type { MapType } from '../analysis/map/predict-raster';
import { RESIDUAL_RULES, type ResidualOptions } from '../analysis/residuals';
import type { CrossValidation } from '../analysis/results';
import { choice, either, flag, isRecord, named, number, oneOrList, satisfying, text } from '../options/rules';
import type { RasterInput } from '../raster/input';

export type PictureName =
  | 'traces'
  | 'convergence'
  | 'effects'
  | 'curves'
  | 'traits'
  | 'associations'
  | 'variance'
  | 'ordination'
  | 'gradient'
  | 'map'
  | 'checks'
  | 'residuals'
  | 'skill';

/** A picture refuses an option that is not its own. */
export interface PlotOptions
  extends AnalysisOptions, CellOptions, Pick<ResidualOptions, 'data' | 'coordinates' | 'time'> {
  /** The heading. `false` leaves it out, as for a figure in a paper. */
  readonly title?: string | boolean;
  /** Only these species, for the pictures that show species. */
  readonly species?: string | readonly string[];
  /** traces, associations, ordination, map: the random level. Default: the first that suits. */
  readonly level?: string;
  /** traces: parameters, or cells such as `Beta[depth,Ameronothrus]`. effects: `BetaPresence`, `BetaDetection`, `zi_betas` or `shp_betas`. */
  readonly parameter?: string | readonly string[];
  /** effects, traits: columns of X. gradient: variables of the formula. Default: all. curves: one; default the first. */
  readonly covariate?: string | readonly string[];
  /** effects, traits, associations: how probable a sign must be to count. Default 0.95. */
  readonly support?: number;
  /** effects, traits. Default: `intervals` for up to 8 covariates, else `grid`. */
  readonly style?: 'intervals' | 'grid';
  /** gradient. Default: `species` if any are named, else `richness`, or `total` for continuous responses. */
  readonly response?: 'richness' | 'total' | 'species' | 'traits';
  /** gradient, curves: what the other covariates do, as for `fit.gradient()`. Default `averaged`. */
  readonly others?: 'fixed' | 'following' | 'averaged';
  /** gradient, map: draws the posterior median in place of the mean. */
  readonly median?: boolean;
  /** variance: groups of covariates by name, as `variancePartition` takes them. */
  readonly groups?:
    Readonly<Record<string, string | readonly string[]>> | ReadonlyMap<string, string | readonly string[]>;
  /** variance: whether to show the family's own noise. Default true. */
  readonly unexplained?: boolean;
  /** associations: those of the `whole` latent residual (the default), of the level's `factors` alone, or those due to the `covariates`. */
  readonly of?: 'whole' | 'factors' | 'covariates';
  /** ordination: any column of the sites' data, or of `data`. */
  readonly colourBy?: string;
  /** map: layers over which to predict the `species`, or without those richness. `xy`, `Loff` and `Ntrials` go with them. */
  readonly rasters?: RasterInput;
  /** map: variables that have one value in every cell. */
  readonly at?: Readonly<Record<string, Constant>>;
  /** map: with `species`, what is shown of them, as in `predictRaster`. */
  readonly type?: MapType;
  /** map: with `species` of the ordinal family, shows the probability of this class. */
  readonly class?: string | number;
  /** skill: the result of `crossValidate`. Default: one is run. */
  readonly crossValidation?: CrossValidation;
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
  others: choice(...OTHERS),
  median: flag,
  groups: named(oneOrList(name), 'an object that gives each group its covariates'),
  unexplained: flag,
  of: choice('whole', 'factors', 'covariates'),
  colourBy: name,
  rasters: checkedByMap,
  at: checkedByMap,
  type: checkedByMap,
  class: checkedByMap,
  xy: checkedByMap,
  Loff: checkedByMap,
  Ntrials: checkedByMap,
  crossValidation: satisfying('a finished cross-validation', (value): value is CrossValidation =>
    isRecord(value),
  ),
  ...RESIDUAL_RULES,
} satisfies Record<keyof PlotOptions, unknown>;

/** An empty list counts as none given. */
export function asList(names: string | readonly string[] | undefined): readonly string[] | undefined {
  if (typeof names === 'string') return [names];
  return names?.length ? names : undefined;
}
