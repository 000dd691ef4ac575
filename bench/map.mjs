// Predicts a map of a million sites from file to file, and one a tenth of its size, each in a fresh process.
// It fails if the larger needs more than 1.2 times the peak memory.
// usage, after a build: node bench/map.mjs [--sites 1000000] [--max-draws 20] [--method NNGP]
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { hmsc, loadFit, readTable } from 'sympatry';

const HIGHEST_RATIO = 1.2;
const ROWS_PER_WRITE = 10_000;

const { values } = parseArgs({
  options: {
    sites: { type: 'string', default: '1000000' },
    'max-draws': { type: 'string', default: '20' },
    method: { type: 'string', default: 'NNGP' },
    'predict-in': { type: 'string' },
  },
});

async function fitMite(path) {
  const mite = (name) => readTable(fileURLToPath(new URL(`../examples/mite/${name}.csv`, import.meta.url)));
  const [Y, XData, studyDesign, sData] = await Promise.all(
    ['presence', 'environment', 'design', 'coordinates'].map(mite),
  );
  const ranLevels = { core: { sData, sMethod: values.method, nfMin: 2, nfMax: 2 } };
  const model = hmsc({
    Y,
    XData,
    XFormula: '~ SubsDens + poly(WatrCont, 2) + Topo',
    studyDesign,
    ranLevels,
    distr: 'probit',
  });
  await (await model.sample({ warmup: 500, samples: 250, seed: 1 })).save(path);
}

/** A grid over the plot, in which every cell is a new unit to be kriged. */
function writeGrid(folder, sites) {
  const across = Math.round(Math.sqrt(sites / 4));
  const files = {
    'sites.csv': [
      'site,SubsDens,WatrCont,Topo',
      (x, y) => [(30 + 8 * x).toFixed(2), (200 + 50 * y).toFixed(1), x > 1 ? 'Hummock' : 'Blanket'],
    ],
    'places.csv': ['site,x,y', (x, y) => [x.toFixed(4), y.toFixed(4)]],
  };
  for (const [name, [heading, cells]] of Object.entries(files)) {
    rmSync(join(folder, name), { force: true });
    let text = `${heading}\n`;
    for (let site = 0; site < sites; site++) {
      text += `cell${site},${cells((2.5 * (site % across)) / across, (10 * site) / sites).join()}\n`;
      if ((site + 1) % ROWS_PER_WRITE !== 0 && site < sites - 1) continue;
      appendFileSync(join(folder, name), text);
      text = '';
    }
  }
}

async function predictIn(folder) {
  const [fit, out] = [await loadFit(join(folder, 'mite.fit')), join(folder, 'map.csv')];
  await fit.predictFile({
    XData: join(folder, 'sites.csv'),
    coordinates: { core: join(folder, 'places.csv') },
    maxDraws: Number(values['max-draws']),
    out,
  });
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  return {
    'output MB': Math.round(statSync(out).size / 1e6),
    'CPU seconds': Math.round((userCPUTime + systemCPUTime) / 1e5) / 10,
    'peak MB': Math.round(maxRSS / 1000),
  };
}

async function compareSizes() {
  const folder = mkdtempSync(join(tmpdir(), 'sympatry-map-'));
  try {
    await fitMite(join(folder, 'mite.fit'));
    const runs = [Math.round(Number(values.sites) / 10), Number(values.sites)].map((sites) => {
      writeGrid(folder, sites);
      const words = [
        fileURLToPath(import.meta.url),
        '--predict-in',
        folder,
        '--max-draws',
        values['max-draws'],
      ];
      return { sites, ...JSON.parse(execFileSync(process.execPath, words, { encoding: 'utf8' })) };
    });
    console.table(runs);
    const ratio = runs[1]['peak MB'] / runs[0]['peak MB'];
    console.log(
      `Ten times the sites took ${ratio.toFixed(2)} times the peak memory; the target is ${HIGHEST_RATIO}.`,
    );
    process.exitCode = ratio <= HIGHEST_RATIO ? 0 : 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (values['predict-in']) console.log(JSON.stringify(await predictIn(values['predict-in'])));
else await compareSizes();
