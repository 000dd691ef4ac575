// `sympatry predict --raster`.
import { type BandKind, predictRaster } from '../analysis/map/predict-raster';
import { checkOutput } from '../analysis/predict-file';
import { MAP_TYPES } from '../analysis/prediction-types';
import { count, counted } from '../output/text';
import { InputError } from '../support/errors';
import { listNames } from '../text';
import { seededOptionsOf } from './analysis-options';
import type { Arguments, Options } from './command';
import { openPart } from './fit-output';
import { note, warn } from './output';
import { AT_OPTION, constantsOf, offsetAndTrialsOf, RASTER_OPTIONS, rasterOptionsOf } from './raster-options';
import { interruptible } from './session';
import { withinLimit } from './time-limit';

export const MAP_OPTIONS: Options = {
  ...RASTER_OPTIONS,
  ...AT_OPTION,
  band: {
    value: 'KIND',
    repeats: true,
    help: 'With --raster: species (the default), richness, or outside the fitted covariates',
  },
};

const SHARED_FLAGS =
  'species part offset trials type class median interval out seed max-draws max-seconds threads'.split(' ');

/** `flags` are all that the command has. */
export async function runRasterPrediction(given: Arguments, flags: readonly string[]): Promise<void> {
  const foreign = flags.find(
    (flag) => given.has(flag) && !(flag in MAP_OPTIONS) && !SHARED_FLAGS.includes(flag),
  );
  if (foreign)
    throw new InputError(`--${foreign} is for tables, so it does not go with --raster. Leave it out.`);
  const [[path], out] = [given.positionals, given.text('out')];
  if (out === undefined) throw new InputError('--raster needs --out MAP.tif, the file to write.');
  const { rasters = [], xy } = rasterOptionsOf(given);
  const options = {
    ...{ rasters, xy, out, ...seededOptionsOf(given), ...offsetAndTrialsOf(given) },
    at: constantsOf(given),
    bands: given.has('band') ? (given.list('band') as BandKind[]) : undefined,
    species: given.listIfAny('species'),
    type: given.choice('type', MAP_TYPES),
    class: given.text('class'),
    median: given.has('median'),
    interval: given.number('interval'),
  };
  await checkOutput(out, [path]);
  const fit = await openPart(path, given);
  await interruptible(async (signal) => {
    const work = (limited?: AbortSignal) => predictRaster(fit, { ...options, signal: limited });
    const report = await withinLimit(given, work, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
    if (!report) throw new Error(`Stopped before the map was finished. ${out} is as it was.`);
    const { bands, cells, width, height } = report;
    report.notes.forEach(note);
    report.warnings.forEach(warn);
    note(
      `Saved to ${out}: ${counted(bands.length, 'band')} (${listNames(bands)}), with a prediction in ` +
        `${count(cells)} of ${count(width)} × ${count(height)} cells.`,
    );
  });
}

export function refuseMapFlags(given: Arguments): void {
  const flag = Object.keys(MAP_OPTIONS).find((name) => given.has(name));
  if (flag) throw new InputError(`--${flag} is for --raster. Give that too, or leave it out.`);
}
