export { brownianCorrelation, pruneTree } from './prune';
export { readTree, type ReadTreeOptions, toTree, type TreeInput } from './read';
export { Tree, type TreeData } from './tree';
