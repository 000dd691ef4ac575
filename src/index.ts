export { InputError } from './errors';
export { BusyError } from './native/admission';
export type { LevelDescription, ModelDescription } from './model/describe';
export { loadModel } from './model/file';
export { hmsc } from './model/hmsc';
export { type KnotOptions, layOutKnots } from './model/hmsc/knots';
export type * from './model/hmsc/types';
export { Model } from './model/model';
