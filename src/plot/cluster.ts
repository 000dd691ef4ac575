// Groups species whose residuals go together.
import type { Cluster } from 'ml-hclust' with { 'resolution-mode': 'import' };
import type { TreeShape } from './draw/tree';

/** Average linkage on 1 − correlation. `tips` follows the rows of the matrix. */
export async function dendrogramOf(correlations: readonly (readonly number[])[]): Promise<TreeShape> {
  const { agnes } = await import('ml-hclust');
  const distances = correlations.map((row) => row.map((value) => 1 - (value || 0)));
  const root = agnes(distances, { method: 'average', isDistanceMatrix: true });

  // The branches of a node can be swapped freely. Putting first the one nearer to one of the two most opposed
  // species makes the order a gradient from the one to the other.
  const [near, far] = farthestPair(distances);
  const position = (cluster: Cluster) =>
    cluster.indices().reduce((sum, j) => sum + distances[near][j] - distances[far][j], 0) / cluster.size;

  const [nodes, parents, lengths, tips] = [[root], [-1], [0], new Array<number>(distances.length)];
  for (let node = 0; node < nodes.length; node++) {
    const { children, height, isLeaf, index } = nodes[node];
    if (isLeaf) tips[index] = node;
    for (const child of children.toSorted((a, b) => position(a) - position(b))) {
      nodes.push(child);
      parents.push(node);
      lengths.push(height - child.height);
    }
  }
  return { parents, lengths, tips };
}

function farthestPair(distances: readonly (readonly number[])[]): [number, number] {
  let pair: [number, number] = [0, 0];
  distances.forEach((row, i) =>
    row.forEach((distance, j) => {
      if (distance > distances[pair[0]][pair[1]]) pair = [i, j];
    }),
  );
  return pair;
}
