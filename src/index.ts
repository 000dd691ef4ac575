export { InputError } from './support/errors';
export { BusyError } from './native/admission';
export { type BuildOptions, communityAsync, hmscAsync, jsdmAsync } from './model/background';
export { community } from './model/community';
export type * from './model/community/types';
export type { LevelDescription, ModelDescription } from './model/definition/describe';
export type { ModelKind, PriorDescription } from './model/definition';
export { loadModel } from './model/file';
export { hmsc } from './model/hmsc';
export { type KnotOptions, layOutKnots } from './model/hmsc/knots';
export type * from './model/hmsc/types';
export type { TrialsInput } from './model/inputs/trials';
export { Model } from './api/model';
export type {
  AssociationOptions,
  Associations,
  Cause,
  Convergence,
  Diagnostic,
  Dimension,
  Draws,
} from './fit';
export {
  type Ending,
  Fit,
  loadFit,
  type Run,
  type Selection,
  type SummaryOptions,
  type WorkOptions,
} from './fit';
export type { Cell } from './output/csv';
export type { ResultTable } from './output/result-table';
export { merge, resume, SamplingAborted } from './run';
export type { ConvergenceTarget, Progress, ResumeOptions, SampleOptions } from './run';
export { gllvm, jsdm, mglmm } from './model/jsdm';
export type { BetaParam, FamilyParam, JsdmFamily, JsdmMethod, SiteIntercept } from './model/definition/jsdm';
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
export { asTree, readTree, type ReadTreeOptions, type Tree, type TreeInput, type TreeOptions } from './tree';
export { compare } from './analysis/compare';
export type * from './analysis/types';
export type { PictureName, PlotOptions } from './plot/options';
export type { Picture, PngOptions } from './plot/picture';
export type { Report, ReportOptions } from './report';
export type { Reason, Trust, Verdict } from './report/verdict';
