import { existsSync } from 'node:fs';
import type { PredictionForm } from '../../analysis/block-predictor';
import { predict, type PredictOptions } from '../../analysis/predict';
import { checkOutput, DRAWS_ALONE, predictBlocks, textOfBlocks } from '../../analysis/predict-file';
import { PREDICTION_TYPES } from '../../analysis/prediction-types';
import type { PredictionReport } from '../../analysis/results';
import type { SiteFiles } from '../../analysis/site-files';
import { byRegression, REGRESSIONS } from '../../families';
import type { FittedModel } from '../../fit/fitted-model';
import { readWithUnits, unitHeadings } from '../../model/inputs/repeated-units';
import { namesTrialsFile } from '../../model/inputs/trials';
import { writeAtomically } from '../../output/files';
import type { ResultTable } from '../../output/result-table';
import { alternatives } from '../../output/text';
import { InputError } from '../../support/errors';
import { readTable, type Table } from '../../table';
import { assignments, numberOrText, SEEDED_OPTIONS, seededOptionsOf } from '../analysis-options';
import type { Arguments, Command } from '../command';
import { openPart, PART_OPTION } from '../fit-output';
import { formatOf, note, print, screenFor, warn } from '../output';
import { MAP_OPTIONS, refuseMapFlags, runRasterPrediction } from '../predict-raster';
import { ofSpecies, printFirstBlock } from '../prediction-output';
import { SELECTION_OPTIONS, speciesOf } from '../selection';
import { clearStatus, showSites } from '../status';
import { DATE_OPTION, readOptionsOf, TRIALS_OPTION, trialsOf } from '../table-options';
import { withinLimit } from '../time-limit';

const SITE_FLAGS = {
  XData: 'data',
  studyDesign: 'design',
  XRRRData: 'rrr-data',
  ...byRegression('table', ({ prefix }) => `${prefix}-data`),
  Loff: 'offset',
};
const KEYED_FLAGS = {
  XData: 'species-data',
  coordinates: 'coordinates',
  distances: 'distances',
  xData: 'level-data',
};

/** --offset takes a number as well as a file. */
function constantOffset(given: Arguments): number | undefined {
  const text = given.text('offset');
  const offset = text === undefined || existsSync(text) ? undefined : numberOrText(text);
  return typeof offset === 'number' ? offset : undefined;
}

/** Only the tables that were given, under the names of the library's arguments. */
function filesOf(given: Arguments): [string, string | Record<string, string>][] {
  const named = (flags: Record<string, string>) =>
    Object.entries(flags).filter(
      ([, flag]) => given.has(flag) && !(flag === 'offset' && constantOffset(given) !== undefined),
    );
  return [
    ...named(SITE_FLAGS).map(([key, flag]): [string, string] => [key, given.required(flag)]),
    ...named(KEYED_FLAGS).map(([key, flag]): [string, Record<string, string>] => [
      key,
      assignments(given, flag, String, (_, path) => existsSync(path)),
    ]),
  ];
}

function pathsOf(given: Arguments): string[] {
  return filesOf(given).flatMap(([, own]) => (typeof own === 'string' ? own : Object.values(own)));
}

async function tablesOf(
  paths: string | Record<string, string>,
  fit: FittedModel,
  given: Arguments,
): Promise<Table | Record<string, Table>> {
  const read = (path: string) => readWithUnits(path, readOptionsOf(given), unitHeadings(fit.definition));
  if (typeof paths === 'string') return read(paths);
  const entries = Object.entries(paths).map(async ([level, path]) => [level, await read(path)] as const);
  return Object.fromEntries(await Promise.all(entries));
}

function refuseIdleFlags(given: Arguments): void {
  if (given.has('data') && given.has('species-data'))
    throw new InputError('Give --data or --species-data, not both.');
  if (given.has('steps') && !given.has('observed'))
    throw new InputError('--steps is for --observed. Leave it out.');
  if (given.has('trials') && filesOf(given).length === 0) {
    throw new InputError('--trials is for new sites. Give --data too, or leave it out.');
  }
}

