// The longest pause of the event loop while large tables, models and fits are read, built, analysed, drawn
// and saved, each in a fresh process. It fails if a pause reaches 50 ms.
// usage, after a build: node bench/pauses.mjs [--repeats 3] [--only PATTERN]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { hmsc, hmscAsync, jsdmAsync, loadFit, merge, readTable, readTree } from 'sympatry';
import { asHmscData, asHmscParam, asHmscPrior, classicHmsc } from 'sympatry/classic';
import { community } from './community.mjs';
import { longestPause } from './pause-meter.mjs';
import { writeTable } from './table-file.mjs';

const LONGEST_MS = 50;
const SHAPES = {
  tall: { sites: 100_000, species: 100, run: { chains: 2, warmup: 2, samples: 12, seed: 1 } },
  wide: { sites: 200, species: 1000, run: { chains: 2, warmup: 20, samples: 100, seed: 1 } },
};

const { values: flags } = parseArgs({
  options: {
    repeats: { type: 'string', default: '3' },
    only: { type: 'string', default: '' },
    // What a child process is told.
    folder: { type: 'string' },
    case: { type: 'string' },
  },
});

/** The path of a file that the cases share. */
async function made(name, write) {
  const path = join(flags.folder, name);
  if (!existsSync(path)) await write(path);
  return path;
}

const chainFile = (shape, chain) =>
  made(`${shape}${chain}.fit`, async (path) => {
    const fit = await hmsc(community(SHAPES[shape])).sample({ ...SHAPES[shape].run, chain });
    await fit.save(path);
  });
const chainsOf = async (shape) => [
  await loadFit(await chainFile(shape, 1)),
  await loadFit(await chainFile(shape, 2)),
];
const fitFile = (shape) =>
  made(`${shape}.fit`, async (path) => (await merge(await chainsOf(shape))).save(path));
const fitOf = async (shape) => loadFit(await fitFile(shape));

function classicOptions({ Y, XData }) {
  const data = asHmscData({ Y, X: XData });
  const sigma = [0, 1, 2].map((i) => [0, 1, 2].map((j) => Number(i === j)));
  const param = asHmscParam(data, { paramX: data.Y.columnNames.map(() => [0, 0, 0]), sigma });
  return { data, param, prior: asHmscPrior(param, { means0: [0, 0, 0], kappa0: 1, nu0: 4, Lambda0: sigma }) };
}

function writeLongTable(path) {
  const line = (_, at) => `${1 + Math.floor(at / 10)},sp${(at * 7) % 100},${at % 9}\n`;
  writeFileSync(path, `site,species,count\n${Array.from({ length: 1_000_000 }, line).join('')}`);
}

/** A small input that makes much work. */
function withManyLevels() {
  const { Y, XData } = community({ sites: 1000, species: 5 });
  return { Y, XData: { ...XData, stand: XData.site.map((_, at) => `stand${at % 400}`) }, distr: 'probit' };
}

// With fewer draws, every held-out score would need a quadrature.
const BRIEFLY = { chains: 1, warmup: 2, samples: 24 };
const FEW_DRAWS = { maxDraws: 4 };

async function drawAll(fit) {
  const pictures = ['traces', 'convergence', 'effects', 'associations', 'variance', 'gradient', 'checks'];
  for (const name of pictures) await fit.plot(name, FEW_DRAWS);
  await (await fit.plot('ordination', { ...FEW_DRAWS, colourBy: 'warmth' })).png();
}

/** A tree of 2 ** `depth` tips. */
function writeTree(path, depth) {
  let tips = 0;
  const clade = (left) =>
    left === 0 ? `Genus_species${tips++}:0.25` : `(${clade(left - 1)},${clade(left - 1)}):0.25`;
  writeFileSync(path, `${clade(depth)};`);
}

/** A survey with a factor, counts, a tree and a map, for the steps that the two shapes never reach. */
function sampleWithEverything(path) {
  const given = community({ sites: 20_000, species: 20, space: 'NNGP', tree: true });
  const XData = { ...given.XData, stand: given.XData.site.map((_, at) => `stand${at % 12}`) };
  const model = hmsc({ ...given, XData, XFormula: '~ stand + poly(warmth, 2) + wetness', distr: 'poisson' });
  return model.sample(SHAPES.tall.run).then((fit) => fit.save(path));
}
const spatialFit = async () => loadFit(await made('spatial.fit', sampleWithEverything));

