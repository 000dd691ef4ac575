// The header and the directory of tags of a little-endian TIFF or BigTIFF file.

export type Tag =
  | readonly [id: number, type: 'text', text: string]
  | readonly [id: number, type: 'short' | 'long' | 'offset' | 'double', values: ArrayLike<number>];

/** Room for either kind of header. */
export const HEADER_BYTES = 16;

const TYPES = { text: 2, short: 3, long: 4, double: 12, long8: 16 };

function bytesOf([, type, values]: Tag, isBig: boolean): { type: number; count: number; bytes: Uint8Array } {
  if (type === 'text') {
    const bytes = Buffer.from(values.endsWith('\0') ? values : `${values}\0`);
    return { type: TYPES.text, count: bytes.length, bytes };
  }
  const stored = type === 'offset' ? (isBig ? 'long8' : 'long') : type;
  const array =
    stored === 'long8'
      ? BigUint64Array.from(Array.from(values), BigInt)
      : new { short: Uint16Array, long: Uint32Array, double: Float64Array }[stored](values);
  return { type: TYPES[stored], count: array.length, bytes: new Uint8Array(array.buffer) };
}

function encoded(tags: readonly Tag[], start: number, isBig: boolean): Buffer {
  const [countBytes, wordBytes] = isBig ? [8, 8] : [2, 4];
  const table = Buffer.alloc(countBytes + tags.length * (4 + 2 * wordBytes) + wordBytes);
  const writeWord = (value: number, at: number) => table.writeUIntLE(value, at, Math.min(6, wordBytes));
  const parts: Uint8Array[] = [table];
  let end = start + table.length;
  table.writeUInt16LE(tags.length);
  tags
    .toSorted((a, b) => a[0] - b[0])
    .forEach((tag, index) => {
      const { type, count, bytes } = bytesOf(tag, isBig);
      const at = countBytes + index * (4 + 2 * wordBytes);
      table.writeUInt16LE(tag[0], at);
      table.writeUInt16LE(type, at + 2);
      writeWord(count, at + 4);
      if (bytes.length <= wordBytes) {
        table.set(bytes, at + 4 + wordBytes);
        return;
      }
      writeWord(end, at + 4 + wordBytes);
      parts.push(bytes, new Uint8Array(bytes.length % 2));
      end += bytes.length + (bytes.length % 2);
    });
  return Buffer.concat(parts);
}

/** For a directory at the even position `start`. It is BigTIFF only if the file would end beyond `limit`. */
export function directoryAt(
  start: number,
  tags: readonly Tag[],
  limit = 2 ** 32,
): { header: Buffer; directory: Buffer } {
  const header = Buffer.alloc(HEADER_BYTES);
  const big = encoded(tags, start, true);
  if (start + big.length >= limit) {
    header.write('II+\0\x08\0\0\0', 'latin1');
    header.writeUIntLE(start, 8, 6);
    return { header, directory: big };
  }
  header.write('II*\0', 'latin1');
  header.writeUInt32LE(start, 4);
  return { header, directory: encoded(tags, start, false) };
}
