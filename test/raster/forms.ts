// The ways in which GDAL can store the same two layers. `npm test` reads them from fixtures/, and programs.gdal.ts has
// GDAL write them afresh. To write the fixtures again: npx tsx test/raster/forms.ts
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readLayers } from '../../src';
import { times } from '../model/survey';

export const FIXTURES = join(__dirname, 'fixtures');
const [WIDTH, HEIGHT, CELL] = [35, 19, 100];
const [WEST, NORTH] = [500_000, 5_001_900];

/** Quarters, so that every type holds them exactly. The last rows are a whole tile of gaps. */
const isGap = (column, row) => (column + 3 * row) % 11 === 0 || (row >= 16 && column < 16);
const depthAt = (column, row) => (isGap(column, row) ? NaN : ((column * 37 + row * row * 11) % 400) / 4);
const heatAt = (column, row) => (isGap(column, row) ? NaN : (column - 2 * row + 40) / 4);

export const gdal = (program, ...words) => execFileSync(program, words.map(String), { encoding: 'utf8' });

/** A virtual raster for GDAL to translate. `layers` maps each description to (column, row) => value. */
export function sourceOf(folder, layers, { width, height, west, north, cell }) {
  const bands = Object.entries(layers).map(([name, valueAt], k) => {
    const rows = times(height, (row) =>
      times(width, (column) => valueAt(column, row))
        .map((x) => (Number.isNaN(x) ? -9999 : x))
        .join(' '),
    );
    const heading = `ncols ${width}\nnrows ${height}\nxllcorner 0\nyllcorner 0\ncellsize 1\n`;
    writeFileSync(join(folder, `${name}.asc`), `${heading}${rows.join('\n')}\n`);
    return `<VRTRasterBand dataType="Float32" band="${k + 1}"><Description>${name}</Description><NoDataValue>-9999</NoDataValue>
      <SimpleSource><SourceFilename relativeToVRT="1">${name}.asc</SourceFilename></SimpleSource></VRTRasterBand>`;
  });
  const path = join(folder, `${Object.keys(layers).join('-')}.vrt`);
  const place = `<SRS>EPSG:32632</SRS><GeoTransform>${west}, ${cell}, 0, ${north}, 0, ${-cell}</GeoTransform>`;
  writeFileSync(
    path,
    `<VRTDataset rasterXSize="${width}" rasterYSize="${height}">${place}${bands.join('')}</VRTDataset>`,
  );
  return path;
}

const TILES = '-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16';
const SCALED = '-scale 0 100 -40 360 -a_scale 0.25 -a_offset 10';
const BY_MASK = '-a_nodata none -mask mask,1 -co COMPRESS=DEFLATE';
export const FORMS = {
  'plain strips': '-ot Int16 -co BLOCKYSIZE=4 ' + SCALED,
  'lzw strips': '-co COMPRESS=LZW',
  'lzw tiles by band': `-co COMPRESS=LZW -co PREDICTOR=3 -co INTERLEAVE=BAND ${TILES}`,
  'deflate integers': `-ot Int32 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co BLOCKYSIZE=5 ${SCALED}`,
  'deflate doubles': '-ot Float64 -co COMPRESS=DEFLATE -co PREDICTOR=2',
  'sparse bigtiff': `-co BIGTIFF=YES -co SPARSE_OK=YES -co COMPRESS=DEFLATE -co PREDICTOR=3 ${TILES}`,
  'big endian': `-ot Int16 -co ENDIANNESS=BIG -co COMPRESS=LZW -co PREDICTOR=2 -co BLOCKYSIZE=1 ${SCALED}`,
  zstandard: '-co COMPRESS=ZSTD -co PREDICTOR=3',
  packbits: `-ot Int16 -co COMPRESS=PACKBITS ${SCALED}`,
  'inner mask': `--config GDAL_TIFF_INTERNAL_MASK YES ${BY_MASK}`,
  'outer mask': `--config GDAL_TIFF_INTERNAL_MASK NO ${BY_MASK}`,
  'centres of cells': '-mo AREA_OR_POINT=Point -co COMPRESS=DEFLATE',
  'tags beside': '-co PROFILE=BASELINE -co COMPRESS=DEFLATE',
  'cloud optimised': '-of COG -co BLOCKSIZE=128 -co COMPRESS=DEFLATE',
};

export const pathOf = (folder, form) => join(folder, `${form.replaceAll(' ', '-')}.tif`);

export function writeForms(folder) {
  const scratch = mkdtempSync(join(tmpdir(), 'sympatry-forms-'));
  const source = sourceOf(
    scratch,
    { depth: depthAt, heat: heatAt },
    { width: WIDTH, height: HEIGHT, west: WEST, north: NORTH, cell: CELL },
  );
  // Only warping moves the gaps to a new value.
  const warp = (name, ...words) =>
    gdal('gdalwarp', '-q', '-overwrite', '-co', 'COMPRESS=DEFLATE', ...words, source, pathOf(folder, name));
  for (const [form, words] of Object.entries(FORMS))
    gdal('gdal_translate', '-q', ...words.split(' '), source, pathOf(folder, form));
  for (const [form, words] of Object.entries(WARPED)) warp(form, ...words.split(' '));
  gdal(
    'gdal_translate',
    '-q',
    '-ot',
    'Int64',
    '-co',
    'COMPRESS=DEFLATE',
    source,
    pathOf(folder, 'long integers'),
  );
  rmSync(scratch, { recursive: true });
}

export const WARPED = {
  'nan for gaps': `-dstnodata nan -co SPARSE_OK=YES ${TILES}`,
  'lowest float for gaps': '-dstnodata -3.4e38',
  'alpha band': '-dstalpha -dstnodata None',
};

/** Reads every cell, a little off its centre. */
export async function assertForm(path) {
  const cells = times(WIDTH * HEIGHT, (at) => [at % WIDTH, Math.floor(at / WIDTH)]);
  const sites = cells.map(([column, row]) => ({
    x: WEST + CELL * (column + 0.9),
    y: NORTH - CELL * (row + 0.1),
  }));
  // GDAL drops the bands' descriptions from these two.
  const byPosition = /tags-beside|alpha-band/.test(path) && {
    depth: { path, band: 1 },
    heat: { path, band: 2 },
  };
  const table = await readLayers(byPosition || path, sites);
  assert.deepEqual(table.columnNames, ['x', 'y', 'depth', 'heat']);
  assert.deepEqual(
    [...table.numbers('depth')],
    cells.map(([column, row]) => depthAt(column, row)),
  );
  assert.deepEqual(
    [...table.numbers('heat')],
    cells.map(([column, row]) => heatAt(column, row)),
  );
}

if (require.main === module) writeForms(FIXTURES);
