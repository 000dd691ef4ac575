// Rasters that a test makes up, and a way to read a whole one back.
import { RasterFile } from '../../src/raster/file';
import { windowsOver } from '../../src/raster/grid';
import { writeRaster } from '../../src/raster/write';

const projectionOf = (kind, key, code) => ({
  tags: { directory: [1, 1, 0, 2, 1024, 0, 1, kind, key, 0, 1, code] },
  keys: {},
});
export const UTM = projectionOf(1, 3072, 32632);
export const OTHER_UTM = projectionOf(1, 3072, 32633);
export const DEGREES = projectionOf(2, 2048, 4326);
export const UNSTATED = { tags: {}, keys: {} };

export function gridOf({
  width = 20,
  height = 10,
  west = 0,
  south = 0,
  cell = 1,
  projection = UNSTATED,
} = {}) {
  return { width, height, transform: [west, cell, 0, south + height * cell, 0, -cell], projection };
}

/** The centres of the cells, row by row from the north. */
export function centresOf({ width, height, transform: t }) {
  return Array.from({ length: width * height }, (_, at) => {
    const [column, row] = [(at % width) + 0.5, Math.floor(at / width) + 0.5];
    return { x: t[0] + column * t[1] + row * t[2], y: t[3] + column * t[4] + row * t[5] };
  });
}

/** `layers` maps each description to ({ x, y }, index of the cell) => value. */
export async function saveLayers(path, grid, layers, layout = {}) {
  const tileSize = { width: 32, height: 16 };
  const centres = centresOf(grid);
  async function* tiles() {
    for (const window of windowsOver({ left: 0, top: 0, ...grid }, tileSize)) {
      const bands = Object.values(layers).map((valueAt) =>
        Float32Array.from({ length: 32 * 16 }, (_, at) => {
          const [column, row] = [window.left + (at % 32), window.top + Math.floor(at / 32)];
          const cell = row * grid.width + column;
          return column < grid.width && row < grid.height ? valueAt(centres[cell], cell) : NaN;
        }),
      );
      yield await Promise.resolve({ window, bands });
    }
  }
  await writeRaster(path, { grid, tileSize, names: Object.keys(layers), ...layout }, tiles());
  return path;
}

/** Each band's values by its description. */
export async function readBands(path) {
  const file = await RasterFile.open(path);
  const bands = new Map();
  for (const [band, { description }] of file.bands.entries())
    bands.set(description, [...(await file.read(band, { left: 0, top: 0, ...file.grid }))]);
  await file.close();
  return { grid: file.grid, bands };
}
