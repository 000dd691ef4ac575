// Reads the members of a fit file, checking each one's size and checksum.
import { open } from 'node:fs/promises';
import type { Entry, ZipFile } from 'yauzl';
import { isRecord } from '../../options/rules';
import { byteSize } from '../../output/text';
import { isError } from '../../support/realms';
import { inTurns, pause } from '../../work/turns';
import { requireMemory } from '../memory';
import { checksumOf, windowsOf } from './checksum';
import { Damage } from './damage';
import { parseJson } from './json';
import { CHECKSUMS, FORMAT, FORMAT_VERSION, HEAD } from './layout';
import { parseNpy } from './npy';

// We write no compression, but a file that a zip program has packed again still loads.
const MOST_EXPANSION = 100;
const ALWAYS_UNPACKED = 1 << 24;
const MOST_JSON_BYTES = 1 << 28;
const MOST_MEMBERS = 1_000_000;
const NAME_OFFSET = 30;

export interface ByteSource {
  readonly size: number;
  fill(target: Uint8Array, position: number): Promise<void>;
  openZip(): Promise<ZipFile>;
  close(): Promise<void>;
}

const yauzl = () => require('yauzl') as typeof import('yauzl');

export function sourceOfBytes(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    async fill(target, position) {
      await pause();
      target.set(bytes.subarray(position, position + target.length));
    },
    openZip: () => yauzl().fromBufferPromise(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)),
    close: () => Promise.resolve(),
  };
}

export async function sourceOfFile(path: string): Promise<ByteSource> {
  const file = await open(path);
  return {
    size: (await file.stat()).size,
    async fill(target, position) {
      for (let done = 0, read = 1; done < target.length && read > 0; done += read) {
        read = (await file.read(target, done, target.length - done, position + done)).bytesRead;
      }
    },
    openZip: () => yauzl().fromFdPromise(file.fd, { autoClose: false }),
    close: () => file.close(),
  };
}

/** True also of an empty file, and of a fit that is cut short or damaged further on. */
export async function startsLikeFit(source: ByteSource): Promise<boolean> {
  const start = Buffer.alloc(Math.min(source.size, NAME_OFFSET + HEAD.length));
  await source.fill(start, 0);
  const text = start.toString('latin1');
  return 'PK\x03\x04'.startsWith(text.slice(0, 4)) && HEAD.startsWith(text.slice(NAME_OFFSET));
}

/** Tells a fit that has lost its end, where a zip keeps its directory, from a file of another kind. */
async function whyNotZip(source: ByteSource, cause: unknown): Promise<Damage> {
  if (!(await startsLikeFit(source))) return new Damage('', 'foreign');
  const hasEnd = isError(cause) && !/End of central directory record|comment length/.test(cause.message);
  return hasEnd ? new Damage('its directory cannot be read') : new Damage(byteSize(source.size), 'truncated');
}

export class Archive {
  #checksums: Readonly<Record<string, unknown>> = {};

  private constructor(
    private readonly source: ByteSource,
    private readonly zip: ZipFile,
    private readonly unread: Map<string, Entry>,
    private readonly signal?: AbortSignal,
  ) {}

  /** Also gives the content of the head, whose format and version are known to be ours. */
  static async open(source: ByteSource, signal?: AbortSignal): Promise<[Archive, Record<string, unknown>]> {
    const zip = await source.openZip().catch(async (cause: unknown) => {
      throw await whyNotZip(source, cause);
    });
    if (zip.entryCount > MOST_MEMBERS) throw new Damage('its directory cannot be read');
    const entries = new Map<string, Entry>();
    let unpacked = 0;
    for await (const entry of zip.eachEntry()) {
      entries.set(entry.fileName, entry);
      unpacked += entry.uncompressedSize;
    }
    const headEntry = entries.get(HEAD);
    if (!headEntry && !entries.has(CHECKSUMS)) throw new Damage('', 'foreign');
    if (unpacked > ALWAYS_UNPACKED + MOST_EXPANSION * source.size) {
      throw new Damage(`its ${byteSize(source.size)} would unpack to ${byteSize(unpacked)}`, 'swollen');
    }
    requireMemory(unpacked, 'Loading this fit', 'Load it on a larger machine.');
    const archive = new Archive(source, zip, entries, signal);
    const head = await archive.json(HEAD, false);
    if (!isRecord(head) || head.format !== FORMAT) throw new Damage('', 'foreign');
    const { formatVersion } = head;
    if (typeof formatVersion === 'number' && formatVersion > FORMAT_VERSION) {
      throw new Damage(String(formatVersion), 'newer');
    }
    const isKnown = typeof formatVersion === 'number' && formatVersion >= 1;
    const checksums = await archive.json(CHECKSUMS, false);
    if (!isRecord(checksums) || checksums[HEAD] !== headEntry?.crc32 || !isKnown) {
      throw new Damage(`the checksum of ${HEAD} is wrong`);
    }
    archive.#checksums = checksums;
    return [archive, head];
  }

  async json(name: string, isListed = true): Promise<unknown> {
    if ((this.unread.get(name)?.uncompressedSize ?? 0) > MOST_JSON_BYTES) {
      throw new Damage(`${name} is over ${byteSize(MOST_JSON_BYTES)}`, 'swollen');
    }
    return inTurns(parseJson(Buffer.from(await this.#content(name, isListed))), this.signal);
  }

  async array(name: string): Promise<ReturnType<typeof parseNpy>> {
    return parseNpy(await this.#content(name, true), name);
  }

  // A member can be read once, so that a small file cannot fill the memory by naming one many times.
  async #content(name: string, isListed: boolean): Promise<ArrayBuffer> {
    const entry = this.unread.get(name);
    if (!entry) throw new Damage(`${name} is missing`);
    this.unread.delete(name);
    const buffer = new ArrayBuffer(entry.uncompressedSize);
    const windows = [...windowsOf({ buffer, byteOffset: 0, byteLength: buffer.byteLength })];
    await (entry.compressionMethod === 0 ? this.#copy(entry, windows) : this.#inflate(entry, buffer));
    const checksum = await inTurns(checksumOf(windows), this.signal);
    if (checksum !== entry.crc32 || (isListed && checksum !== this.#checksums[name])) {
      throw new Damage(`the checksum of ${name} is wrong`);
    }
    return buffer;
  }

  async #copy(entry: Entry, windows: readonly Uint8Array[]): Promise<void> {
    const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(entry, { minimal: true });
    for (const window of windows) {
      this.signal?.throwIfAborted();
      await this.source.fill(window, fileDataStart + window.byteOffset);
    }
  }

  async #inflate(entry: Entry, target: ArrayBuffer): Promise<void> {
    let offset = 0;
    try {
      for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        this.signal?.throwIfAborted();
        new Uint8Array(target, offset, chunk.length).set(chunk);
        offset += chunk.length;
      }
    } catch (error) {
      if (!(isError(error) && error.message.includes('too many bytes'))) throw error;
      throw new Damage(
        `${entry.fileName} unpacks to more than the ${byteSize(target.byteLength)} it claims`,
        'swollen',
      );
    }
  }
}
