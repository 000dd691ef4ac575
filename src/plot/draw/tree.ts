// A phylogeny or a dendrogram beside the rows of a picture.
import type { Box, Sheet } from './sheet';
import { GRID, MUTED } from './style';

/** Node 0 is the root, and every other node comes after its parent. `tips` gives each row's node. */
export interface TreeShape {
  readonly parents: ArrayLike<number>;
  readonly lengths: ArrayLike<number>;
  readonly tips: readonly number[];
}

/** The order of rows in which no branches cross. No recursion: a tree can be as deep as it has tips. */
export function tipOrder({ parents, tips }: TreeShape): number[] {
  const children = Array.from(parents, (): number[] => []);
  for (let node = 1; node < parents.length; node++) children[parents[node]].push(node);
  const rowOf = new Map(tips.map((node, row) => [node, row]));
  const order: number[] = [];
  const pending = [0];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const row = rowOf.get(node);
    if (row !== undefined) order.push(row);
    for (const child of children[node].reverse()) pending.push(child);
  }
  return order;
}

/** `tips` must be in an order that `tipOrder` gives. Branches without a row are left out. */
export function drawTree(sheet: Sheet, box: Box, { parents, lengths, tips }: TreeShape): void {
  const depths = new Float64Array(parents.length);
  for (let node = 1; node < parents.length; node++) depths[node] = depths[parents[node]] + lengths[node];
  const deepest = tips.reduce((depth, tip) => Math.max(depth, depths[tip]), 0) || 1;
  const xOf = (node: number) => box.x + (box.width * depths[node]) / deepest;

  const [tops, bottoms] = [Infinity, -Infinity].map((start) => new Float64Array(parents.length).fill(start));
  tips.forEach((tip, row) => (tops[tip] = bottoms[tip] = box.y + ((row + 0.5) * box.height) / tips.length));
  let branches = '';
  for (let node = parents.length - 1; node >= 0; node--) {
    if (tops[node] === Infinity) continue;
    if (bottoms[node] > tops[node]) branches += `M${xOf(node)},${tops[node]}V${bottoms[node]}`;
    if (node === 0) break;
    const [y, parent] = [(tops[node] + bottoms[node]) / 2, parents[node]];
    branches += `M${xOf(parent)},${y}H${xOf(node)}`;
    tops[parent] = Math.min(tops[parent], y);
    bottoms[parent] = Math.max(bottoms[parent], y);
  }
  const leaders = tips.map((tip) => `M${xOf(tip)},${tops[tip]}H${box.x + box.width}`).join('');
  sheet.path(leaders, { fill: 'none', stroke: GRID, 'stroke-width': 0.8 });
  sheet.path(branches, { fill: 'none', stroke: MUTED, 'stroke-width': 0.9, 'stroke-linecap': 'square' });
  sheet.include(box);
}
