// Gives a tree a root, on which the correlations of its species depend.
import { InputError } from '../support/errors';
import { listNames, matchNames } from '../text';
import type { Pausable } from '../work/turns';
import { type Branches, depthsOf, keepingTips } from './prune';
import type { TreeData } from './tree';

/** Tips of a dated tree are equally far from its root, to within the digits of the file. */
const LEVEL_TIPS = 1e-3;

/** Programs that estimate no root write three branches at the base of a tree that otherwise forks in two. */
export function seemsUnrooted({ parents, tips }: Branches): boolean {
  const children = new Int32Array(parents.length);
  for (let node = 1; node < parents.length; node++) children[parents[node]]++;
  return tips.length > 3 && children[0] === 3 && children.subarray(1).every((count) => count <= 2);
}

export function hasLevelTips(tree: Branches): boolean {
  const depths = depthsOf(tree);
  const first = depths[tree.tips[0]];
  return tree.tips.every((tip) => Math.abs(depths[tip] - first) <= LEVEL_TIPS * first);
}

/** The tree with its root at a distance above a node, on that node's own branch. */
function* rootedAbove(tree: Branches, start: number, distance: number): Pausable<Branches> {
  const size = tree.parents.length;
  const [parents, lengths] = [new Int32Array(size + 1), new Float64Array(size + 1)];
  const renumbered = new Int32Array(size);
  let count = 0;
  const add = (node: number, parent: number, length: number): void => {
    renumbered[node] = ++count;
    [parents[count], lengths[count]] = [parent, length];
  };
  parents[0] = -1;
  add(start, 0, distance);
  // The branches between the new root and the old one turn round.
  for (let node = start; node > 0; node = tree.parents[node]) {
    if (node === start) add(tree.parents[node], 0, tree.lengths[node] - distance);
    else add(tree.parents[node], renumbered[node], tree.lengths[node]);
  }
  for (let node = 1; node < size; node++)
    if (renumbered[node] === 0) add(node, renumbered[tree.parents[node]], tree.lengths[node]);
  yield;
  const tips = tree.tips.map((tip) => renumbered[tip]);
  const rooted = keepingTips({ parents, lengths, tips }, tips);
  yield;
  return rooted;
}

function deepestTip(tree: Branches, depths = depthsOf(tree)): number {
  return tree.tips.reduce((deepest, tip) => (depths[tip] > depths[deepest] ? tip : deepest));
}

/** Halfway between the two tips that are furthest apart. */
export function* rootAtMidpoint(tree: Branches): Pausable<Branches> {
  const hung = yield* rootedAbove(tree, deepestTip(tree), 0);
  const depths = depthsOf(hung);
  let node = deepestTip(hung, depths);
  const middle = depths[node] / 2;
  while (depths[hung.parents[node]] > middle) node = hung.parents[node];
  return yield* rootedAbove(hung, node, depths[node] - middle);
}

/** Halfway along the branch that parts the outgroup from the rest. */
export function* rootByOutgroup(
  tree: TreeData,
  outgroup: readonly string[],
  source: string,
): Pausable<Branches> {
  const context = { what: 'species', wantedIn: 'the option "outgroup"', availableIn: source };
  const members = new Set(matchNames(outgroup, tree.tipNames, context).indices);
  const insider = tree.tips.find((_, tip) => !members.has(tip));
  if (insider === undefined) throw new InputError(`${source}: the outgroup holds every tip. Name fewer.`);
  const hung = yield* rootedAbove(tree, insider, 0);
  const [all, outside] = [0, 1].map(() => new Int32Array(hung.parents.length));
  hung.tips.forEach((node, tip) => ([all[node], outside[node]] = [1, Number(members.has(tip))]));
  for (let node = hung.parents.length - 1; node > 0; node--) {
    if (outside[node] === members.size && all[node] === members.size)
      return yield* rootedAbove(hung, node, hung.lengths[node] / 2);
    all[hung.parents[node]] += all[node];
    outside[hung.parents[node]] += outside[node];
  }
  throw new InputError(
    `${source}: no branch parts the outgroup ${listNames(outgroup)} from the other tips. ` +
      'Name all the tips of one clade, or a single tip.',
  );
}
