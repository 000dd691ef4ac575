// What the commands say about a fit.
import { describeFit } from '../fit/description';
import { loadFit } from '../fit/file/load';
import type { Fit } from '../fit/fit';
import { note, warn } from './output';

/** For commands that read a fit: warns if it has not converged. */
export async function openFit(path: string): Promise<Fit> {
  const fit = await loadFit(path);
  if (!fit.convergence.converged) warn(fit.convergence.message);
  return fit;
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
