import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, loadModel, readLayers } from '../../src';
import { sympatry } from '../cli/program';
import { generator, rejects, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { assertForm, FIXTURES, FORMS, pathOf, WARPED } from './forms';
import { centresOf, DEGREES, gridOf, OTHER_UTM, readBands, saveLayers, UTM } from './support';

const survey = gridOf({ west: 500_000, south: 5_000_000, cell: 100, projection: UTM });
const sites = [
  { site: 'a', x: 500_150, y: 5_000_950 },
  { site: 'b', x: 501_999, y: 5_000_001 },
  { site: 'c', x: 502_000, y: 5_000_000 },
];
const index = (_, cell) => cell;

describe('reading rasters', () => {
  const at = freshFolder();

  for (const form of Object.keys({ ...FORMS, ...WARPED }))
    it(`reads GDAL's ${form}`, () => assertForm(pathOf(FIXTURES, form)));

  it("reads terra's stacks, and both its kinds of class layer", async () => {
    const cells = centresOf(gridOf({ width: 3, height: 2, west: 500_000, south: 5_000_000, cell: 100 }));
    const table = await readLayers(
      [join(FIXTURES, 'terra-stack.tif'), { soil: join(FIXTURES, 'terra-soil.tif') }],
      cells,
    );
    assert.deepEqual([...table.numbers('depth & <é>')], [NaN, 2.5, 3.5, 4.5, 5.5, 6.5]);
    assert.deepEqual(table.labels('cover'), ['bog', 'wood', 'heath', 'heath', null, 'bog']);
    assert.deepEqual(table.labels('soil'), [
      'clay',
      'sand',
      'clay',
      'limon & gravier',
      'limon & gravier',
      'sand',
    ]);
    assert.match(table.notes.join(), /band 1 of .*terra-stack.tif has no data at 1 site \("row 1"\)/);
  });

  it('reads back what it writes, as BigTIFF and on a turned grid too', async () => {
    const turned = {
      ...gridOf({ width: 40, height: 20, projection: UTM }),
      transform: [10, 3, 1, 50, 2, -4],
    };
    for (const bigFrom of [undefined, 0]) {
      const path = await saveLayers(at('own.tif'), turned, { '<a> & "b"': index }, { bigFrom });
      assert.equal(readFileSync(path)[2], bigFrom === 0 ? 43 : 42);
      const { grid, bands } = await readBands(path);
      assert.deepEqual(
        [grid.transform, [...bands]],
        [turned.transform, [['<a> & "b"', times(800, (cell) => cell)]]],
      );
      assert.deepEqual(
        [...(await readLayers(path, centresOf(turned))).numbers('own')],
        times(800, (cell) => cell),
      );
    }
  });

  it('names layers after their files, their descriptions, or as it is told', async () => {
    mkdirSync(at('layers'));
    await saveLayers(at('layers/depth.TIF'), survey, { 'Band 1': index });
    const stack = await saveLayers(at('layers/stack.tif'), survey, { heat: () => 1, rain: () => 2 });
    const stated = {
      heat: { path: stack, band: 2 },
      kind: { path: stack, band: 'heat', classes: { 1: 'fen' } },
    };
    const table = await readLayers([at('layers'), stated], sites);
    assert.deepEqual(table.toJSON(), [
      ['site', 'x', 'y', 'depth', 'rain', 'heat', 'kind'],
      ...sites.map(({ site, x, y }, i) => [site, x, y, [1, 199, 199][i], 2, 2, 'fen']),
    ]);
    await rejects(readLayers({ snow: stack }, sites), /has 2 bands: "heat", "rain". Say which is "snow"/);
    await rejects(readLayers([stack, stack], sites), /Both band 1 of .* and band 1 of .* are named "heat"/);
    await rejects(
      readLayers({ x: at('layers/depth.TIF') }, sites),
      /"x" is both a column of sites and the layer/,
    );
  });

  it('finds the pair of coordinates that lies on the grid, and takes longitudes round the globe', async () => {
    const path = await saveLayers(at('sea.tif'), gridOf({ west: 175, south: 50, projection: DEGREES }), {
      sea: index,
    });
    const placed = [
      { x: 3e5, y: 6e6, lon: -170.5, lat: 59.5 },
      { x: 4e5, y: 6e6, lon: null, lat: 51 },
    ];
    assert.deepEqual([...(await readLayers(path, placed)).numbers('sea')], [14, NaN]);
    await rejects(readLayers(path, [{ a: 176, b: 51 }]), /no columns that are named like coordinates.*"xy"/);
    assert.equal((await readLayers(path, [{ a: 176.5, b: 59.5 }], { xy: ['a', 'b'] })).numbers('sea')[0], 1);
  });

  it('says why sites miss the layers', async () => {
    const path = await saveLayers(at('depth.tif'), survey, { depth: index });
    const moved = (change) =>
      readLayers(
        path,
        sites.map((site) => ({ ...site, ...change(site) })),
      );
    await rejects(
      moved(({ site }) => site === 'b' && { x: 502_001 }),
      /row "b"\): the site at 502001, 5000001 lies outside the layers/,
    );
    await rejects(
      moved(() => ({ x: 9.01, y: 45.15 })),
      /EPSG:32632.*look like degrees.*does not reproject/,
    );
    await rejects(
      moved(({ x, y }) => ({ x: y, y: x })),
      /swapped/,
    );
    await rejects(
      moved(({ x, y }) => ({ x: x / 1000, y: y / 1000 })),
      /in kilometres, and the layers in metres/,
    );
    await rejects(
      moved(() => ({ x: 4.2e6, y: 2.4e6 })),
      /probably in another projection/,
    );
    const inDegrees = await saveLayers(at('world.tif'), gridOf({ projection: DEGREES }), { depth: index });
    await rejects(readLayers(inDegrees, sites), /They are projected, but the layers are in degrees/);
  });

  it('says how two grids differ', async () => {
    const first = await saveLayers(at('first.tif'), survey, { first: index });
    const beside = async (change) => {
      const grid = gridOf({ west: 500_000, south: 5_000_000, cell: 100, projection: UTM, ...change });
      return readLayers([first, await saveLayers(at('second.tif'), grid, { second: index })], sites);
    };
    await rejects(
      beside({ projection: OTHER_UTM }),
      /first.tif and .*second.tif differ in their projections.*32632.*32633/,
    );
    await rejects(beside({ cell: 50 }), /sizes of cell: the first has 100 × 100, and the second 50 × 50/);
    await rejects(beside({ west: 500_050 }), /extents.*x 500000 to 502000.*x 500050 to 502050/);
    await rejects(beside({ width: 21 }), /extents: the first has 20 × 10 cells.*21 × 10/);
    assert.deepEqual((await beside({ west: 500_000.001 })).warnings, []);
    assert.match((await beside({ projection: undefined })).warnings[0], /no stated projection/);
  });

  it('names a file that it cannot use, and why', async () => {
    await rejects(readLayers(at('none.tif'), sites), /Cannot read .*none.tif: there is no such file/);
    await rejects(readLayers(at(), sites), /holds no file whose name ends in .tif/);
    writeFileSync(at('text.tif'), 'ncols 3\nnrows 2\n');
    await rejects(readLayers(at('text.tif'), sites), /text.tif is not a GeoTIFF/);
    await rejects(readLayers(pathOf(FIXTURES, 'long integers'), sites), /Int64.*gdal_translate/);
    copyFileSync(pathOf(FIXTURES, 'tags beside'), at('bare.tif'));
    await rejects(readLayers(at('bare.tif'), sites), /bare.tif does not say where its cells lie/);
    writeFileSync(at('bare.tif.aux.xml'), '<PAMDataset><SRS>');
    await rejects(readLayers(at('bare.tif'), sites), /bare.tif.aux.xml is not well-formed/);
  });

  it('refuses a file that is cut short, and survives one with changed bytes', async () => {
    const random = generator(3);
    for (const form of ['plain strips', 'lzw strips', 'sparse bigtiff', 'zstandard', 'inner mask']) {
      const bytes = readFileSync(pathOf(FIXTURES, form));
      for (const share of [0.1, 0.5, 0.99]) {
        writeFileSync(at('cut.tif'), bytes.subarray(0, share * bytes.length));
        await rejects(assertForm(at('cut.tif')), /cut.tif is damaged or cut short/);
      }
      for (let run = 0; run < 40; run++) {
        const place = Math.floor(random.uniform() ** 2 * bytes.length);
        writeFileSync(at('changed.tif'), bytes.with(place, 256 * random.uniform()));
        await readLayers(at('changed.tif'), sites).catch((error) =>
          assert.ok(error instanceof InputError, `${form}, byte ${place}: ${error.stack}`),
        );
      }
    }
  });

  it('gives a model its covariates from a model file, and from flags', async () => {
    mkdirSync(at('layers'));
    await saveLayers(at('layers/depth.tif'), survey, { depth: index });
    const cells = centresOf(survey).filter((_, cell) => cell % 17 === 0);
    writeFileSync(
      at('sites.csv'),
      `site,east_m,up,wren\n${cells.map(({ x, y }, i) => `s${i},${x},${y},${i % 2}`).join('\n')}`,
    );
    const Y = { path: 'sites.csv', rasters: 'layers', xy: ['east_m', 'up'] };
    writeFileSync(
      at('model.json'),
      JSON.stringify({ model: 'community', Y, species: 'wren', formula: '~ depth', family: 'probit' }),
    );
    assert.match((await loadModel(at('model.json'))).notes.join(), /Read "depth" from the layers/);
    const flags = ['--y', at('sites.csv'), '--species', 'wren', '--formula', '~ depth', '--family', 'probit'];
    for (const model of [[at('model.json')], [...flags, '--raster', at('layers'), '--xy', 'east_m,up']]) {
      const { stdout, stderr } = await sympatry('design', ...model, '--format', 'json');
      assert.deepEqual(
        JSON.parse(stdout || assert.fail(stderr)).map(({ depth }) => depth),
        cells.map((_, i) => 17 * i),
      );
    }
  });
});
