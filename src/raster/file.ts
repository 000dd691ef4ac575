// One GeoTIFF file: its grid, its bands, and their values with every kind of mask applied.
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InputError } from '../support/errors';
import { Blocks } from './blocks';
import { cellSize, type Grid, type Transform, type Window } from './grid';
import { type BandMetadata, readMetadata } from './metadata';
import { placesCentres, type Projection } from './projection';
import { damaged, FileSource, type Image, loadLibrary } from './source';

const SIGNATURES = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];
/** NewSubfileType of a mask at full resolution, and ExtraSamples of the two kinds of alpha. */
const MASK = 4;
const ALPHA = [1, 2];
/** A mask follows its image or that image's overviews. The limit also ends a file whose images form a ring. */
const MOST_IMAGES = 32;
/** Programs mark a gap by the largest float, which each rounds in its own way. */
const LARGEST_FLOAT = 3.39e38;

/** Cells where this band is 0 have no data. */
interface Mask {
  readonly blocks: Blocks;
  readonly band: number;
}

async function openImages(path: string, sources: FileSource[]): Promise<Image[]> {
  const found = await stat(path);
  const source = new FileSource(path, found.isFile() ? found.size : 0);
  sources.push(source);
  const [start] = source.fileSize < 8 ? [new ArrayBuffer(0)] : await source.fetch([{ offset: 0, length: 4 }]);
  if (!SIGNATURES.includes(Buffer.from(start).toString('latin1'))) {
    throw new InputError(
      `${path} is not a GeoTIFF file. Convert it, for example with terra's writeRaster() or with gdal_translate.`,
    );
  }
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- it does not export that class
  const tiff = await (await loadLibrary()).GeoTIFF.fromSource(source);
  // Read lazily, the lists of a big-endian file come out in the wrong byte order.
  tiff.parser.eager = true;
  const images = [await tiff.getImage()];
  while (images.length < MOST_IMAGES && images[images.length - 1].fileDirectory.nextIFDByteOffset !== 0)
    images.push(await tiff.getImage(images.length));
  return images;
}

function transformOf({ fileDirectory: tags }: Image, projection: Projection): Transform | undefined {
  const [matrix, tie, step] = (['ModelTransformation', 'ModelTiepoint', 'ModelPixelScale'] as const).map(
    (tag) => tags.getValue(tag) as ArrayLike<number> | undefined,
  );
  const t = matrix
    ? [matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]]
    : tie && step && [tie[3] - tie[0] * step[0], step[0], 0, tie[4] + tie[1] * step[1], 0, -step[1]];
  const shift = placesCentres(projection) ? 0.5 : 0;
  return t && [t[0] - shift * (t[1] + t[2]), t[1], t[2], t[3] - shift * (t[4] + t[5]), t[4], t[5]];
}

export class RasterFile {
  private constructor(
    readonly path: string,
    readonly grid: Grid,
    /** Without a band of transparency, which is a mask. */
    readonly bands: readonly BandMetadata[],
    readonly blocks: Blocks,
    private readonly masks: readonly Mask[],
    private readonly sources: readonly FileSource[],
  ) {}

  /** Reads all but the cells. */
  static async open(path: string): Promise<RasterFile> {
    const library = await loadLibrary();
    const sources: FileSource[] = [];
    try {
      const [image, ...others] = await openImages(path, sources);
      const tags = image.fileDirectory;
      const [width, height] = [image.getWidth(), image.getHeight()];
      const metadata = await readMetadata(path, image.getSamplesPerPixel(), {
        metadata: (await tags.loadValue('GDAL_METADATA')) as string | undefined,
        noData: await tags.loadValue('GDAL_NODATA'),
      });
      const [directory, numbers] = [tags.getValue('GeoKeyDirectory'), tags.getValue('GeoDoubleParams')];
      const projection: Projection = {
        tags: {
          directory,
          numbers: typeof numbers === 'number' ? [numbers] : numbers,
          text: tags.getValue('GeoAsciiParams'),
        },
        keys: image.getGeoKeys() ?? {},
        wkt: metadata.wkt,
      };
      const transform = metadata.transform ?? transformOf(image, projection);
      if (!transform?.every(Number.isFinite) || cellSize({ transform }) === 0) {
        throw new InputError(
          `${path} does not say where its cells lie. If a world file does, gdal_translate will write that into a new GeoTIFF.`,
        );
      }
      const blocks = new Blocks(library, image, sources[0]);
      const inner = others.find(({ fileDirectory }) => fileDirectory.getValue('NewSubfileType') === MASK);
      const mask =
        inner ?? (existsSync(`${path}.msk`) ? (await openImages(`${path}.msk`, sources))[0] : undefined);
      const extras = Array.from((await tags.loadValue('ExtraSamples')) ?? []);
      const hasAlpha = ALPHA.includes(extras.at(-1) ?? 0);
      const bands = hasAlpha ? metadata.bands.slice(0, -1) : metadata.bands;
      const masks = [
        ...(mask ? [{ blocks: new Blocks(library, mask, sources[sources.length - 1]), band: 0 }] : []),
        ...(hasAlpha ? [{ blocks, band: bands.length }] : []),
      ];
      return new RasterFile(path, { width, height, transform, projection }, bands, blocks, masks, sources);
    } catch (error) {
      throw damaged(path, error);
    } finally {
      await Promise.all(sources.map((source) => source.close()));
    }
  }

  /** A band's values after its scale and offset, row by row, with NaN where there are none. */
  async read(band: number, window: Window, signal?: AbortSignal): Promise<Float64Array> {
    const { scale, offset, noData } = this.bands[band];
    const isSingle = this.blocks.isSinglePrecision;
    const gap = isSingle ? Math.fround(noData ?? NaN) : (noData ?? NaN);
    const limit = isSingle ? LARGEST_FLOAT : Infinity;
    const values = await this.blocks.read(band, window, noData === undefined ? 0 : NaN, signal);
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      values[at] = value !== gap && Math.abs(value) < limit ? value * scale + offset : NaN;
    }
    for (const mask of this.masks) {
      const kept = await mask.blocks.read(mask.band, window, 0, signal);
      for (let at = 0; at < values.length; at++) if (kept[at] === 0) values[at] = NaN;
    }
    return values;
  }

  /** Frees the memory of strips or tiles that lie wholly outside the window. */
  forgetOutside(window: Window): void {
    for (const { blocks } of [this, ...this.masks]) blocks.forgetOutside(window);
  }

  async close(): Promise<void> {
    await Promise.all(this.sources.map((source) => source.close()));
  }
}
