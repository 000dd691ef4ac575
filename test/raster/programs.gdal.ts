// GDAL writes the inputs and reads the map. `.ci/run gdal` runs it; it needs GDAL's programs on the PATH.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { community, readLayers } from '../../src';
import { near } from '../analysis/support';
import { sympatry } from '../cli/program';
import { generator, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { assertForm, FORMS, gdal, pathOf, sourceOf, WARPED, writeForms } from './forms';
import { centresOf, gridOf, saveLayers, UTM } from './support';

const PLACE = { width: 300, height: 140, west: 500_000, north: 5_007_000, cell: 50 };
const SPECIES = ['Parus major', 'Bär & <co>'];
const CLASSES = ['', 'bog', 'fen', 'heath'];
const depthAt = (column, row) =>
  Math.hypot(column - 200, row - 60) < 25
    ? NaN
    : Math.round(200 + 150 * Math.sin(column / 40) * Math.cos(row / 30)) / 4;
const heatAt = (column, row) => ((column * 7 + row * 13) % 64) / 4;
const habitatAt = (column, row) => 1 + ((Math.floor(column / 20) + Math.floor(row / 15)) % 3);
const translate = (words, from, to) => gdal('gdal_translate', '-q', ...words.split(' '), from, to);
const infoOf = (path) => JSON.parse(gdal('gdalinfo', '-json', path));

describe('rasters, with GDAL', function () {
  this.timeout(300_000);
  const at = freshFolder();

  /** All the bands, one after another. */
  function valuesOf(path) {
    translate('-of ENVI -a_ullr 0 1 1 0 -co INTERLEAVE=BSQ', path, at('values.raw'));
    return new Float32Array(new Uint8Array(readFileSync(at('values.raw'))).buffer);
  }

  it('reads every form that GDAL writes', async () => {
    writeForms(at());
    for (const form of Object.keys({ ...FORMS, ...WARPED })) await assertForm(pathOf(at(), form));
  });

  it("makes from GDAL's layers a map that GDAL reads, and that equals the prediction from a table", async () => {
    mkdirSync(at('layers'));
    const stack = sourceOf(at(), { depth: depthAt, heat: heatAt }, PLACE);
    translate(
      '-ot Int16 -scale 0 100 0 400 -a_scale 0.25 -co COMPRESS=LZW -co PREDICTOR=2 -co BIGTIFF=YES',
      stack,
      at('layers/stack.tif'),
    );
    const classes = sourceOf(at(), { habitat: habitatAt }, PLACE);
    const names = `<CategoryNames>${CLASSES.map((name) => `<Category>${name}</Category>`).join('')}</CategoryNames>`;
    writeFileSync(classes, readFileSync(classes, 'utf8').replace('<SimpleSource>', `${names}$&`));
    translate('-ot Byte -a_nodata 0 -co COMPRESS=DEFLATE -co TILED=YES', classes, at('layers/habitat.tif'));

    const grid = gridOf({ ...PLACE, south: 5_000_000 });
    const cells = centresOf(grid).map((centre, cell) => {
      const [column, row] = [cell % PLACE.width, Math.floor(cell / PLACE.width)];
      return {
        ...centre,
        depth: depthAt(column, row),
        heat: heatAt(column, row),
        habitat: CLASSES[habitatAt(column, row)],
      };
    });
    const random = generator(1);
    const surveyed = cells.filter(({ depth }) => !Number.isNaN(depth) && random.uniform() < 0.005);
    const data = await readLayers(
      at('layers'),
      surveyed.map(({ x, y }) => ({ x: x + 10, y: y - 20 })),
    );
    assert.deepEqual(
      [data.labels('habitat'), [...data.numbers('depth')]],
      ['habitat', 'depth'].map((name) => surveyed.map((site) => site[name])),
    );
    const Y = surveyed.map(({ depth, x }) =>
      Object.fromEntries(
        SPECIES.map((name, j) => [
          name,
          Number(((j - 0.5) * (depth - 50)) / 10 + Math.sin(x / 2000) > random.normal()),
        ]),
      ),
    );
    const model = community({
      Y,
      data,
      formula: '~ poly(depth, 2) + heat + habitat + gp(x, y)',
      family: 'probit',
    });
    const fit = await model.sample({ chains: 2, warmup: 100, samples: 25, seed: 1 });
    await fit.save(at('birds.fit'));
    const { status, stderr } = await sympatry(
      'predict',
      at('birds.fit'),
      '--raster',
      at('layers'),
      '--interval',
      0.9,
      '--out',
      at('map.tif'),
    );
    assert.equal(status, 0, stderr);

    const [ours, theirs] = [infoOf(at('map.tif')), infoOf(at('layers/stack.tif'))];
    for (const key of ['size', 'geoTransform', 'coordinateSystem'])
      assert.deepEqual(ours[key], theirs[key], key);
    assert.equal(ours.metadata.IMAGE_STRUCTURE.COMPRESSION, 'DEFLATE');
    assert.deepEqual(
      ours.bands.map(({ description, noDataValue }) => [description, String(noDataValue).toLowerCase()]),
      ['', ' lower', ' upper'].flatMap((ending) => SPECIES.map((name) => [name + ending, 'nan'])),
    );
    const { mean, lower, upper } = await fit.predict({ data: cells, interval: 0.9 });
    const expected = [mean, lower, upper].flatMap((summary) =>
      SPECIES.flatMap((_, j) => summary.map((site) => site[j])),
    );
    const masked = (values) => Array.from(values, (value) => (Number.isNaN(value) ? -1 : value));
    near(masked(valuesOf(at('map.tif'))), masked(expected), 1e-5);
    near(
      ours.bands[0].max,
      masked(expected.slice(0, cells.length)).reduce((a, b) => Math.max(a, b)),
      1e-3,
    );
  });

  it("keeps a projection that needs a file beside it, or that places the cells' centres", async () => {
    const Y = times(20, (i) => ({ wren: i % 2 }));
    const model = community({
      Y,
      data: times(20, (i) => ({ heat: i })),
      formula: '~ heat',
      family: 'probit',
    });
    const fit = await model.sample({ chains: 1, warmup: 10, samples: 10, seed: 1 });
    const source = sourceOf(at(), { heat: heatAt }, { ...PLACE, width: 20, height: 10 });
    for (const words of [
      ['-a_srs', '+proj=eqearth +lon_0=11'],
      ['-a_srs', '+proj=laea +lat_0=47 +lon_0=8'],
      ['-mo', 'AREA_OR_POINT=Point'],
    ]) {
      gdal('gdal_translate', '-q', ...words, source, at('heat.tif'));
      await fit.predictRaster({ rasters: at('heat.tif'), out: at('map.tif') });
      const [ours, theirs] = [infoOf(at('map.tif')), infoOf(at('heat.tif'))];
      assert.deepEqual(
        [ours.geoTransform, ours.coordinateSystem.wkt],
        [theirs.geoTransform, theirs.coordinateSystem.wkt],
      );
    }
    assert.ok(!existsSync(at('map.tif.aux.xml')));
  });

  it('writes BigTIFF and turned grids that GDAL reads', async () => {
    const grid = { ...gridOf({ width: 40, height: 20, projection: UTM }), transform: [10, 3, 1, 50, 2, -4] };
    const path = await saveLayers(
      at('big.tif'),
      grid,
      { a: (_, cell) => cell, b: (_, cell) => 800 + cell },
      { bigFrom: 0 },
    );
    assert.deepEqual(
      [infoOf(path).geoTransform, [...valuesOf(path)]],
      [grid.transform, times(1600, (value) => value)],
    );
  });
});
