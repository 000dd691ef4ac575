// A reader takes a first column with few repeats for faulty row names. If it holds a level's units, it is data.
import { isRecord, type Rule } from '../../options/rules';
import { InputError } from '../../support/errors';
import { readTable, readTableBlocks, type ReadTableOptions, type Table, toTable } from '../../table';
import { FaultyRowNames } from '../../table/row-names';
import { nameKey } from '../../text';
import type { ModelDefinition } from '../definition';
import { randomEffects } from '../definition/random-effects';

const AS_DATA = { rowNames: false } as const;

/** The columns that name the units of new sites. */
export function unitHeadings(definition: ModelDefinition): string[] {
  return randomEffects(definition).flatMap(({ column }) => column?.split(':') ?? []);
}

function isOfUnits(error: unknown, headings: readonly string[]): boolean {
  if (!(error instanceof FaultyRowNames))
    return error instanceof InputError && isOfUnits(error.cause, headings);
  return headings.some((heading) => nameKey(heading) === nameKey(error.column));
}

/** Without `headings`, it is a level's own table, and its place names the level, as in `coordinates.plot`. */
export function repeatingUnits<Value>(rule: Rule<Value>, headings?: readonly string[]): Rule<Value> {
  const headingsAt = (place: string) => headings ?? place.split(/[.:]/);
  return {
    ...rule,
    check(value, place) {
      try {
        return rule.check(value, place);
      } catch (error) {
        // The fault may be in one table of a list.
        if (!isOfUnits(error, headingsAt(place)) || (error as FaultyRowNames).source !== place) throw error;
        return rule.check(toTable(value, place, AS_DATA), place);
      }
    },
    load: async (value, place, folder) =>
      rule.load?.(value, place, folder).catch((error: unknown) => {
        if (!isOfUnits(error, headingsAt(place))) throw error;
        return rule.load?.({ ...AS_DATA, ...(isRecord(value) ? value : { path: value }) }, place, folder);
      }),
  };
}

export async function readWithUnits(
  path: string,
  options: ReadTableOptions,
  headings: readonly string[],
): Promise<Table> {
  try {
    return await readTable(path, options);
  } catch (error) {
    if (!isOfUnits(error, headings)) throw error;
    return readTable(path, { ...options, ...AS_DATA });
  }
}

export type BlockOptions = ReadTableOptions & { readonly blockRows: number };

export async function* readBlocksWithUnits(
  path: string,
  options: BlockOptions,
  headings: readonly string[],
): AsyncGenerator<Table, void> {
  let hasBegun = false;
  try {
    for await (const block of readTableBlocks(path, options)) {
      hasBegun = true;
      yield block;
    }
  } catch (error) {
    if (hasBegun || !isOfUnits(error, headings)) throw error;
    yield* readTableBlocks(path, { ...options, ...AS_DATA });
  }
}