/** Each has a step that prepares an input, which is not measured, and the work on that input. */
const casesOf = (shape) => ({
  hmscAsync: [() => community(SHAPES[shape]), hmscAsync],
  jsdmAsync: [
    () => community(SHAPES[shape]),
    ({ Y, XData }) => jsdmAsync({ Y, X: XData, method: 'gllvm', D: 2, family: 'bernoulli' }),
  ],
  classicHmsc: [
    () => classicOptions(community(SHAPES[shape])),
    (given) => classicHmsc({ ...given, ...BRIEFLY }),
  ],
  sample: [() => hmsc(community(SHAPES[shape])), (model) => model.sample(SHAPES[shape].run)],
  summaryAsync: [() => fitOf(shape), (fit) => fit.summaryAsync(['Beta', 'Eta', 'Omega'])],
  drawsAsync: [() => fitOf(shape), (fit) => fit.drawsAsync(shape === 'tall' ? 'Eta' : 'Beta')],
  associationsAsync: [() => fitOf(shape), (fit) => fit.associationsAsync()],
  predict: [() => fitOf(shape), (fit) => fit.predict({ maxDraws: 2 })],
  evaluate: [() => fitOf(shape), (fit) => fit.evaluate(FEW_DRAWS)],
  crossValidate: [() => fitOf(shape), (fit) => fit.crossValidate({ ...BRIEFLY, folds: 2 })],
  plot: [() => fitOf(shape), drawAll],
  report: [() => fitOf(shape), (fit) => fit.report(join(flags.folder, 'report.html'), FEW_DRAWS)],
  save: [() => fitOf(shape), (fit) => fit.save(join(flags.folder, 'saved.fit'))],
  toBytes: [() => fitOf(shape), (fit) => fit.toBytes()],
  'loadFit, file': [() => fitFile(shape), loadFit],
  'loadFit, bytes': [async () => readFileSync(await fitFile(shape)), loadFit],
  merge: [() => chainsOf(shape), merge],
});

const CASES = new Map([
  ['readTable, 100000 × 100', [() => made('table.csv', (path) => writeTable(path, 100_000)), readTable]],
  [
    'readTable, long, 1000000 lines',
    [() => made('long.csv', writeLongTable), (path) => readTable(path, { layout: 'long' })],
  ],
  ['readTree, 131072 tips', [() => made('tree.nwk', (path) => writeTree(path, 17)), readTree]],
  [
    'crossValidate, spatial counts',
    [spatialFit, (fit) => fit.crossValidate({ ...BRIEFLY, folds: 2, by: 'stand' })],
  ],
  ['report, spatial counts', [spatialFit, (fit) => fit.report(undefined, FEW_DRAWS)]],
  ['hmscAsync, a factor of 400 levels', [withManyLevels, hmscAsync]],
  [
    'hmscAsync, 200 small models at once',
    [
      () => community({ sites: 100, species: 30 }),
      (given) => Promise.all(Array.from({ length: 200 }, () => hmscAsync(given))),
    ],
  ],
  ...Object.entries(SHAPES).flatMap(([shape, { sites, species }]) =>
    Object.entries(casesOf(shape)).map(([name, steps]) => [`${name}, ${sites} × ${species}`, steps]),
  ),
]);

async function measure([prepare, work]) {
  const input = await prepare();
  globalThis.gc();
  return longestPause(() => work(input));
}

function compare() {
  const folder = flags.folder ?? mkdtempSync(join(tmpdir(), 'sympatry-pauses-'));
  const inChild = (name) => {
    const script = [fileURLToPath(import.meta.url), '--folder', folder, '--case', name];
    return JSON.parse(execFileSync(process.execPath, ['--expose-gc', ...script]));
  };
  console.log(`The longest pause in ms, in ${flags.repeats} runs of each. Sizes are sites × species.`);
  console.log(`${''.padEnd(44)}clock    CPU`);
  try {
    for (const name of [...CASES.keys()].filter((each) => new RegExp(flags.only).test(each))) {
      const runs = Array.from({ length: Number(flags.repeats) }, () => inChild(name));
      const [clock, cpu] = ['clock', 'cpu'].map((key) => Math.max(...runs.map((run) => run[key] ?? NaN)));
      const figures = [clock, cpu].map((ms) => ms.toFixed(0).padStart(7)).join('');
      console.log(`${clock < LONGEST_MS ? 'ok    ' : 'MISSED'} ${name.padEnd(35)}${figures}`);
      if (clock >= LONGEST_MS) process.exitCode = 1;
    }
  } finally {
    if (!flags.folder) rmSync(folder, { recursive: true });
  }
}

if (flags.case) console.log(JSON.stringify(await measure(CASES.get(flags.case))));
else compare();
