// Cuts a tree down to a model's species.
import { InputError } from '../support/errors';
import { matchNames, quote } from '../text';
import type { Tree, TreeData } from './tree';

export type Branches = Omit<TreeData, 'tipNames'>;

export function depthsOf({ parents, lengths }: Branches): Float64Array {
  const depths = new Float64Array(parents.length);
  for (let node = 1; node < parents.length; node++) depths[node] = depths[parents[node]] + lengths[node];
  return depths;
}

/** Keeps the root, these tips and the forks between them, so every path from the root keeps its length. */
export function keepingTips(whole: Branches, wanted: Int32Array): Branches {
  const usedChildren = new Int32Array(whole.parents.length);
  for (const node of wanted) usedChildren[node] = 2;
  for (let node = whole.parents.length - 1; node > 0; node--) {
    if (usedChildren[node] > 0) usedChildren[whole.parents[node]]++;
  }
  const parents = [-1];
  const lengths = [0];
  // For each old node, the nearest new node at or above it, and the distance up to that.
  const kept = new Int32Array(whole.parents.length);
  const distance = new Float64Array(whole.parents.length);
  for (let node = 1; node < whole.parents.length; node++) {
    const parent = whole.parents[node];
    kept[node] = kept[parent];
    distance[node] = distance[parent] + whole.lengths[node];
    if (usedChildren[node] < 2) continue;
    lengths.push(distance[node]);
    kept[node] = parents.push(kept[parent]) - 1;
    distance[node] = 0;
  }
  return {
    parents: new Int32Array(parents),
    lengths: new Float64Array(lengths),
    tips: wanted.map((node) => kept[node]),
  };
}

export function pruneTree(
  tree: Tree,
  species: readonly string[],
  speciesIn = 'Y',
): TreeData & { notes: string[] } {
  const whole = tree.toData();
  const match = matchNames(species, tree.tipNames, {
    what: 'species',
    wantedIn: speciesIn,
    availableIn: tree.source,
  });
  const wanted = match.indices.map((index) => whole.tips[index]);
  const depths = depthsOf(whole);
  wanted.forEach((node, index) => {
    if (depths[node] > 0 && depths[node] < Infinity) return;
    throw new InputError(
      `${tree.source}: the path from the root to ${quote(species[index])} has length ${depths[node]}, ` +
        'so it gives no correlation. Give its branches positive, finite lengths.',
    );
  });

  return { ...keepingTips(whole, wanted), tipNames: [...species], notes: match.notes };
}
