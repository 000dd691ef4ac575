// --max-seconds, for work that has nothing to give until it ends.
import { onAbort } from '../native/abort';
import { duration } from '../output/text';
import { InputError } from '../support/errors';
import type { Arguments } from './command';

const MOST_MILLISECONDS = 2 ** 31 - 1;

export function secondsOf(given: Arguments): number | undefined {
  const seconds = given.number('max-seconds');
  if (seconds === undefined || seconds > 0) return seconds;
  throw new InputError(`--max-seconds must be above 0, but it is ${seconds}.`);
}

/** The work's signal also follows `outer`. */
export async function withinLimit<Result>(
  given: Arguments,
  work: (signal: AbortSignal | undefined) => Promise<Result>,
  outer?: AbortSignal,
): Promise<Result> {
  const seconds = secondsOf(given);
  if (seconds === undefined) return work(outer);
  const stop = new AbortController();
  const late = new Error(
    `Stopped unfinished at the limit of ${duration(seconds)}. Raise --max-seconds, or lower --max-draws.`,
  );
  const timer = setTimeout(() => stop.abort(late), Math.min(MOST_MILLISECONDS, 1000 * seconds));
  const stopListening = onAbort(outer, () => stop.abort(outer?.reason));
  return work(stop.signal).finally(() => {
    clearTimeout(timer);
    stopListening();
  });
}
