// What the commands say about a fit.
import { existsSync } from 'node:fs';
import { InputError } from '../errors';
import { describeFit } from '../fit/description';
import { sourceOfFile, startsLikeFit } from '../fit/file/archive';
import { loadFit } from '../fit/file/load';
import type { Fit } from '../fit/fit';
import { checkWritable } from '../output/files';
import { note, warn } from './output';

/** For commands that read a fit: warns if it has not converged. */
export async function openFit(path: string): Promise<Fit> {
  const fit = await loadFit(path);
  if (!fit.convergence.converged) warn(fit.convergence.message);
  return fit;
}

/** For commands that will write one: a slip in --out must not cost the user a table or a model file. */
export async function checkFitOutput(path: string): Promise<void> {
  await checkWritable(path);
  if (!existsSync(path)) return;
  const source = await sourceOfFile(path);
  if (await startsLikeFit(source).finally(() => source.close())) return;
  throw new InputError(`--out would replace ${path}, which is not a fit. Choose another name, or remove it.`);
}

/** For commands that have written one. */
export function announceFit(fit: Fit, path: string, quiet: boolean): void {
  const { converged, message } = fit.convergence;
  // Some of a run's chains cannot be expected to meet the target for all of them.
  const isJudged = fit.chains === fit.run.chains || fit.run.ending !== 'samples';
  if (!quiet) [...describeFit(fit.record), ...fit.notes, ...(converged ? [message] : [])].forEach(note);
  if (!converged && isJudged) warn(message);
  if (!quiet) note(`Saved to ${path}.`);
}
