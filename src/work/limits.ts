// The sizes past which input is refused. docs/limits.md states them, and a test keeps it in step.
import { totalmem } from 'node:os';
import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { InputError } from '../support/errors';
import { isRangeError } from '../support/realms';
import { countCells } from './cell-limit';
import { cgroupMemory } from './cgroups';

const MIB = 2 ** 20;

export const LIMITS = {
  /** A table file that is read whole. Reading by blocks has no such limit. */
  fileBytes: 4096 * MIB,
  rowBytes: 16 * MIB,
  tableCells: 250_000_000,
  tableColumns: 200_000,
  /** One part of a workbook, once unpacked. */
  workbookBytes: 2048 * MIB,
  /** Unpacked over packed size of a large part. Sheets come to between 5 and 30. */
  workbookRatio: 200,
  workbookParts: 10_000,
  treeBytes: 128 * MIB,
  treeNodes: 2_000_000,
  formulaCharacters: 100_000,
  formulaDepth: 100,
  formulaTerms: 10_000,
  designColumns: 10_000,
  splineColumns: 100,
  polyDegree: 50,
  /** Simulation runs on the JavaScript thread, where nothing can stop it, and gives plain arrays. */
  simulationCells: 25_000_000,
  simulationProducts: 10_000_000_000,
} as const;

/** Whole numbers with thousands separators. toLocaleString would stall the event loop to load a locale. */
export const formatCount = (count: number): string =>
  String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

export const formatMebibytes = (bytes: number): string => `${formatCount(Math.ceil(bytes / MIB))} MiB`;

// A limit can change while a process runs, but reading it takes dozens of files.
const CAP_KEPT_MS = 5000;
let cap = { bytes: 0, readAt: -Infinity };

/** The bytes that this process may use: the machine's, or its container's or Slurm job's if those are fewer. */
export function memoryCap(): number {
  const now = performance.now();
  if (now > cap.readAt + CAP_KEPT_MS) cap = { bytes: cgroupMemory(), readAt: now };
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, cap.bytes);
}

// V8 counts its nursery in the heap's limit, although what is kept cannot use it.
const NURSERY_BYTES = 48 * MIB;

/**
 * Refuses to go on if `bytes` more outside the JavaScript heap, or `heapBytes` more inside it, would not fit.
 * Running out of either ends the process without an error to catch.
 */
export function checkMemory(what: string, bytes = 0, heapBytes = 0): void {
  const kept = getHeapSpaceStatistics()
    .filter((space) => !space.space_name.startsWith('new_'))
    .reduce((sum, space) => sum + space.space_used_size, 0);
  const heapCap = getHeapStatistics().heap_size_limit - NURSERY_BYTES;
  if (heapCap > 0 && kept + heapBytes > 0.75 * heapCap) {
    throw new InputError(
      `${what} does not fit in Node's heap of ${formatMebibytes(heapCap)}. ` +
        'Make it smaller, or raise the cap with NODE_OPTIONS=--max-old-space-size=MEGABYTES.',
    );
  }
  checkOutsideHeap(what, bytes);
}

function checkOutsideHeap(what: string, bytes: number): void {
  if (process.memoryUsage.rss() + bytes > 0.9 * memoryCap()) throw outOfMemory(what);
}

function outOfMemory(what: string): InputError {
  return new InputError(`${what} does not fit in the memory that this process may use. Make it smaller.`);
}

/** A typed array of zeros, or a refusal that names `what`. */
export function allocate<Values>(
  type: { new (length: number): Values; BYTES_PER_ELEMENT: number },
  length: number,
  what: string,
): Values {
  countCells(length);
  const bytes = length * type.BYTES_PER_ELEMENT;
  if (bytes > 4 * MIB) checkOutsideHeap(what, bytes);
  try {
    return new type(length);
  } catch (error) {
    throw isRangeError(error) ? outOfMemory(what) : error;
  }
}
