// A built model on its way back from the thread. Its long lists of names travel apart, since taking in a
// message is one step, and for 100,000 sites that would stall the event loop.
import { deserialize, serialize } from 'node:v8';
import type { Pausable } from '../../work/turns';
import type { ModelDefinition } from '../definition';

const NAMES_PER_PIECE = 4096;

export interface PackedDefinition {
  readonly definition: ModelDefinition;
  /** Each is a list within the definition, still empty, and the pieces that belong in it. */
  readonly lists: readonly (readonly [unknown[], readonly Uint8Array[]])[];
}

export function pack(whole: ModelDefinition): PackedDefinition {
  const lists = new Map<unknown[], [unknown[], Uint8Array[]]>();
  const hollowed = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (!Array.isArray(value))
      return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, hollowed(field)]));
    if (value.length <= NAMES_PER_PIECE || typeof value[0] !== 'string') return value.map(hollowed);
    const pieceAt = (_: unknown, at: number) =>
      new Uint8Array(serialize(value.slice(at * NAMES_PER_PIECE, (at + 1) * NAMES_PER_PIECE)));
    if (!lists.has(value))
      lists.set(value, [[], Array.from({ length: Math.ceil(value.length / NAMES_PER_PIECE) }, pieceAt)]);
    return lists.get(value)?.[0];
  };
  const definition = hollowed(whole) as ModelDefinition;
  return { definition, lists: [...lists.values()] };
}

export function* unpack({ definition, lists }: PackedDefinition): Pausable<ModelDefinition> {
  for (const [list, pieces] of lists) {
    for (const piece of pieces) {
      list.push(...(deserialize(piece) as unknown[]));
      yield;
    }
  }
  return definition;
}
