// Writes a compressed GeoTIFF of 32-bit floats, tile by tile. The writer of geotiff.js needs the whole image at once,
// and does not compress.
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { type Piece, writeAtomically } from '../output/files';
import { pause } from '../work/turns';
import { directoryAt, HEADER_BYTES, type Tag } from './directory';
import { type Grid, isRotated, placeOf, type Window } from './grid';
import { escaped, SIDECAR } from './metadata';
import { placesCentres } from './projection';
import type { TileSize } from './tiling';

export interface Tile {
  readonly window: Window;
  /** Each has the layout's full tile size, with NaN for no data. They last only until the next tile is asked for. */
  readonly bands: readonly Float32Array[];
}

export interface Layout {
  readonly grid: Grid;
  readonly tileSize: TileSize;
  readonly names: readonly string[];
  /** The size from which the file is BigTIFF. By default that is where it must be. */
  readonly bigFrom?: number;
}

/** The low bytes of a prediction are noise, so trying harder gains little. */
const DEFLATE_LEVEL = 2;
/** Bands are compressed this many at a time, on Node's own threads. */
const COMPRESSORS = 4;
/** Statistics, overviews and a mask, which GDAL would show in place of the new file's own. */
const COMPANIONS = [SIDECAR, '.ovr', '.msk'];

/** TIFF's predictor for floats: each row is split by byte, highest first, and stored as differences. */
function differenced(values: Float32Array, width: number, to: Uint8Array): Uint8Array {
  const from = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  for (let start = 0, next = 0; start < from.length; start += 4 * width) {
    let previous = 0;
    for (let byte = 3; byte >= 0; byte--) {
      for (let at = start + byte; at < start + 4 * width; at += 4) {
        to[next++] = from[at] - previous;
        previous = from[at];
      }
    }
  }
  return to;
}

/** QGIS and terra take a band's range from these, and so need not read it. */
class Statistics {
  #sums = { count: 0, sum: 0, squares: 0, least: Infinity, most: -Infinity };

  add(values: Float32Array): void {
    let { count, sum, squares, least, most } = this.#sums;
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (Number.isNaN(value)) continue;
      count++;
      sum += value;
      squares += value * value;
      if (value < least) least = value;
      if (value > most) most = value;
    }
    this.#sums = { count, sum, squares, least, most };
  }

  get items(): [string, number][] {
    const { count, sum, squares, least, most } = this.#sums;
    const sd = Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2));
    return count === 0
      ? []
      : Object.entries({ MINIMUM: least, MAXIMUM: most, MEAN: sum / count, STDDEV: sd });
  }
}

function metadataOf(names: readonly string[], statistics: readonly Statistics[]): string {
  const items = names.flatMap((name, band) => [
    // GDAL escapes these values twice.
    `<Item name="DESCRIPTION" sample="${band}" role="description">${escaped(escaped(name))}</Item>`,
    ...statistics[band].items.map(
      ([key, value]) => `<Item name="STATISTICS_${key}" sample="${band}">${value}</Item>`,
    ),
  ]);
  return `<GDALMetadata>\n${items.join('\n')}\n</GDALMetadata>\n`;
}

function placeTags(grid: Grid): Tag[] {
  const { transform: t, projection } = grid;
  const { directory, numbers, text } = projection.tags;
  const shift = placesCentres(projection) ? 0.5 : 0;
  const [x, y] = placeOf(grid, shift, shift);
  const tags: Tag[] =
    isRotated(grid) || t[1] < 0 || t[5] > 0
      ? [[34264, 'double', [t[1], t[2], 0, x, t[4], t[5], 0, y, 0, 0, 0, 0, 0, 0, 0, 1]]] // ModelTransformation
      : [
          [33550, 'double', [t[1], -t[5], 0]], // ModelPixelScale
          [33922, 'double', [0, 0, 0, x, y, 0]], // ModelTiepoint
        ];
  if (directory) tags.push([34735, 'short', directory]);
  if (numbers) tags.push([34736, 'double', numbers]);
  if (text !== undefined) tags.push([34737, 'text', text]);
  return tags;
}

