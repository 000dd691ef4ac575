// Maps a million cells × 50 species from 200 draws of a model with a spatial level, and a tenth of those cells, each
// in a fresh process on two threads. It fails if the million take over a minute, or 1.2 times the peak memory.
// On a busy machine, --cpu judges by CPU seconds instead, against the 120 that two cores have in a minute.
// usage, after a build: node bench/raster.mjs [--cells 1000000] [--sites 1000] [--threads 2] [--cpu] [--fit FILE]
//                       [--options '{"interval": 0.9}'] [--totals]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { community, loadFit } from 'sympatry';
import { windowsOver } from '../dist/raster/grid.js';
import { writeRaster } from '../dist/raster/write.js';
import { randomField, randomSource } from './community.mjs';

const [MOST_SECONDS, HIGHEST_RATIO] = [60, 1.2];
const [SPECIES, DRAWS, SIDE_METRES] = [50, 200, 100_000];

const { values: flags } = parseArgs({
  options: {
    cells: { type: 'string', default: '1000000' },
    sites: { type: 'string', default: '1000' },
    threads: { type: 'string', default: '2' },
    options: { type: 'string', default: '{}' },
    fit: { type: 'string' },
    cpu: { type: 'boolean' },
    totals: { type: 'boolean' },
    'predict-in': { type: 'string' },
  },
});
const threads = Number(flags.threads);

/** Of a place on the unit square. */
const LAYERS = {
  warmth: (x, y) => 2 * y - 1 + 0.4 * Math.sin(23 * x) * Math.cos(17 * y),
  wetness: (x, y) => Math.sin(9 * x + 4 * y) + 0.3 * Math.sin(211 * x * y),
  slope: (x, y) => Math.cos(41 * x - 29 * y),
  cover: (x, y) => (Math.floor(37 * x) + Math.floor(23 * y)) % 4,
};

/** The chains are short: what a map costs depends on the number of draws, not on how well they mix. */
async function fitSurvey(path) {
  const random = randomSource(7);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: Number(flags.sites) }, random.uniform));
  const layers = Object.entries(LAYERS).map(([name, valueAt]) => [
    name,
    x.map((own, i) => valueAt(own, y[i])),
  ]);
  const causes = [
    ...layers.map(([, values]) => values),
    ...[0, 1, 2].map(() => randomField({ x, y }, random)),
  ];
  const presence = () => {
    const [intercept, slopes] = [random.normal() - 1, causes.map(() => 0.4 * random.normal())];
    return x.map((_, i) =>
      Number(slopes.reduce((sum, slope, k) => sum + slope * causes[k][i], intercept) > random.normal()),
    );
  };
  const model = community({
    Y: Object.fromEntries(Array.from({ length: SPECIES }, (_, j) => [`sp${j}`, presence()])),
    data: {
      ...Object.fromEntries(layers),
      x: x.map((own) => SIDE_METRES * own),
      y: y.map((own) => SIDE_METRES * own),
    },
    formula: '~ poly(warmth, 2) + poly(wetness, 2) + slope + factor(cover) + gp(x, y)',
    family: 'probit',
  });
  await (
    await model.sample({ chains: 2, warmup: 150, samples: DRAWS / 2, siteThin: 1, seed: 1, threads })
  ).save(path);
}

async function writeLayers(path, side) {
  const step = SIDE_METRES / side;
  const grid = {
    width: side,
    height: side,
    transform: [0, step, 0, SIDE_METRES, 0, -step],
    projection: { tags: {}, keys: {} },
  };
  const tileSize = { width: 256, height: 256 };
  async function* tiles() {
    for (const window of windowsOver({ left: 0, top: 0, ...grid }, tileSize)) {
      const at = (valueAt, cell) =>
        valueAt((window.left + (cell % 256) + 0.5) / side, 1 - (window.top + (cell >> 8) + 0.5) / side);
      yield {
        window,
        bands: Object.values(LAYERS).map((valueAt) =>
          new Float32Array(256 * 256).map((_, cell) => at(valueAt, cell)),
        ),
      };
    }
  }
  await writeRaster(path, { grid, tileSize, names: Object.keys(LAYERS) }, tiles());
}

async function predictIn(folder) {
  const [fit, out] = [await loadFit(flags.fit), join(folder, 'map.tif')];
  const options = {
    rasters: join(folder, 'layers.tif'),
    maxDraws: DRAWS,
    threads,
    ...JSON.parse(flags.options),
  };
  await (flags.totals ? fit.totals(options) : fit.predictRaster({ ...options, out }));
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  return {
    'output MB': flags.totals ? 0 : Math.round(statSync(out).size / 1e6),
    seconds: Math.round(performance.now() / 100) / 10,
    'CPU seconds': Math.round((userCPUTime + systemCPUTime) / 1e5) / 10,
    'peak MB': Math.round(maxRSS / 1000),
  };
}

async function compareSizes(folder) {
  const fit = flags.fit ?? join(folder, 'survey.fit');
  if (!existsSync(fit)) await fitSurvey(fit);
  const runs = [];
  for (const side of [0.1, 1].map((share) => Math.round(Math.sqrt(share * Number(flags.cells))))) {
    await writeLayers(join(folder, 'layers.tif'), side);
    const words = [
      fileURLToPath(import.meta.url),
      ...process.argv.slice(2),
      '--fit',
      fit,
      '--predict-in',
      folder,
    ];
    runs.push({
      cells: side * side,
      ...JSON.parse(execFileSync(process.execPath, [...process.execArgv, ...words], { encoding: 'utf8' })),
    });
  }
  console.table(runs);
  const ratio = runs[1]['peak MB'] / runs[0]['peak MB'];
  const seconds = ((flags.cpu ? runs[1]['CPU seconds'] / 2 : runs[1].seconds) * 1e6) / runs[1].cells;
  console.log(
    `A million cells take ${seconds.toFixed(1)} s${flags.cpu ? ' of each of two cores' : ''}; the target is ${MOST_SECONDS}.`,
  );
  console.log(
    `Ten times the cells took ${ratio.toFixed(2)} times the peak memory; the target is ${HIGHEST_RATIO}.`,
  );
  process.exitCode = seconds <= MOST_SECONDS && ratio <= HIGHEST_RATIO ? 0 : 1;
}

if (flags['predict-in']) console.log(JSON.stringify(await predictIn(flags['predict-in'])));
else {
  const folder = mkdtempSync(join(tmpdir(), 'sympatry-raster-'));
  await compareSizes(folder).finally(() => rmSync(folder, { recursive: true }));
}
