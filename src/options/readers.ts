// Checks the options of the file readers, which may come from JSON or from untyped JavaScript.
import { inspect } from 'node:util';
import { InputError } from '../support/errors';
import { isAbortSignal, isPromise } from '../support/realms';
import { listNames, quote } from '../text/quote';
import { suggest } from '../text/suggest';

/** For each option, words that complete "must be", and the test. */
export type OptionRules<Options> = Record<keyof Options, readonly [string, (value: unknown) => boolean]>;

export const isText = (value: unknown): boolean => typeof value === 'string';
export const isAtLeast = (least: number, value: unknown): boolean =>
  Number.isInteger(value) && Number(value) >= least;

export const FILE_RULES: OptionRules<Record<'sheet' | 'encoding' | 'signal', unknown>> = {
  sheet: ['a name, or a position counted from 1', (value) => isText(value) || isAtLeast(1, value)],
  encoding: ['a name such as "windows-1250"', isText],
  signal: ['an AbortSignal', (value) => isAbortSignal(value)],
};

export function describe(value: unknown): string {
  if (isPromise(value)) return 'a promise (is an await missing?)';
  return inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 60, breakLength: Infinity }).slice(
    0,
    100,
  );
}

export function checkOptions<Options>(options: unknown, rules: OptionRules<Options>, source: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError(`${source}: the options must be an object, but they are ${describe(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules);
      const hint = suggest(name, known) || ` The options are ${listNames(known, known.length)}.`;
      throw new InputError(`${source}: there is no option ${quote(name)}.${hint}`);
    }
    const [expected, isValid] = rules[name as keyof Options];
    if (value !== undefined && !isValid(value)) {
      throw new InputError(
        `${source}: the option "${name}" must be ${expected}, but it is ${describe(value)}.`,
      );
    }
  }
}

export function checkPath(path: unknown, reader: string): void {
  if (typeof path === 'string' && path !== '') return;
  throw new InputError(`${reader} needs the path of a file, but it got ${describe(path)}.`);
}
