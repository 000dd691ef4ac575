import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { community } from '../../src';
import { near, sum } from '../analysis/support';
import { sympatry } from '../cli/program';
import { definitionOf } from '../helpers/contents';
import { fitOfKind, MODEL_KINDS } from '../helpers/model-kinds';
import { generator, rejects, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { centresOf, DEGREES, gridOf, readBands, saveLayers, UTM } from './support';

const HABITATS = { 1: 'bog', 2: 'fen', 3: 'heath', 4: 'ice' };

/** To the precision of the single floats in which a map is worked out. */
function assertSame(band, expected, what) {
  assert.equal(band.length, expected.length);
  band.forEach((value, cell) => {
    if (Number.isNaN(expected[cell])) assert.ok(Number.isNaN(value), `${what}: cell ${cell} is not masked`);
    else near(value, expected[cell], 2e-5 * Math.max(1, Math.abs(expected[cell])), `${what}, cell ${cell}`);
  });
}

describe('a map of any kind of model', () => {
  const at = freshFolder();
  const grid = gridOf({ width: 14, height: 11, cell: 0.75 });
  const layers = {
    depth: ({ x }, cell) => (cell % 13 === 0 ? NaN : 3 + x / 2),
    light: ({ y }) => 0.5 + y / 8,
    trials: (_, cell) => (cell < 70 ? 4 : 3 + (cell % 3)),
    habitat: (_, cell) => 1 + (cell % 3),
    u: ({ x }) => x / 2,
    v: ({ y }) => y / 8,
    w: () => 4,
  };
  const rows = centresOf(grid).map((centre, cell) => ({
    ...centre,
    ...Object.fromEntries(Object.entries(layers).map(([name, valueAt]) => [name, valueAt(centre, cell)])),
    habitat: HABITATS[layers.habitat(centre, cell)],
  }));
  const constants = {
    xData: { one: 1, wet: 0.5 },
    'exchangeable and ranked ranges': { wet: 0.2 },
    'curves, slopes and time': { year: 2025 },
  };
  const parts = [{ type: 'presence' }, { type: 'whenPresent' }];
  const further = {
    ...Object.fromEntries(
      ['offsets', 'biomass', 'hurdles', 'curves, slopes and time'].map((name) => [name, parts]),
    ),
    // The layer of trials sends these site by site, and one number through the lanes.
    'cover and classes': [
      { class: 1 },
      ...[{}, { class: 1 }, ...parts].map((form) => ({ ...form, Ntrials: 5 })),
    ],
  };

  for (const { name, fresh } of MODEL_KINDS.filter(
    (kind) => !kind.fresh.distances && !kind.fresh.detection,
  )) {
    it(`equals the prediction from a table, with ${name}`, async () => {
      const fit = await fitOfKind(name);
      const path = await saveLayers(at('stack.tif'), grid, layers);
      const rasters = [path, { habitat: { path, band: 'habitat', classes: HABITATS } }];
      const shared = {
        interval: 0.8,
        Loff: fresh.Loff && 0.3,
        Ntrials: definitionOf(fit).spec.trials && 'trials',
      };
      const XData = rows.map((row) => ({ ...row, ...constants[name] }));
      for (const form of [{}, { type: 'linear', median: true }, ...(further[name] ?? [])]) {
        await fit.predictRaster({ ...shared, ...form, rasters, at: constants[name], out: at('map.tif') });
        const { bands } = await readBands(at('map.tif'));
        const table = await fit.predict({ ...shared, ...form, XData });
        for (const [ending, summary] of [
          ['', table.median ?? table.mean],
          [' lower', table.lower],
          [' upper', table.upper],
        ]) {
          // A model without covariates is masked by the first layer.
          const column = (j) => summary.map((site, cell) => (Number.isNaN(rows[cell].depth) ? NaN : site[j]));
          for (const [j, species] of fit.species.entries()) {
            const band = bands.get(species + ending);
            if (column(j).every(Number.isNaN)) assert.equal(band, undefined);
            else assertSame(band, column(j), `${species}${ending}, ${JSON.stringify(form)}`);
          }
        }
      }
    });
  }

  it('adds up richness behind hurdles and in other families', async () => {
    const name = 'curves, slopes and time';
    const [fit, rasters] = [await fitOfKind(name), await saveLayers(at('stack.tif'), grid, layers)];
    await fit.predictRaster({ rasters, at: constants[name], bands: 'richness', out: at('map.tif') });
    const XData = rows.map((row) => ({ ...row, ...constants[name] }));
    const { mean } = await fit.predict({ XData, type: 'presence' });
    assertSame((await readBands(at('map.tif'))).bands.get('richness'), mean.map(sum), 'richness');
  });

  it('names what its picture shows, and refuses a class of another family', async () => {
    const [fit, rasters] = [
      await fitOfKind('cover and classes'),
      await saveLayers(at('stack.tif'), grid, layers),
    ];
    const options = { rasters, at: { habitat: 'fen' }, Ntrials: 5, species: fit.species[2] };
    assert.match((await fit.plot('map', { ...options, class: 1 })).svg, /Probability of class 1/);
    assert.match((await fit.plot('map', { ...options, type: 'presence' })).svg, /Probability of presence/);
    await rejects(fit.plot('map', { ...options, class: 1, species: 'alder' }), /"alder" is beta. Leave that/);
  });
});

describe('a map', () => {
  const at = freshFolder();
  const random = generator(5);
  const grid = gridOf({
    width: 150,
    height: 140,
    west: 500_000,
    south: 5_000_000,
    cell: 10,
    projection: UTM,
  });
  const depthAt = ({ x, y }) => (y > 5_001_270 && x > 501_270 ? NaN : (x - 500_000) / 100);
  const data = times(60, (i) => ({
    east: 500_200 + 1000 * random.uniform(),
    north: 5_000_000 + 1400 * random.uniform(),
    habitat: HABITATS[1 + (i % 3)],
    year: 2020 + (i % 4),
  })).map((site) => ({ ...site, depth: depthAt({ x: site.east, y: 0 }) }));
  const Y = data.map(({ depth }) => ({
    wren: Number(depth / 7 + random.normal() > 1),
    tit: Number(random.normal() > 0),
  }));
  const sampled = (options) =>
    community({ Y, data, family: 'probit', nf: 2, ...options }).sample({
      chains: 1,
      warmup: 30,
      samples: 12,
      seed: 1,
    });
  let fit, options;

  before(async () => (fit = await sampled({ formula: '~ depth + habitat + (1 | year) + gp(north, east)' })));

  beforeEach(async () => {
    const depth = await saveLayers(at('depth.tif'), grid, { depth: depthAt });
    const habitat = await saveLayers(at('habitat.tif'), grid, {
      habitat: (_, cell) => (cell < 5 ? 4 : 1 + (cell % 3)),
    });
    options = {
      rasters: [depth, { habitat: { path: habitat, classes: HABITATS } }],
      at: { year: 2021 },
      out: at('map.tif'),
    };
  });

  it('spans several tiles, keeps masks, and has bands of richness and extrapolation', async () => {
    const shares = [];
    const report = await fit.predictRaster({
      ...options,
      bands: ['species', 'richness', 'outside'],
      onProgress: (share) => shares.push(share),
    });
    const { grid: written, bands } = await readBands(options.out);
    assert.deepEqual(
      [written.transform, written.projection.keys.ProjectedCSTypeGeoKey],
      [grid.transform, 32632],
    );
    assert.deepEqual(
      [[...bands.keys()], report.bands],
      times(2, () => ['wren', 'tit', 'richness', 'outside']),
    );
    const XData = centresOf(grid).map((centre, cell) => ({
      ...{ east: centre.x, north: centre.y, year: 2021 },
      depth: Math.fround(depthAt(centre)),
      habitat: cell < 5 ? null : HABITATS[1 + (cell % 3)],
    }));
    const { mean } = await fit.predict({ XData });
    assertSame(
      bands.get('tit'),
      mean.map(([, tit]) => tit),
      'tit',
    );
    assertSame(bands.get('richness'), mean.map(sum), 'richness');
    const [low, high] = [Math.min, Math.max].map((end) => end(...data.map(({ depth }) => depth)));
    const outside = XData.map(({ depth }, cell) =>
      cell < 5 ? NaN : Math.max(0, low - depth, depth - high) / (high - low),
    );
    assertSame(bands.get('outside'), outside, 'outside');
    assert.equal(report.cells, 150 * 140 - 23 * 13 - 5);
    assert.deepEqual(
      report.units.slice(0, 2).map(({ known, kriged }) => [known, kriged]),
      [
        [1, 0],
        [0, report.cells],
      ],
    );
    assert.match(
      report.warnings.join(),
      /no site of the fit has: "ice". There is no prediction for their 5 cells.*"depth" is outside/,
    );
    assert.ok(
      shares.length === 4 && shares.every((share, k) => share > (shares[k - 1] ?? 0)) && shares[3] === 1,
    );
  });

  it('is the same file from the command line, on one thread', async () => {
    const plain = await sampled({ formula: '~ depth + (1 | year) + gp(east, north)' });
    await plain.save(at('plain.fit'));
    await plain.predictRaster({ ...options, rasters: at('depth.tif'), species: 'tit', interval: 0.9 });
    const words = [
      '--at',
      'year=2021',
      '--species',
      'tit',
      '--interval',
      0.9,
      '--threads',
      1,
      '--out',
      at('again.tif'),
    ];
    for (const raster of [at('depth.tif'), `depth=${at('depth.tif')}`, `depth=${at('depth.tif')}:1`]) {
      const { status, stderr } = await sympatry('predict', at('plain.fit'), '--raster', raster, ...words);
      assert.equal(status, 0, stderr);
      assert.match(stderr, /3 bands \("tit", "tit lower", "tit upper"\)/);
      assert.ok(readFileSync(at('again.tif')).equals(readFileSync(options.out)));
    }
    for (const [wrong, message] of [
      [['--raster', at('depth.tif')], /--raster needs --out/],
      [['--raster', at('depth.tif'), '--data', 'x.csv', '--out', at('x.tif')], /--data is for tables/],
      [['--band', 'richness'], /--band is for --raster/],
    ]) {
      const { status, stderr } = await sympatry('predict', at('plain.fit'), ...wrong);
      assert.equal(status, 2);
      assert.match(stderr, message);
    }
  });

  it('names what is missing or does not match', async () => {
    const predict = (change) => fit.predictRaster({ ...options, ...change });
    await rejects(
      predict({ rasters: at('depth.tif') }),
      /needs "habitat", but there is no such layer. The layers are "depth".*--raster habitat=/,
    );
    await rejects(
      predict({ rasters: at() }),
      /"habitat" has the classes "bog", "fen", "heath", but .*habitat.tif has only numbers/,
    );
    await rejects(predict({ at: { yaer: 2021 } }), /at names "yaer", which the model does not use/);
    await rejects(predict({ species: 'wern' }), /"wern".*"wren"/);
    await rejects(predict({ out: at('map.csv') }), /must end in .tif/);
    await rejects(predict({ out: at('depth.tif') }), /would replace .*depth.tif, which it reads/);
    await saveLayers(at('depth.tif'), { ...grid, width: 149 }, { depth: depthAt });
    await rejects(predict({}), /differ in their extents/);
    await saveLayers(at('depth.tif'), grid, { depth: () => NaN });
    await rejects(predict({}), /No cell has data in all of the layers/);
    assert.ok(!existsSync(options.out));
  });

  it('refuses layers in another projection than the fitted places', async () => {
    const over = async (place) => {
      const rasters = await saveLayers(at('depth.tif'), gridOf(place), { depth: () => 5 });
      return fit.predictRaster({ ...options, rasters, at: { habitat: 'fen' } });
    };
    await rejects(
      over({ west: 9, south: 45, cell: 0.01, projection: DEGREES }),
      /gp\(north, east\).*They are projected, but the layers are in degrees/,
    );
    await rejects(
      over({ west: 4.2e6, south: 2.4e6, cell: 100, projection: UTM }),
      /probably in another projection/,
    );
    assert.equal((await over({ west: 501_300, south: 5_000_000, cell: 10, projection: UTM })).cells, 200);
  });

  it('leaves cells empty where a count overflows', async () => {
    const counts = await sampled({
      Y: data.map(({ depth }) => ({ mite: Math.round(Math.exp(depth / 3)) })),
      formula: '~ depth',
      family: 'poisson',
      nf: 1,
    });
    const rasters = await saveLayers(at('depth.tif'), gridOf(), {
      depth: (_, cell) => (cell < 3 ? 9999 : 5),
    });
    const { warnings } = await counts.predictRaster({ rasters, out: options.out });
    assert.match(warnings.join(), /"mite" is too large to hold in up to 3 cells/);
    assert.deepEqual((await readBands(options.out)).bands.get('mite').slice(0, 4).map(Number.isNaN), [
      true,
      true,
      true,
      false,
    ]);
  });

  it('keeps the old file whole when it is stopped, and drops its statistics when it replaces it', async () => {
    writeFileSync(options.out, 'old');
    writeFileSync(`${options.out}.aux.xml`, '<PAMDataset/>');
    const [before, controller] = [readdirSync(at()), new AbortController()];
    const stopped = fit.predictRaster({
      ...options,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    await assert.rejects(stopped, { name: 'AbortError' });
    assert.deepEqual([readFileSync(options.out, 'utf8'), readdirSync(at())], ['old', before]);
    assert.match((await fit.predictRaster(options)).notes.at(-1), /Removed .*map.tif.aux.xml/);
    assert.ok(!existsSync(`${options.out}.aux.xml`));
  });

  it('is drawn as a picture, with north at the top', async () => {
    const { out: _, ...layers } = options;
    const { svg, caption, title } = await fit.plot('map', { ...layers, species: ['wren', 'tit'] });
    const images = [...svg.matchAll(/<image[^>]*matrix\(([^)]*)\)[^>]*base64,([^"]*)"/g)];
    assert.equal(images.length, 2);
    const [matrix, png] = [images[0][1].split(',').map(Number), Buffer.from(images[0][2], 'base64')];
    assert.deepEqual([png.readUInt32BE(16), png.readUInt32BE(20)], [150, 140]);
    near(matrix, [360, 0, 0, 336, 0, 0], 0.01);
    assert.match(`${title} ${caption}`, /Predicted distributions.*Dots are the surveyed places/);
    assert.equal((await fit.plot('map', layers)).title, 'Predicted richness');
    await rejects(fit.plot('map', { species: 'wren' }), /takes species only with rasters/);
  });
});