function imageTags({ grid, tileSize, names }: Layout): Tag[] {
  const each = (value: number, count = names.length) => new Array<number>(count).fill(value);
  return [
    [256, 'long', [grid.width]],
    [257, 'long', [grid.height]],
    [258, 'short', each(32)], // BitsPerSample
    [259, 'short', [8]], // Compression: Deflate
    [262, 'short', [1]], // PhotometricInterpretation: grey
    [277, 'short', [names.length]], // SamplesPerPixel
    [284, 'short', [2]], // PlanarConfiguration: band by band, so that showing one species reads only that one
    [317, 'short', [3]], // Predictor
    [322, 'long', [tileSize.width]],
    [323, 'long', [tileSize.height]],
    ...(names.length > 1 ? [[338, 'short', each(0, names.length - 1)] as const] : []), // ExtraSamples
    [339, 'short', each(3)], // SampleFormat: floats
    [42113, 'text', 'nan'], // GDAL_NODATA
  ];
}

async function* piecesOf(
  layout: Layout,
  tiles: AsyncIterable<Tile>,
  signal?: AbortSignal,
): AsyncGenerator<Piece> {
  const { grid, tileSize, names } = layout;
  const [across, down] = [Math.ceil(grid.width / tileSize.width), Math.ceil(grid.height / tileSize.height)];
  const [offsets, lengths] = [0, 1].map(() => new Float64Array(names.length * across * down));
  const statistics = names.map(() => new Statistics());
  const tileBytes = 4 * tileSize.width * tileSize.height;
  const scratch = Array.from({ length: COMPRESSORS }, () => new Uint8Array(tileBytes));
  const options = { level: DEFLATE_LEVEL, chunkSize: tileBytes + 64 };
  let end = HEADER_BYTES;
  yield new Uint8Array(HEADER_BYTES);
  for await (const { window, bands } of tiles) {
    for (let first = 0; first < bands.length; first += COMPRESSORS) {
      await pause(signal);
      const compressing = bands.slice(first, first + COMPRESSORS).map((values, k) => {
        statistics[first + k].add(values);
        return promisify(deflate)(differenced(values, tileSize.width, scratch[k]), options);
      });
      for (const [k, block] of (await Promise.all(compressing)).entries()) {
        const row = (first + k) * down + window.top / tileSize.height;
        const index = row * across + window.left / tileSize.width;
        [offsets[index], lengths[index]] = [end, block.length];
        end += block.length;
        yield block;
      }
    }
  }
  const tags: Tag[] = [
    ...imageTags(layout),
    ...placeTags(grid),
    [324, 'offset', offsets],
    [325, 'long', lengths],
    [42112, 'text', metadataOf(names, statistics)],
  ];
  const { header, directory } = directoryAt(end + (end % 2), tags, layout.bigFrom);
  yield Buffer.concat([new Uint8Array(end % 2), directory]);
  yield { position: 0, bytes: header };
}

/** The tiles may come in any order. Gives the files that went with the raster that was there, and were removed. */
export async function writeRaster(
  path: string,
  layout: Layout,
  tiles: AsyncIterable<Tile>,
  signal?: AbortSignal,
): Promise<string[]> {
  await writeAtomically(path, piecesOf(layout, tiles, signal), signal);
  const stale = COMPANIONS.map((ending) => path + ending).filter((name) => existsSync(name));
  await Promise.all(stale.map((name) => rm(name, { force: true })));
  const { wkt } = layout.grid.projection;
  if (wkt !== undefined)
    await writeAtomically(path + SIDECAR, `<PAMDataset><SRS>${escaped(wkt)}</SRS></PAMDataset>\n`);
  return stale;
}
