// What the analyses return.
export type * from './checks';
export type * from './common';
export type * from './findings';
export type * from './prediction';
export type * from './skill';
