import { constants } from 'node:buffer';
import { requireBlock } from '../native/allocator';
import { byteSize } from '../output/text';
import { InputError } from '../support/errors';
import { isRangeError } from '../support/realms';
import { memoryCap } from '../work/limits';

const SURELY_FITS = 1 << 26;

export class MemoryShortage extends InputError {}

/** `subject` starts the message, as in "This run would need…". */
export function requireMemory(bytes: number, subject: string, remedy: string): void {
  if (bytes < SURELY_FITS || bytes <= memoryCap()) return;
  throw new MemoryShortage(
    `${subject} would need ${byteSize(bytes)} of memory, and there are ${byteSize(memoryCap())}. ${remedy}`,
  );
}

export function allocateDraws(name: string, length: number, remedy: string): Float32Array {
  const bytes = length * Float32Array.BYTES_PER_ELEMENT;
  requireBlock(bytes, `The draws of ${name}`, remedy);
  requireMemory(bytes, `The draws of ${name}`, remedy);
  try {
    if (length <= constants.MAX_LENGTH) return new Float32Array(length);
  } catch (error) {
    if (!isRangeError(error)) throw error;
  }
  throw new MemoryShortage(
    `There is no room for the draws of ${name}, which take ${byteSize(bytes)}. ${remedy}`,
  );
}
