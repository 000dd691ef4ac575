// The cells of one image of a TIFF file. It decodes strips or tiles, and keeps them while they are needed.
import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import { byteSize } from '../output/text';
import { InputError } from '../support/errors';
import { pause } from '../work/turns';
import type { Window } from './grid';
import { decodeLzw } from './lzw';
import { damaged, type FileSource, type Image, type Library } from './source';

type Samples = ArrayLike<number>;
type Decoder = Parameters<Image['getTileOrStrip']>[3];

const [NONE, LZW, PACKBITS, ZSTANDARD] = [1, 5, 32773, 50000];
const DEFLATE = [8, 32946];
const COMPRESSIONS = [NONE, LZW, ...DEFLATE, PACKBITS, ZSTANDARD];
const [DIFFERENCES, FLOATING_POINT] = [2, 3];
const [UNSIGNED, SIGNED, FLOAT] = [1, 2, 3];
const MOST_BLOCK_BYTES = 2 ** 30;

const ARRAYS: Partial<Record<string, new (buffer: ArrayBufferLike) => Samples>> = {
  [`${UNSIGNED} 8`]: Uint8Array,
  [`${UNSIGNED} 16`]: Uint16Array,
  [`${UNSIGNED} 32`]: Uint32Array,
  [`${SIGNED} 8`]: Int8Array,
  [`${SIGNED} 16`]: Int16Array,
  [`${SIGNED} 32`]: Int32Array,
  [`${FLOAT} 32`]: Float32Array,
  [`${FLOAT} 64`]: Float64Array,
};

/** Undoes the predictor of 64-bit samples, which the library lacks. */
function addUpRows(bytes: ArrayBuffer, rowLength: number, stride: number): ArrayBuffer {
  const words = new BigUint64Array(bytes);
  for (let at = 0; at < words.length; at++) if (at % rowLength >= stride) words[at] += words[at - stride];
  return bytes;
}

export class Blocks {
  /** Of a strip or a tile. */
  readonly width: number;
  readonly height: number;
  readonly isTiled: boolean;
  readonly #library: Library;
  readonly #image: Image;
  readonly #source: FileSource;
  readonly #bits: number;
  /** The samples that a block holds for each cell. */
  readonly #stride: number;
  readonly #compression: number;
  readonly #held = new Map<number, { x: number; y: number; samples: Samples | undefined }>();

