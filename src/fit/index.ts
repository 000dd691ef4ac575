export type { AssociationOptions, Associations } from './associations';
export type { Convergence, Diagnostic } from './convergence';
export type { Dimension, Draws } from './draws';
export { loadFit } from './file/load';
export { Fit } from './fit';
export type { Ending, Run } from './record';
export type { Selection } from './selection';
export type { WorkOptions } from './steps';
export type { SummaryOptions } from './summary';
