// The CRC-32 that zip files use.
import zlib from 'node:zlib';
import type { Pausable } from '../../work/turns';

type Crc32 = (bytes: Uint8Array, previous: number) => number;

// zlib's is many times faster, but Node has it only from 20.15.
const crc32: Crc32 =
  (zlib as { crc32?: Crc32 }).crc32 ??
  ((bytes, previous) => (require('crc-32') as typeof import('crc-32')).buf(bytes, previous) >>> 0);

const WINDOW_BYTES = 1 << 20;

/** An array's bytes in short runs, since one Uint8Array cannot span more than 4 GiB. */
export function* windowsOf({
  buffer,
  byteOffset,
  byteLength,
}: Pick<ArrayBufferView, 'buffer' | 'byteOffset' | 'byteLength'>): Generator<Uint8Array> {
  for (let start = 0; start < byteLength; start += WINDOW_BYTES) {
    yield new Uint8Array(buffer, byteOffset + start, Math.min(WINDOW_BYTES, byteLength - start));
  }
}

export function* checksumOf(pieces: Iterable<Uint8Array>): Pausable<number> {
  let checksum = 0;
  for (const piece of pieces) {
    checksum = crc32(piece, checksum);
    yield;
  }
  return checksum;
}
