// What the commands say about a fit.
import { existsSync } from 'node:fs';
import { describeFit } from '../fit/description';
import { sourceOfFile, startsLikeFit } from '../fit/file/archive';
import { readFit } from '../fit/file/load';
import { allWarnings, type FittedModel } from '../fit/fitted-model';
import { partOf } from '../fit/parts';
import { checkWritable } from '../output/files';
import { duration } from '../output/text';
import { InputError } from '../support/errors';
import type { Arguments } from './command';
import { note, warn } from './output';

/** For commands that read a fit: repeats the warnings of its model and its run. */
export async function openFit(path: string): Promise<FittedModel> {
  const fit = await readFit(path);
  allWarnings(fit).forEach(warn);
  return fit;
}

export const PART_OPTION = {
  part: {
    value: 'PART',
    help: "presence or detection: a hurdle's or an occupancy model's second part alone",
  },
};

/** For commands that take PART_OPTION. */
export async function openPart(path: string, given: Arguments): Promise<FittedModel> {
  const part = given.choice('part', ['presence', 'detection']);
  const fit = await openFit(path);
  return part ? partOf(fit, part) : fit;
}

/** For commands that will write one: a slip in --out must not cost the user a table or a model file. */
export async function checkFitOutput(path: string): Promise<void> {
  await checkWritable(path);
  if (!existsSync(path)) return;
  const source = await sourceOfFile(path);
  if (await startsLikeFit(source).finally(() => source.close())) return;
  throw new InputError(`--out would replace ${path}, which is not a fit. Choose another name, or remove it.`);
}

/** A verdict never depends on the clock, so the time is added here. */
function timeNeeded({ convergence: { moreSweeps }, run }: FittedModel): string {
  if (moreSweeps === undefined) return '';
  return ` At this run's pace, those sweeps take ${duration((moreSweeps * run.seconds) / run.sweeps)}.`;
}

/** For commands that have written one. */
export function announceFit(fit: FittedModel, path: string, quiet: boolean): void {
  const { converged, message } = fit.convergence;
  // Some of a run's chains cannot be expected to meet the target for all of them.
  const isJudged = fit.chains === fit.run.chains || fit.run.ending !== 'samples';
  if (!quiet) [...describeFit(fit.record), ...fit.notes, ...(converged ? [message] : [])].forEach(note);
  if (!converged && isJudged) warn(message + timeNeeded(fit));
  fit.warnings.forEach(warn);
  if (!quiet) note(`Saved to ${path}.`);
}
