import { predict, type PredictionForm, type PredictOptions } from '../../analysis/predict';
import { checkOutput, predictBlocks, type SiteFiles, textOfBlocks } from '../../analysis/predict-file';
import type { Fit } from '../../fit/fit';
import { writeAtomically } from '../../output/files';
import type { ResultTable } from '../../output/result-table';
import { readTable, type Table } from '../../table';
import { assignments, numberOrText, SEEDED_OPTIONS, seededOptionsOf } from '../analysis-options';
import type { Arguments, Command } from '../command';
import { openFit } from '../fit-output';
import { formatOf, print, warn } from '../output';

const SITE_FLAGS = {
  XData: 'data',
  studyDesign: 'design',
  XRRRData: 'rrr-data',
  ziX: 'zi-data',
  shpX: 'shp-data',
  Loff: 'offset',
};
const LEVEL_FLAGS = { coordinates: 'coordinates', distances: 'distances', xData: 'level-data' };

/** Only the tables that were given, under the names of the library's arguments. */
function filesOf(given: Arguments): [string, string | Record<string, string>][] {
  const named = (flags: Record<string, string>) =>
    Object.entries(flags).filter(([, flag]) => given.has(flag));
  return [
    ...named(SITE_FLAGS).map(([key, flag]): [string, string] => [key, given.required(flag)]),
    ...named(LEVEL_FLAGS).map(([key, flag]): [string, Record<string, string>] => [
      key,
      assignments(given, flag, String),
    ]),
  ];
}

async function tablesOf(paths: string | Record<string, string>): Promise<Table | Record<string, Table>> {
  if (typeof paths === 'string') return readTable(paths);
  const entries = Object.entries(paths).map(async ([level, path]) => [level, await readTable(path)] as const);
  return Object.fromEntries(await Promise.all(entries));
}

/** Sites that share a unit are conditioned together, so with --observed they are all read at once. */
async function* tablesFor(fit: Fit, given: Arguments): AsyncGenerator<ResultTable> {
  const form: PredictionForm = {
    ...seededOptionsOf(given),
    type: given.choice('type', ['expected', 'linear', 'response']),
    interval: given.number('interval'),
    draws: given.has('draws'),
  };
  const [files, observed] = [filesOf(given), given.text('observed')];
  const trials = given.has('trials') ? numberOrText(given.required('trials')) : undefined;
  if (files.length > 0 && observed === undefined) {
    yield* predictBlocks(fit, { ...form, ...(Object.fromEntries(files) as SiteFiles), Ntrials: trials });
    return;
  }
  const tables = await Promise.all(files.map(async ([key, paths]) => [key, await tablesOf(paths)] as const));
  const prediction = await predict(fit, {
    ...form,
    ...(Object.fromEntries(tables) as PredictOptions),
    Ntrials: typeof trials === 'string' ? (await readTable(given.required('data'))).numbers(trials) : trials,
    Yc: observed === undefined ? undefined : await readTable(observed),
    steps: given.number('steps'),
  });
  const table = prediction.toTable();
  if (formatOf(given) !== 'text' || given.has('out')) prediction.warnings.forEach(warn);
  yield table;
}

export const command: Command = {
  summary: 'Predict every species at the fitted sites, or at new ones',
  description:
    'New sites are read and written a block at a time, so a map of any size takes little memory. ' +
    'A unit that the fit has seen keeps its random effects, a new unit of a spatial level is kriged, ' +
    'and any other is drawn from the prior.',
  positionals: ['FIT'],
  options: {
    data: { value: 'SITES.csv', help: 'The covariates of new sites' },
    design: {
      value: 'DESIGN.csv',
      help: "Each site's unit at each level (default: every site is a new unit)",
    },
    coordinates: { value: 'LEVEL=XY.csv', repeats: true, help: "The places of a spatial level's new units" },
    distances: {
      value: 'LEVEL=D.csv',
      repeats: true,
      help: 'For distMat: from each new unit to each fitted one',
    },
    'level-data': { value: 'LEVEL=X.csv', repeats: true, help: "The xData of a level's new units" },
    'rrr-data': { value: 'FILE', help: 'The reduced-rank covariates (default: in --data)' },
    'zi-data': { value: 'FILE', help: 'The covariates of zero inflation (default: in --data)' },
    'shp-data': { value: 'FILE', help: 'The covariates of sigma or kappa (default: in --data)' },
    offset: { value: 'FILE', help: 'Loff, if the model has one' },
    trials: { value: 'N', help: 'Binomial trials: a number, or a column of --data' },
    observed: { value: 'Y.csv', help: 'Species recorded at these sites, to condition on' },
    steps: { value: 'N', help: 'Steps per draw of the sampler for --observed (default 10)' },
    type: { value: 'TYPE', help: 'expected (the default), linear or response' },
    interval: { value: 'P', help: 'A row per site and species, with an interval of this probability' },
    draws: { help: 'A row per site and draw' },
    out: { value: 'FILE', help: 'Write here, as CSV unless --format says otherwise' },
    ...SEEDED_OPTIONS,
  },
  examples: [
    'sympatry predict survey.fit --data sites.csv --interval 0.9',
    'sympatry predict survey.fit --data grid.csv --coordinates plot=grid-xy.csv --max-draws 200 --out map.csv',
    'sympatry predict survey.fit --data sites.csv --observed seen.csv',
  ],
  async run(given) {
    const [[path], out] = [given.positionals, given.text('out')];
    const format = out !== undefined && !given.has('format') ? 'csv' : formatOf(given);
    if (out !== undefined) {
      const inputs = filesOf(given).flatMap(([, own]) =>
        typeof own === 'string' ? own : Object.values(own),
      );
      await checkOutput(out, [path, ...inputs, ...given.list('observed')]);
    }
    const text = textOfBlocks(tablesFor(await openFit(path), given), format);
    if (out !== undefined) await writeAtomically(out, text);
    else for await (const piece of text) await print(piece);
  },
};
