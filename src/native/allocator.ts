// On macOS, Electron gives the core Chromium's allocator. Asked for too large a block, that ends the process
// instead of failing, so such work is refused before it reaches the core.
import { InputError } from '../support/errors';
import { formatMebibytes } from '../work/limits';

/** PartitionAlloc's largest block: 2 GiB, less one of its pages of 2 MiB. */
const LARGEST_BLOCK = 2 ** 31 - 2 ** 21;

/** `subject` starts the message, as in "This prediction may need…". */
export function requireBlock(bytes: number, subject: string, remedy: string): void {
  if (bytes < LARGEST_BLOCK || process.platform !== 'darwin' || !('electron' in process.versions)) return;
  throw new InputError(
    `${subject} may need ${formatMebibytes(bytes)} of memory in one block, and Electron on macOS allows ` +
      `${formatMebibytes(LARGEST_BLOCK)}. ${remedy} Node itself has no such limit.`,
  );
}
