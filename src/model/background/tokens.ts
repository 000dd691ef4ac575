// A model's options as a flat series of tokens, which can go to another thread a few at a time.
import { isList, isRecord } from '../../options/rules';
import { isDate, isMap } from '../../support/realms';
import { Table, type TableData } from '../../table/table';
import { Tree, type TreeData } from '../../tree/tree';
import { LIMITS } from '../../work/limits';

export type Numbers = Float64Array | Int32Array | Uint8Array;

/** Says what the next `size` values make up. Records and maps alternate keys and values. */
interface Opening {
  readonly opens: 'list' | 'record' | 'map' | 'table' | 'tree';
  readonly size: number;
}

export type Token = string | number | bigint | boolean | null | undefined | Date | Numbers | Opening;

/** The options hold something that no model takes, such as a function or a cycle. */
export class Unsendable extends Error {}

const DEEPEST = 16;

function partsOf(value: unknown): [Opening['opens'], readonly unknown[]] {
  if (value instanceof Table) return ['table', [value.toData()]];
  if (value instanceof Tree) return ['tree', [value.toData(), value.source, value.notes, value.warnings]];
  if (isMap(value)) return ['map', [...value].flat()];
  if (Array.isArray(value)) return ['list', value];
  if (isRecord(value)) return ['record', Object.entries(value).flat()];
  throw new Unsendable();
}

function isLeaf(value: unknown): value is Exclude<Token, Opening> {
  if (typeof value === 'object')
    return value === null || isDate(value) || (isList(value) && !Array.isArray(value));
  return typeof value !== 'function' && typeof value !== 'symbol';
}

/** Typed arrays among the tokens are still the caller's own. */
export function* tokensOf(value: unknown, depth = 0): Generator<Token, void, undefined> {
  if (isLeaf(value)) return yield value;
  const [opens, parts] = partsOf(value);
  if (depth > DEEPEST || parts.length > LIMITS.tableCells) throw new Unsendable();
  yield { opens, size: parts.length };
  for (const part of parts) {
    if (isLeaf(part)) yield part;
    else yield* tokensOf(part, depth + 1);
  }
}

function pairsOf(parts: unknown[]): [string, unknown][] {
  return Array.from({ length: parts.length / 2 }, (_, at) => [parts[2 * at] as string, parts[2 * at + 1]]);
}

/** Takes one value's tokens from `next`. */
export function valueOf(next: () => Token): unknown {
  const token = next();
  if (isLeaf(token)) return token;
  const parts = Array.from({ length: token.size }, () => valueOf(next));
  switch (token.opens) {
    case 'list':
      return parts;
    case 'record':
      return Object.fromEntries(pairsOf(parts));
    case 'map':
      return new Map(pairsOf(parts));
    case 'table':
      return Table.fromData(parts[0] as TableData);
    case 'tree':
      return Tree.fromData(...(parts as [TreeData, string, string[], string[]]));
  }
}

/** Smaller arrays are quicker to copy than to hand over. */
const LEAST_HANDED_BYTES = 1 << 16;

export function* largeBuffers(value: unknown): Generator<ArrayBuffer, void> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer.byteLength >= LEAST_HANDED_BYTES) yield value.buffer as ArrayBuffer;
  } else if (typeof value === 'object' && value !== null) {
    for (const part of Object.values(value)) if (typeof part === 'object') yield* largeBuffers(part);
  }
}