  constructor(library: Library, image: Image, source: FileSource) {
    [this.#library, this.#image, this.#source] = [library, image, source];
    [this.width, this.height, this.isTiled] = [image.getTileWidth(), image.getTileHeight(), image.isTiled];
    this.#bits = image.getBitsPerSample();
    this.#stride = image.planarConfiguration === 1 ? image.getSamplesPerPixel() : 1;
    this.#compression = image.fileDirectory.getValue('Compression') ?? NONE;
    if (!(this.width > 0 && this.height > 0 && this.#bits > 0)) throw new RangeError('An image has no size.');
  }

  /** What one band's cell takes in memory, with the other bands that are stored beside it. */
  get bytesPerCell(): number {
    return Math.ceil(this.#bits / 8) * this.#stride;
  }

  get isSinglePrecision(): boolean {
    return this.#array === Float32Array;
  }

  get #array() {
    const format = this.#image.getSampleFormat();
    // The library widens unsigned samples of other sizes.
    const bits = format === UNSIGNED ? [8, 16, 32].find((size) => size >= this.#bits) : this.#bits;
    return format === UNSIGNED && this.#bits === 24 ? undefined : ARRAYS[`${format} ${bits ?? 0}`];
  }

  #refuse(cause: string): InputError {
    return new InputError(
      `${this.#source.path} ${cause}. Write it again, for example with: ` +
        'gdal_translate -ot Float32 -co TILED=YES -co COMPRESS=DEFLATE OLD.tif NEW.tif',
    );
  }

  /** One band's samples as they are stored, row by row. A block that the file leaves out has the value `absent`. */
  async read(band: number, window: Window, absent: number, signal?: AbortSignal): Promise<Float64Array> {
    const { left, top, width, height } = window;
    const values = new Float64Array(width * height).fill(absent);
    const stride = this.#stride;
    for (let y = Math.floor(top / this.height); y * this.height < top + height; y++) {
      for (let x = Math.floor(left / this.width); x * this.width < left + width; x++) {
        const samples = await this.#block(x, y, stride === 1 ? band : 0, signal);
        const [from, to] = [Math.max(left, x * this.width), Math.min(left + width, (x + 1) * this.width)];
        const bottom = Math.min(top + height, (y + 1) * this.height);
        for (let row = Math.max(top, y * this.height); samples && row < bottom; row++) {
          let at = ((row - y * this.height) * this.width + from - x * this.width) * stride + (band % stride);
          for (let column = from; column < to; column++, at += stride)
            values[(row - top) * width + column - left] = samples[at];
        }
      }
    }
    return values;
  }

  forgetOutside({ left, top, width, height }: Window): void {
    for (const [index, { x, y }] of this.#held) {
      const isBeside = (x + 1) * this.width <= left || x * this.width >= left + width;
      if (isBeside || (y + 1) * this.height <= top || y * this.height >= top + height)
        this.#held.delete(index);
    }
  }

  async #block(x: number, y: number, plane: number, signal?: AbortSignal): Promise<Samples | undefined> {
    const image = this.#image;
    const [across, down] = [
      Math.ceil(image.getWidth() / this.width),
      Math.ceil(image.getHeight() / this.height),
    ];
    const index = (plane * down + y) * across + x;
    const held = this.#held.get(index);
    if (held) return held.samples;
    await pause(signal);
    const samples = await this.#decoded(x, y, plane, index).catch((error: unknown) => {
      throw damaged(this.#source.path, error);
    });
    this.#held.set(index, { x, y, samples });
    return samples;
  }

  async #decoded(x: number, y: number, plane: number, index: number): Promise<Samples | undefined> {
    const [image, SampleArray] = [this.#image, this.#array];
    if (!SampleArray) throw this.#refuse('holds a kind of number that Sympatry does not read, such as Int64');
    if (!COMPRESSIONS.includes(this.#compression))
      throw this.#refuse('has a compression other than LZW, Deflate, Zstandard and PackBits');
    const size = Math.ceil((this.width * this.#stride * this.#bits) / 8) * image.getBlockHeight(y);
    if (size > MOST_BLOCK_BYTES)
      throw this.#refuse(`is stored in pieces of ${byteSize(size)}, too large to read`);
    const [offset, length] = await Promise.all(
      ['Offsets', 'ByteCounts'].map(async (tag) =>
        Number(
          await image.fileDirectory.loadValueIndexed(
            `${this.isTiled ? 'Tile' : 'Strip'}${tag}` as 'TileOffsets',
            index,
          ),
        ),
      ),
    );
    if (length === 0) return undefined;
    if (!(offset + length <= this.#source.fileSize))
      throw new RangeError('A block lies beyond the end of the file.');
    const decoder = { decode: (bytes: ArrayBuffer) => this.#decode(bytes, size) };
    return new SampleArray((await image.getTileOrStrip(x, y, plane, decoder as Decoder)).data);
  }

  /** Gives the samples in little-endian order. */
  async #decode(compressed: ArrayBuffer, size: number): Promise<ArrayBufferLike> {
    const { fileDirectory, littleEndian } = this.#image;
    const predictor = (await fileDirectory.loadValue('Predictor')) ?? NONE;
    const expanded = await this.#expanded(compressed, size);
    if (expanded.length < size) throw new RangeError('A block holds too few cells.');
    const { buffer } = new Uint8Array(expanded.subarray(0, size));
    const swap = ({ 16: 'swap16', 32: 'swap32', 64: 'swap64' } as const)[this.#bits];
    if (swap && !littleEndian && predictor !== FLOATING_POINT) Buffer.from(buffer)[swap]();
    if (predictor === NONE || this.#compression === NONE) return buffer;
    if (predictor === DIFFERENCES && this.#bits === 64)
      return addUpRows(buffer, this.width * this.#stride, this.#stride);
    return (await this.#decoder(NONE, predictor)).decode(buffer);
  }

  async #expanded(compressed: ArrayBuffer, size: number): Promise<Uint8Array> {
    if (this.#compression === LZW) return decodeLzw(new Uint8Array(compressed), size);
    // A last strip may be stored at full height.
    const most = Math.min(MOST_BLOCK_BYTES, this.width * this.height * this.bytesPerCell);
    // Node's zlib works on another thread.
    if (DEFLATE.includes(this.#compression))
      return promisify(inflate)(compressed, { maxOutputLength: most, chunkSize: Math.max(64, most + 1) });
    if (this.#compression === ZSTANDARD) {
      // The library decodes it as a stream, which never ends if the block is damaged.
      const decoder = new (await import('zstddec')).ZSTDDecoder();
      await decoder.init();
      return decoder.decode(new Uint8Array(compressed), most);
    }
    return new Uint8Array(await (await this.#decoder(this.#compression, NONE)).decode(compressed));
  }

  #decoder(compression: number, predictor: number) {
    return this.#library.getDecoder(compression, {
      tileWidth: this.width,
      tileHeight: this.height,
      bitsPerSample: new Array<number>(this.#stride).fill(this.#bits),
      planarConfiguration: 1,
      predictor,
    });
  }
}
