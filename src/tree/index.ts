export { pruneTree } from './prune';
export type { ReadTreeOptions, TreeOptions } from './options';
export { asTree, readTree, toTree, type TreeInput } from './read';
export { Tree } from './tree';
