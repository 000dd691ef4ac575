// Writes a zip64 archive without compression, which gains little on draws and would take longer than
// sampling them. The zip libraries compute checksums in JavaScript, which would too.

export interface ZipEntry {
  readonly name: string;
  readonly pieces: readonly Uint8Array[];
  readonly checksum: number;
}

const ZIP64_VERSION = 45;
const IN_ZIP64_FIELD = 0xffffffff;
const FIRST_OF_JANUARY_1980 = 0x21;

type Field = readonly [bytes: 2 | 4 | 8, value: number];

function packed(...fields: Field[]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [width]) => sum + width, 0));
  fields.reduce(
    (at, [width, value]) =>
      width === 8 ? bytes.writeBigUInt64LE(BigInt(value), at) : bytes.writeUIntLE(value, at, width),
    0,
  );
  return bytes;
}

export function lengthOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((sum, { length }) => sum + length, 0);
}

/** The part that an entry's two headers share, and what follows each of them. */
function described({ name, checksum }: ZipEntry, wideValues: number[]): [Buffer, Buffer] {
  const extra = packed([2, 1], [2, 8 * wideValues.length], ...wideValues.map((value): Field => [8, value]));
  const [flags, method, time] = [0, 0, 0];
  const sizes = packed([4, IN_ZIP64_FIELD], [4, IN_ZIP64_FIELD], [2, name.length], [2, extra.length]);
  const about = packed([2, ZIP64_VERSION], [2, flags], [2, method], [2, time], [2, FIRST_OF_JANUARY_1980]);
  return [Buffer.concat([about, packed([4, checksum]), sizes]), Buffer.concat([Buffer.from(name), extra])];
}

function localHeader(entry: ZipEntry): Buffer {
  const size = lengthOf(entry.pieces);
  return Buffer.concat([packed([4, 0x04034b50]), ...described(entry, [size, size])]);
}

function directoryHeader(entry: ZipEntry, offset: number): Buffer {
  const size = lengthOf(entry.pieces);
  const [shared, tail] = described(entry, [size, size, offset]);
  const noCommentDiskOrAttributes = Buffer.alloc(10);
  const start = packed([4, 0x02014b50], [2, ZIP64_VERSION]);
  return Buffer.concat([start, shared, noCommentDiskOrAttributes, packed([4, IN_ZIP64_FIELD]), tail]);
}

function ending(count: number, start: number, size: number): Buffer {
  return Buffer.concat([
    packed([4, 0x06064b50], [8, 44], [2, ZIP64_VERSION], [2, ZIP64_VERSION], [4, 0], [4, 0]),
    packed([8, count], [8, count], [8, size], [8, start]),
    packed([4, 0x07064b50], [4, 0], [8, start + size], [4, 1]),
    packed([4, 0x06054b50], [2, 0], [2, 0], [2, 0xffff], [2, 0xffff]),
    packed([4, IN_ZIP64_FIELD], [4, IN_ZIP64_FIELD], [2, 0]),
  ]);
}

/** The archive as pieces, which share the entries' memory. Names are ASCII. */
export function zipPieces(entries: readonly ZipEntry[]): Uint8Array[] {
  const directory: Buffer[] = [];
  let offset = 0;
  const body = entries.flatMap((entry) => {
    const pieces = [localHeader(entry), ...entry.pieces];
    directory.push(directoryHeader(entry, offset));
    offset += lengthOf(pieces);
    return pieces;
  });
  return [...body, ...directory, ending(entries.length, offset, lengthOf(directory))];
}
