import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { hmsc } from '../../src';
import { constantFit, dot, drawsAt, near, solve, sum } from '../analysis/support';
import { sympatry } from '../cli/program';
import { fitOfKind, MODEL_KINDS } from '../helpers/model-kinds';
import { generator, rejects, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { centresOf, DEGREES, gridOf, saveLayers } from './support';

const [DRAWS, RANGE] = [2000, 2];
const random = generator(4);
const places = times(8, (i) => ({ unit: `u${i}`, x: 10 * random.uniform(), y: 10 * random.uniform() }));
const scores = places.map(() => random.normal());
const grid = gridOf({ width: 30, height: 30, cell: 1 / 3 });
const cells = centresOf(grid);

/** One normal species whose expected value is 2 plus the one factor. */
function fitWith(level, range = RANGE) {
  const model = hmsc({
    Y: places.map(({ unit }, i) => ({ site: unit, a: i })),
    studyDesign: places.map(({ unit }) => ({ site: unit, unit })),
    ranLevels: { unit: { nfMin: 1, nfMax: 1, sData: places, ...level } },
  });
  return constantFit(model, DRAWS, {
    Beta: [[1, 1], [2]],
    'Lambda.0': [[1, 1, 1], [1]],
    'Eta.0': [[1, places.length], scores],
    'alpha.0': [[1], [range]],
  });
}

/** The mean and sd of the sum over the cells, given the scores at the places. */
function exactTotal() {
  const correlation = (a, b) => Math.exp(-Math.hypot(a.x - b.x, a.y - b.y) / RANGE);
  const withCells = (place) => sum(cells.map((cell) => correlation(place, cell)));
  const shared = places.map(withCells);
  const weights = solve(
    places.map((a) => places.map((b) => correlation(a, b))),
    shared,
  );
  return [
    2 * cells.length + dot(weights, scores),
    Math.sqrt(sum(cells.map(withCells)) - dot(weights, shared)),
  ];
}

describe('totals', () => {
  const at = freshFolder();

  for (const [what, level, anchors] of [
    ['Full', { sMethod: 'Full' }],
    ['NNGP', { sMethod: 'NNGP', nNeighbours: 3 }],
    ['anchors at a sixth of the cells', { sMethod: 'Full' }, 150],
  ]) {
    it(`vary as the sum of the Gaussian process does, with ${what}`, async () => {
      const [[mean, sd], fit] = [exactTotal(), await fitWith(level)];
      const totals = await fit.totals({ data: cells, anchors, maxDraws: DRAWS });
      near(totals.mean[0], [mean], 0.12 * sd, 'mean');
      near(totals.sd[0][0] / sd, 1, 0.07, 'sd');
      near((totals.upper[0][0] - totals.lower[0][0]) / (2 * 1.96 * sd), 1, 0.1, 'interval');
    });
  }

  it('would vary far too little from units kriged one by one', async () => {
    const prediction = await (await fitWith({})).predict({ XData: cells, draws: true, maxDraws: 200 });
    const byCell = cells.map((_, site) => drawsAt(prediction, site, 0));
    const sums = times(200, (draw) => sum(byCell.map((draws) => draws[draw])));
    assert.ok(Math.max(...sums) - Math.min(...sums) < 2 * exactTotal()[1]);
  });

  it('add up independent cells where the range is 0', async () => {
    const { mean, sd } = await (await fitWith({}, 0)).totals({ data: cells, weight: 2, maxDraws: DRAWS });
    near([mean[0][0] / 3600, sd[0][0] / 60], [1, 1], 0.05);
  });

  it('are the same from layers as from a table, with any number of threads', async () => {
    const fit = await fitWith({});
    const zoneAt = ({ x }) => (x < 4 ? 10 : 2);
    const rasters = await saveLayers(at('zones.tif'), gridOf({ width: 12, height: 9 }), {
      zone: zoneAt,
      share: ({ y }) => y / 16,
    });
    const options = { by: 'zone', weight: 'share', maxDraws: 60, draws: true };
    const data = centresOf(gridOf({ width: 12, height: 9 })).map((cell) => ({
      ...cell,
      zone: zoneAt(cell),
      share: cell.y / 16,
    }));
    const [ofLayers, ofTable] = [
      await fit.totals({ ...options, rasters, threads: 1 }),
      await fit.totals({ ...options, data }),
    ];
    assert.deepEqual(
      [ofLayers.groups, ofLayers.sites, ofLayers.draws.shape],
      [
        [{ zone: '2' }, { zone: '10' }],
        [72, 36],
        [60, 2, 1],
      ],
    );
    near(ofLayers.draws.values, ofTable.draws.values, 1e-4);
    assert.deepEqual(await fit.totals({ ...options, rasters }), ofLayers);
  });

  it('weight cells by their area, on the globe too', async () => {
    const fit = await constantFit(hmsc({ Y: [{ a: 1 }, { a: 2 }] }), 4, { Beta: [[1, 1], [3]] });
    const over = async (place, options) =>
      fit.totals({ rasters: await saveLayers(at('mask.tif'), gridOf(place), { mask: () => 1 }), ...options });
    const plane = await over({ cell: 30 }, { siteArea: 100 });
    near(plane.mean[0], [3 * 200 * 9], 1e-3);
    assert.match(plane.warnings[0], /taken to be the metre/);
    const globe = { width: 360, height: 90, west: -180, projection: DEGREES };
    // The northern half of the Earth covers 255 million square kilometres.
    near((await over(globe, { siteArea: 1e12 })).mean[0], [3 * 255.03], 0.1);
    assert.match(
      (await over({ projection: DEGREES })).warnings[0],
      /shrink towards the poles. Give siteArea/,
    );
  });

  for (const { name, own } of MODEL_KINDS.filter(
    (kind) => kind.own && Object.keys(kind.own).join() === 'XData' && !Array.isArray(kind.own.XData[0]),
  )) {
    it(`are the sums of the predictions at known units, with ${name}`, async function () {
      const fit = await fitOfKind(name);
      const [totals, prediction] = [await fit.totals({ data: own.XData }), await fit.predict(own)];
      if (prediction.units.some((units) => units.kriged + units.new > 0)) this.skip();
      fit.species.forEach((_, j) =>
        near(totals.mean[0][j] / sum(prediction.mean.map((site) => site[j])), 1, 1e-4),
      );
    });
  }

  it('follow a list of values, from the command line too', async () => {
    const fit = await fitOfKind('no levels');
    const data = times(5, (i) => ({ light: 1 + i / 10, habitat: 'fen' }));
    const totals = await fit.totals({
      data,
      at: { depth: [4, 5] },
      species: ['alder', 'birch'],
      together: true,
      interval: 0.9,
    });
    for (const [group, depth] of [4, 5].entries()) {
      const { mean } = await fit.predict({ XData: data.map((row) => ({ ...row, depth })) });
      near(totals.mean[group], [sum(mean.map(([alder, birch]) => alder + birch))], 1e-4);
    }
    await fit.save(at('own.fit'));
    writeFileSync(at('grid.csv'), `light,habitat\n${data.map(({ light }) => `${light},fen`).join('\n')}`);
    const words = [
      '--at',
      'depth=4:5',
      '--species',
      'alder',
      '--species',
      'birch',
      '--together',
      '--interval',
      0.9,
      '--format',
      'json',
    ];
    const { stdout, stderr } = await sympatry('totals', at('own.fit'), '--data', at('grid.csv'), ...words);
    assert.deepEqual(JSON.parse(stdout || assert.fail(stderr)), JSON.parse(JSON.stringify(totals.toTable())));
  });

  it('refuse what gives no total', async () => {
    const fit = await fitOfKind('no levels');
    const data = [{ depth: 5, light: 1, habitat: 'fen', area: -1 }];
    await rejects(fit.totals({}), /either as rasters, or as a table/);
    await rejects(fit.totals({ data, weight: 'area' }), /column "area": a weight must be/);
    await rejects(fit.totals({ data, siteArea: 4 }), /siteArea is for rasters/);
    await rejects(fit.totals({ data, by: 'depth', at: { depth: [1, 2] } }), /"depth" is in "at"/);
    await rejects(
      fit.totals({ data: [{ ...data[0], depth: NaN }] }),
      /No site has all that the model needs.*"depth" is missing/,
    );
  });
});
