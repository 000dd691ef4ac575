import { checkOptions, FILE_RULES, isAtLeast, isText, type OptionRules } from '../options/readers';
import { isRecord } from '../options/rules';
import { InputError } from '../support/errors';
import { isMap } from '../support/realms';
import { quote } from '../text';
import { type NumberStyle, parseNumber, USUAL_MISSING } from './cell';
import type { CellRules } from './column-builder';
import { DATE_ORDERS } from './dates';

/** How to understand a table's cells. What is left out is worked out from the table. */
export interface TableOptions {
  /**
   * Whether the first column names the rows, or the header of the column that does. By default the first does if its
   * header is empty, if it is text without repeats, if it has no repeats and is headed `site`, `plot`, `species`,
   * `id` or the like, or if it has the same numbers as another table's. So does a later one headed `site`, `species`
   * or `id`. A formula can still use that column.
   */
  readonly rowNames?: boolean | string;
  /** Whether the first row names the columns. By default the header is the first row that is no title or comment. */
  readonly header?: boolean;
  /** What marks a missing value besides an empty cell, in place of NA, N/A, #N/A, NaN, NULL and the like. */
  readonly na?: readonly string[];
  /** By default the first rows decide. `1,234` alone is never taken for thousands. */
  readonly decimal?: '.' | ',';
  /**
   * The order of day, month and year, where dates such as 01/02/2024 leave it open. 20240201 is then a date too.
   * Years of two digits are 1969 to 2068. A time adds its share of a day, in UTC if it names a zone.
   */
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** Makes factors of these columns, with their levels in this order: `{ habitat: ['wood', 'bog'] }`. */
  readonly levels?: Readonly<Record<string, readonly string[]>>;
  /** The columns among `levels` that are ordered factors. */
  readonly ordered?: readonly string[];
  /** `long` has a row per site and species. `transposed` has a row per species and a column per site. */
  readonly layout?: 'wide' | 'long' | 'transposed';
  /** Long form: the column of sites. */
  readonly site?: string;
  /** Long form: the column of species. */
  readonly species?: string;
  /** Long form: the column of values. Without one, each row is a presence. A pair with two values is an error. */
  readonly value?: string;
  /** Long form: the value of pairs that are not listed. It is 0 by default, and null means missing. */
  readonly fill?: number | null;
}

export interface ReadTableOptions extends TableOptions {
  /** A workbook's sheet, by its name or by its position counted from 1. By default, the first visible one. */
  readonly sheet?: string | number;
  /** By default the first rows decide between commas, semicolons, tabs, bars and spaces. */
  readonly delimiter?: string;
  /**
   * Such as `windows-1250`. A byte-order mark overrules it. By default UTF-8 or UTF-16, or else Windows-1252 with a
   * note.
   */
  readonly encoding?: string;
  /** The number of lines above the header. */
  readonly skip?: number;
  readonly signal?: AbortSignal;
  /** Called with the share of the file that has been read. */
  readonly onProgress?: (fraction: number) => void;
}

const isTexts = (value: unknown): boolean => Array.isArray(value) && Array.from(value).every(isText);

const RULES: OptionRules<ReadTableOptions> = {
  ...FILE_RULES,
  rowNames: ['true, false or the name of a column', (value) => typeof value === 'boolean' || isText(value)],
  header: ['true or false', (value) => typeof value === 'boolean'],
  na: ['a list of strings', isTexts],
  levels: [
    'a list of strings for each column, such as { habitat: ["wood", "bog"] }',
    (value) => isRecord(value) && !isMap(value) && Object.values(value).every(isTexts),
  ],
  ordered: ['a list of the names of columns', isTexts],
  decimal: ['"." or ","', (value) => value === '.' || value === ','],
  dateOrder: ['"dmy", "mdy" or "ymd"', (value) => DATE_ORDERS.some((order) => order === value)],
  layout: [
    '"wide", "long" or "transposed"',
    (value) => value === 'wide' || value === 'long' || value === 'transposed',
  ],
  site: ['the name of a column', isText],
  species: ['the name of a column', isText],
  value: ['the name of a column', isText],
  fill: ['a number or null', (value) => value === null || Number.isFinite(value)],
  delimiter: ['one character, such as ";"', (value) => typeof value === 'string' && /^[^"\r\n]$/.test(value)],
  skip: ['a whole number of lines', (value) => isAtLeast(0, value)],
  onProgress: ['a function', (value) => typeof value === 'function'],
};

export function checkTableOptions(options: ReadTableOptions, source: string): void {
  checkOptions(options, RULES, source);
  const stray = (['site', 'species', 'value', 'fill'] as const).find((name) => options[name] !== undefined);
  if (stray && options.layout !== 'long') {
    throw new InputError(`${source}: the option "${stray}" needs the option "layout" to be "long".`);
  }
  const { levels, ordered = [], layout = 'wide' } = options;
  if (levels && layout !== 'wide')
    throw new InputError(`${source}: the option "levels" needs the option "layout" to be "wide".`);
  const unlisted = ordered.find((name) => !Object.hasOwn(levels ?? {}, name));
  if (unlisted !== undefined)
    throw new InputError(
      `${source}: ${quote(unlisted)} is ordered, so give its levels in the option "levels".`,
    );
}

export function cellRules(
  source: string,
  style: NumberStyle,
  { na = USUAL_MISSING, dateOrder, levels = {}, ordered = [] }: TableOptions,
): CellRules {
  const missingNumbers = na.map((text) => parseNumber(text, style)).filter((value) => !Number.isNaN(value));
  return {
    source,
    style: { ...style, ...(dateOrder && { dateOrder }) },
    missing: new Set(na),
    missingNumbers,
    factors: new Map(
      Object.entries(levels).map(([name, own]) => [name, { levels: own, isOrdered: ordered.includes(name) }]),
    ),
  };
}
