// The types that the package exports.
export type { CheckOptions } from './checks';
export type { CompareOptions } from './compare';
export type { EffectOptions } from './effects';
export type { LevelOptions, OrdinationOptions } from './factors';
export type { GradientOptions } from './gradient';
export type { LogLikelihoodOptions } from './log-likelihood';
export type { CellOptions } from './map/cells';
export type { Constant } from './map/constants';
export type { BandKind, MapType, PredictRasterOptions } from './map/predict-raster';
export type { TotalsOptions } from './map/totals';
export type { AnalysisOptions } from './options';
export type { PredictOptions } from './predict';
export type { PredictFileOptions } from './predict-file';
export type { ResidualOptions } from './residuals';
export type * from './results';
export type { CrossValidationOptions } from './validation/cross-validate';
export type { VarianceOptions } from './variance';