/** Sites that share a unit are conditioned together, so with --observed they are all read at once. */
async function* tablesFor(
  fit: FittedModel,
  given: Arguments,
  signal: AbortSignal | undefined,
  onReport: (report: PredictionReport) => void,
): AsyncGenerator<ResultTable> {
  const form: PredictionForm = {
    ...seededOptionsOf(given),
    signal,
    type: given.choice('type', PREDICTION_TYPES),
    median: given.has('median'),
    interval: given.number('interval'),
    class: given.text('class'),
    draws: given.has('draws'),
  };
  const [files, observed] = [filesOf(given), given.text('observed')];
  const reading = readOptionsOf(given);
  if (files.length > 0 && observed === undefined) {
    yield* predictBlocks(
      fit,
      {
        ...form,
        Loff: constantOffset(given),
        ...(Object.fromEntries(files) as SiteFiles),
        Ntrials: given.has('trials') ? numberOrText(given.required('trials')) : undefined,
        ...reading,
        onProgress: given.has('out') ? showSites : undefined,
      },
      onReport,
    );
    clearStatus();
    return;
  }
  const tables = await Promise.all(
    files.map(async ([key, paths]) => [key, await tablesOf(paths, fit, given)] as const),
  );
  const trials = await trialsOf(given);
  const prediction = await predict(fit, {
    ...form,
    Loff: constantOffset(given),
    ...(Object.fromEntries(tables) as PredictOptions),
    Ntrials:
      typeof trials === 'string' && !given.has('data')
        ? (await readTable(pathsOf(given)[0])).numbers(trials)
        : trials,
    Yc: observed === undefined ? undefined : await readTable(observed),
    steps: given.number('steps'),
  });
  yield prediction.toTable().withNotes([]);
  const isCrowded = form.draws && (form.median === true || form.interval !== undefined);
  onReport({
    units: prediction.units,
    notes: files.length > 0 ? prediction.notes : [],
    warnings: [...prediction.warnings, ...(isCrowded ? [DRAWS_ALONE] : [])],
  });
}

export const command: Command = {
  summary: 'Predict every species at the fitted sites, or at new ones',
  description:
    'New sites are read and written a block at a time, so a map of any size takes little memory. ' +
    'A unit that the fit has seen keeps its random effects, a new unit of a spatial level is kriged, ' +
    'and any other is drawn from the prior. A site with a missing covariate gets NA.',
  positionals: ['FIT'],
  options: {
    data: { value: 'SITES.csv', help: 'The covariates of new sites' },
    ...MAP_OPTIONS,
    'species-data': {
      value: 'SPECIES=X.csv',
      repeats: true,
      help: 'In place of --data, where X differs by species',
    },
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
    ...Object.fromEntries(
      REGRESSIONS.map(({ prefix, subject }) => [
        `${prefix}-data`,
        { value: 'FILE', help: `The covariates of ${subject} (default: in --data)` },
      ]),
    ),
    offset: { value: 'FILE', help: 'Loff, if the model has one: a file, or one number' },
    ...TRIALS_OPTION,
    ...DATE_OPTION,
    class: { value: 'CLASS', help: 'Predicts the probability of this class of the ordinal family' },
    observed: { value: 'Y.csv', help: 'Species recorded at these sites, to condition on' },
    steps: { value: 'N', help: 'Steps per draw of the sampler for --observed (default 10)' },
    type: { value: 'TYPE', help: alternatives(PREDICTION_TYPES).replace(',', ' (the default),') },
    median: { help: 'The posterior median in place of the mean, which a few draws can carry off' },
    interval: { value: 'P', help: 'A row per site and species, with an interval of this probability' },
    draws: { help: 'A row per site and draw' },
    species: SELECTION_OPTIONS.species,
    'max-seconds': { value: 'S', help: 'Give up after this long; a file that was at --out stays whole' },
    out: { value: 'FILE', help: 'Write here: CSV unless --format says otherwise, or GeoTIFF with --raster' },
    ...PART_OPTION,
    ...SEEDED_OPTIONS,
  },
  examples: [
    'sympatry predict survey.fit --data sites.csv --interval 0.9',
    'sympatry predict survey.fit --data grid.csv --coordinates plot=grid-xy.csv --max-draws 200 --out map.csv',
    'sympatry predict survey.fit --data sites.csv --observed seen.csv',
    'sympatry predict survey.fit --raster layers --max-draws 200 --out map.tif',
  ],
  async run(given) {
    if (given.has('raster')) return runRasterPrediction(given, Object.keys(command.options));
    refuseMapFlags(given);
    refuseIdleFlags(given);
    const [[path], out] = [given.positionals, given.text('out')];
    const format = out !== undefined && !given.has('format') ? 'csv' : formatOf(given);
    if (out !== undefined) {
      await checkOutput(out, [
        path,
        ...pathsOf(given),
        ...given.list('observed'),
        ...given.list('trials').filter(namesTrialsFile),
      ]);
    }
    const reports: PredictionReport[] = [];
    const fit = await openPart(path, given);
    const species = speciesOf(fit, given);
    await withinLimit(given, async (signal) => {
      const all = tablesFor(fit, given, signal, (report) => reports.push(report));
      const tables = ofSpecies(all, fit.species, species, given);
      if (out !== undefined) await writeAtomically(out, textOfBlocks(tables, format));
      else if (screenFor(format)) await printFirstBlock(tables, (species ?? fit.species).length, given);
      else for await (const piece of textOfBlocks(tables, format)) await print(piece);
    });
    reports[0].notes.forEach(note);
    reports[0].warnings.forEach(warn);
  },
};
