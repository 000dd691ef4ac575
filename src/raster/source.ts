// The bytes of a TIFF file, as geotiff.js asks for them, and the library itself.
import { type FileHandle, open } from 'node:fs/promises';
import type * as GeoTiff from 'geotiff' with { 'resolution-mode': 'import' };
import { InputError } from '../support/errors';
import { explainFileFault } from '../text/decode';

export type Library = typeof GeoTiff;
export type Image = GeoTiff.GeoTIFFImage;

/** Its CommonJS build requires an ES module, which early releases of Node 20 refuse. */
export const loadLibrary = (): Promise<Library> => import('geotiff');

/** The library asks for this much at a guess when it reads a directory, wherever the file ends. */
const GUESSED_BYTES = 4096;

interface Slice {
  readonly offset: number;
  readonly length: number;
}

export function damaged(path: string, error: unknown): unknown {
  if (error instanceof InputError) return error;
  const explained = explainFileFault(path, error);
  if (explained !== error) return explained;
  return new InputError(`${path} is damaged or cut short. Copy or write it again.`, { cause: error });
}

/** The file is open only between a read and `close`, so a folder may hold any number. */
export class FileSource {
  readonly path: string;
  readonly fileSize: number;
  #handle: Promise<FileHandle> | undefined;

  constructor(path: string, fileSize: number) {
    this.path = path;
    this.fileSize = fileSize;
  }

  async fetchSlice({ offset, length }: Slice): Promise<Slice & { data: ArrayBuffer }> {
    if (!(offset < this.fileSize && offset + length <= this.fileSize + GUESSED_BYTES))
      throw new RangeError('The file points beyond its end.');
    const bytes = new Uint8Array(length);
    await (await (this.#handle ??= open(this.path))).read(bytes, 0, length, offset);
    return { offset, length, data: bytes.buffer };
  }

  fetch(slices: readonly Slice[]): Promise<ArrayBuffer[]> {
    return Promise.all(slices.map(async (slice) => (await this.fetchSlice(slice)).data));
  }

  async close(): Promise<void> {
    const handle = await this.#handle?.catch(() => undefined);
    this.#handle = undefined;
    await handle?.close();
  }
}
