import type { Matrix } from '../../src/matrix';
import { type Branches, depthsOf } from '../../src/tree/prune';

/** Shared path length from the root, over the root of the product of both tips' depths. */
export function brownianCorrelation(tree: Branches): Matrix {
  const { parents, tips } = tree;
  const size = tips.length;
  const depths = depthsOf(tree);
  const scales = Float64Array.from(tips, (tip) => Math.sqrt(depths[tip]));
  const values = new Float64Array(size * size);
  const shared = new Float64Array(parents.length);
  const lineage = new Int32Array(parents.length).fill(-1);
  tips.forEach((tip, column) => {
    for (let node = tip; node >= 0; node = parents[node]) lineage[node] = column;
    for (let node = 1; node < parents.length; node++) {
      shared[node] = lineage[node] === column ? depths[node] : shared[parents[node]];
    }
    for (let row = 0; row < size; row++) {
      values[row + column * size] = row === column ? 1 : shared[tips[row]] / (scales[row] * scales[column]);
    }
  });
  return { rows: size, columns: size, values };
}
