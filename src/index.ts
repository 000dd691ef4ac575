export { InputError } from './support/errors';
export { BusyError } from './native/admission';
export {
  community,
  communityAsync,
  gllvm,
  hmsc,
  hmscAsync,
  jsdm,
  jsdmAsync,
  loadModel,
  mglmm,
} from './api/front-ends';
export type { BuildOptions } from './model/background';
export type * from './model/community/types';
export type { LevelDescription, ModelDescription } from './model/definition/describe';
export type { ModelKind, PriorDescription } from './model/definition';
export { type KnotOptions, layOutKnots } from './model/hmsc/knots';
export type * from './model/hmsc/types';
export type { ScalingInput } from './model/inputs/scaling';
export type { TrialsInput } from './model/inputs/trials';
export { Model } from './api/model';
export { compare, Fit, loadFit } from './api/fit';
export type { AssociationOptions, Associations } from './fit/associations';
export type { Dimension, Draws } from './fit/draws';
export type { Cause, Convergence, Diagnostic, Ending, Run } from './fit/record';
export type { Selection } from './fit/selection';
export type { WorkOptions } from './fit/steps';
export type { SummaryOptions } from './fit/summary';
export type { Cell } from './output/csv';
export type { ResultTable } from './output/result-table';
export { merge, resume, SamplingAborted } from './api/sampling';
export type { ConvergenceTarget, Progress, ResumeOptions, SampleOptions } from './run/options';
export type { JsdmFamily } from './families';
export type { FamilyParam } from './families/options';
export type { BetaParam, JsdmMethod, SiteIntercept } from './model/definition/jsdm';
export type { JsdmDataList, JsdmOptions } from './model/jsdm/options';
export { type JsdmPrior, jsdmPrior } from './model/jsdm/prior';
export {
  gllvmSimData,
  type JsdmSimData,
  jsdmSimData,
  type JsdmSimOptions,
  mglmmSimData,
} from './simulate/jsdm';
export type { JsdmParameters } from './simulate/jsdm-terms';
export { jsdmStanCode, type JsdmStanCodeOptions } from './stan/program';
export {
  asTable,
  readTable,
  type ReadTableOptions,
  type Table,
  type TableInput,
  type TableOptions,
  type TableValue,
} from './table';
export { readLayers } from './api/layers';
export type { LayerInput, RasterInput, ReadLayersOptions } from './raster/input';
export { asTree, readTree, type ReadTreeOptions, type Tree, type TreeInput, type TreeOptions } from './tree';
export type * from './analysis/types';
export type { PictureName, PlotOptions } from './plot/options';
export type { Picture, PngOptions } from './plot/picture';
export type { Report, ReportOptions } from './report';
export type { Answer, Reason, Trust, Verdict } from './report/verdict/reasons';
