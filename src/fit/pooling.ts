import type { Quantity, StoredQuantity } from '../spec/sampling';
import { keptDraws, type Window } from './record';

/** Views of one array, chain after chain. */
export function splitIntoChains(values: Float32Array, chains: number): Float32Array[] {
  const length = values.length / chains;
  return Array.from({ length: chains }, (_, chain) => values.subarray(chain * length, (chain + 1) * length));
}

/** Copies nothing: every fit keeps the chains of a quantity side by side in one buffer. */
export function pooled({ name, shape, growsWithSites, chains }: StoredQuantity, window: Window): Quantity {
  const [{ buffer, byteOffset, length }] = chains;
  const values = new Float32Array(buffer, byteOffset, length * chains.length);
  return {
    name,
    shape,
    growsWithSites,
    count: chains.length * keptDraws(window, growsWithSites).count,
    values,
  };
}
