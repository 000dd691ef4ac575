// The flags that the commands of src/analysis share.
import type { AnalysisOptions, SeededOptions } from '../analysis/options';
import { InputError } from '../support/errors';
import type { Arguments, Options } from './command';
import { FORMAT_OPTION } from './output';
import { showShare } from './status';

export const WORK_OPTIONS: Options = {
  'max-draws': { value: 'N', help: 'Use at most this many draws, to save time (default: all)' },
  threads: { value: 'N', help: 'The most threads to use (default: all cores)' },
};

export const ANALYSIS_OPTIONS: Options = { ...WORK_OPTIONS, ...FORMAT_OPTION };

export const SEEDED_OPTIONS: Options = {
  seed: { value: 'N', help: "The seed of what is drawn at random (default: the fit's)" },
  ...ANALYSIS_OPTIONS,
};

export const INTERVAL_OPTION: Options = {
  interval: { value: 'P', help: 'The probability that each interval holds (default 0.95)' },
};

export function analysisOptionsOf(given: Arguments): AnalysisOptions {
  return { maxDraws: given.number('max-draws'), threads: given.number('threads'), onProgress: showShare };
}

export function seededOptionsOf(given: Arguments): SeededOptions {
  return { ...analysisOptionsOf(given), seed: given.number('seed') };
}

/** The values of a repeated `--flag NAME=VALUE`, by name. Of several =, the first that `suits` divides them. */
export function assignments<Value>(
  given: Arguments,
  option: string,
  read: (value: string) => Value,
  suits: (name: string, value: string) => boolean = () => true,
): Record<string, Value> {
  const values = new Map<string, Value>();
  for (const word of given.list(option)) {
    const signs = Array.from(word.matchAll(/(?<=.)=/gs), ({ index }) => index);
    const at = signs.find((sign) => suits(word.slice(0, sign), word.slice(sign + 1))) ?? signs.at(0) ?? -1;
    if (at < 1 || at === word.length - 1) {
      throw new InputError(`--${option} takes a name, then = and a value, but it is "${word}".`);
    }
    const name = word.slice(0, at);
    if (values.has(name)) throw new InputError(`--${option} names "${name}" twice.`);
    values.set(name, read(word.slice(at + 1)));
  }
  return Object.fromEntries(values);
}

export function numberOrText(word: string): number | string {
  return word.trim() !== '' && Number.isFinite(Number(word)) ? Number(word) : word;
}
