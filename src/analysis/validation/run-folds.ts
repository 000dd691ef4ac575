// Runs the folds of a cross-validation side by side, for as long as there is time.
import { onAbort } from '../../native/abort';
import type { FoldControl, FoldJob, FoldResult } from './fold';

export type FoldRunner = (job: FoldJob, control: FoldControl) => Promise<FoldResult>;

const OUT_OF_TIME = Symbol('out of time');
/** The longest wait that a timer takes. */
const MOST_MILLISECONDS = 2 ** 31 - 1;

/**
 * A fold that had not ended within `maxSeconds` has no result. The first failure stops the other folds, and is
 * thrown once they have ended.
 */
export async function runFolds(
  jobs: readonly FoldJob[],
  run: FoldRunner,
  concurrency: number,
  control: FoldControl & { readonly maxSeconds?: number },
): Promise<(FoldResult | undefined)[]> {
  control.signal?.throwIfAborted();
  const stop = new AbortController();
  const stopAll = (reason: unknown): void => {
    stop.abort(reason);
  };
  const stopListening = onAbort(control.signal, () => stopAll(control.signal?.reason));
  const milliseconds = Math.min(MOST_MILLISECONDS, 1000 * (control.maxSeconds ?? Infinity));
  const timer = setTimeout(stopAll, milliseconds, OUT_OF_TIME);
  const lanes = Math.min(jobs.length, concurrency);
  const threads = control.threads && Math.max(1, Math.floor(control.threads / lanes));
  const shares = jobs.map(() => 0);
  const results = jobs.map((): FoldResult | undefined => undefined);
  const waiting = jobs.entries();
  const lane = async (): Promise<void> => {
    for (const [fold, job] of waiting) {
      const onProgress = (share: number): void => {
        shares[fold] = share;
        control.onProgress?.(shares.reduce((sum, each) => sum + each) / jobs.length);
      };
      stop.signal.throwIfAborted();
      results[fold] = await run(job, { signal: stop.signal, threads, onProgress });
      onProgress(1);
    }
  };
  await Promise.all(Array.from({ length: lanes }, () => lane().catch(stopAll)));
  clearTimeout(timer);
  stopListening();
  if (stop.signal.reason !== OUT_OF_TIME) stop.signal.throwIfAborted();
  return results;
}
