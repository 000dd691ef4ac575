import { constants } from 'node:buffer';
import { totalmem } from 'node:os';
import { InputError } from '../errors';
import { byteSize } from '../output/text';

const SURELY_FITS = 1 << 26;

export class MemoryShortage extends InputError {}

/** The machine's memory, or the container's if that is less. */
export function memoryLimit(): number {
  // Node gives 0, undefined or a huge number where there is no limit.
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** `subject` starts the message, as in "This run would need…". */
export function requireMemory(bytes: number, subject: string, remedy: string): void {
  if (bytes < SURELY_FITS || bytes <= memoryLimit()) return;
  throw new MemoryShortage(
    `${subject} would need ${byteSize(bytes)} of memory, and there are ${byteSize(memoryLimit())}. ${remedy}`,
  );
}

export function allocateDraws(name: string, length: number, remedy: string): Float32Array {
  const bytes = length * Float32Array.BYTES_PER_ELEMENT;
  requireMemory(bytes, `The draws of ${name}`, remedy);
  try {
    if (length <= constants.MAX_LENGTH) return new Float32Array(length);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new MemoryShortage(
    `There is no room for the draws of ${name}, which take ${byteSize(bytes)}. ${remedy}`,
  );
}
