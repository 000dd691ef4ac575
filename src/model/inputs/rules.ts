// Rules for the options that hold data: tables, trees, and values by species.
import { isAbsolute, join } from 'node:path';
import {
  about,
  type Checked,
  choice,
  either,
  flag,
  isList,
  isRecord,
  list,
  named,
  number,
  options,
  type Rule,
  text,
} from '../../options/rules';
import { rastersRule, xyRule } from '../../raster/input';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { readTable, type ReadTableOptions, Table, toTable } from '../../table';
import { readTree, toTree, type Tree } from '../../tree';

/** The readers check these values themselves. The rule is here for the schema and for misspelt keys. */
const fileWithOptions = options(
  {
    path: about('The file, relative to the model file.', text('a path')),
    sheet: about(
      'The sheet of a workbook, by name or counted from 1.',
      either(text(), number({ whole: true, min: 1 })),
    ),
    tree: about(
      "One of a file's trees, by name or by position: 1 is the first and -1 the last.",
      either(text(), number({ whole: true })),
    ),
    root: about('Where to root a tree.', choice('midpoint', 'as written')),
    outgroup: about('The tip or tips by which to root a tree.', either(text(), list(text()))),
    layout: about(
      'long has a row per site and species; transposed has species as rows.',
      choice('wide', 'long', 'transposed'),
    ),
    site: about('In long form, the column of sites.', text()),
    species: about('In long form, the column of species.', text()),
    value: about('In long form, the column of values.', text()),
    fill: about('In long form, the value of a pair that is not listed; null makes it a gap.', {
      ...number(),
      schema: { type: ['number', 'null'] },
    }),
    rowNames: about(
      'Whether the first column names the rows, or the column that does.',
      either(flag, text()),
    ),
    header: about('Whether the first row names the columns.', flag),
    skip: about('The number of lines above the header.', number({ whole: true, min: 0 })),
    na: about('The spellings of a missing value.', list(text())),
    levels: about(
      'Makes factors of these columns, with their levels in this order.',
      named(list(text()), 'an object with the levels of each column'),
    ),
    ordered: about('The columns among levels that are ordered factors.', list(text())),
    decimal: about('The decimal mark.', choice('.', ',')),
    dateOrder: about(
      'The order of day, month and year, where the dates leave it open.',
      choice('dmy', 'mdy', 'ymd'),
    ),
    delimiter: about('The character between cells.', text()),
    encoding: about('The text encoding, such as windows-1250.', text()),
    rasters: about('GeoTIFF layers, whose values at the sites become further columns.', rastersRule),
    xy: about('With rasters, the two columns of coordinates, the eastward one first.', xyRule),
  },
  ['path'],
);

function isFileReference(value: unknown): boolean {
  return typeof value === 'string' || (isRecord(value) && typeof value.path === 'string');
}

type Reader<Value> = (path: string, options: ReadTableOptions, folder: string) => Promise<Value>;

const readWithLayers: Reader<Table> = async (path, given, folder) => {
  const { rasters, xy, ...readOptions } = given as ReadTableOptions & Checked<typeof fileWithOptions>;
  const sites = await readTable(path, readOptions);
  if (rasters === undefined && xy)
    throw new InputError('xy is for rasters. Give those too, or leave it out.');
  if (rasters === undefined) return sites;
  return (require('./layers') as typeof import('./layers')).withLayers(sites, rasters, { xy, folder });
};

/** Data written into the model file itself is left as it is. */
function loadWith<Value>(read: Reader<Value>): Rule<Value>['load'] {
  return async (value, place, folder) => {
    if (!isFileReference(value)) return value;
    const reference = isRecord(value) ? value : { path: value };
    const { path, levels, ...checked } = fileWithOptions.check(reference, place);
    const readOptions = { ...checked, ...(levels && { levels: Object.fromEntries(levels) }) };
    try {
      return await read(
        isAbsolute(path) ? path : join(folder, path),
        reference.fill === null ? { ...readOptions, fill: null } : readOptions,
        folder,
      );
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${place}: ${error.message}`, { cause: error })
        : error;
    }
  };
}

const DATA_SCHEMA = { $ref: '#/definitions/data' };

/** What `DATA_SCHEMA` refers to. */
export const dataSchema = {
  anyOf: [
    { type: 'string', description: 'A path, relative to the model file.' },
    fileWithOptions.schema,
    { type: 'array', description: 'Rows or records, written out.' },
    { type: 'object', description: 'Columns, written out.', additionalProperties: { type: 'array' } },
  ],
};

export const table: Rule<Table> = {
  expected: 'a table',
  schema: DATA_SCHEMA,
  fits: (value) => value !== undefined && value !== null,
  check: (value, place) => toTable(value, place),
  load: loadWith(readWithLayers),
};

export const tree: Rule<Tree> = {
  ...table,
  expected: 'a tree',
  check: (value, place) => toTree(value, place),
  load: loadWith(readTree),
};

/** A value for all species, a list in the order of Y's columns, or an object keyed by species. */
export type BySpecies<Value> = Value | Value[] | Map<string, Value>;

export function bySpecies<Value>(item: Rule<Value>): Rule<BySpecies<Value>> {
  return either(
    item,
    list(item, 'a list with one for each species'),
    named(item, 'an object keyed by species'),
  );
}

/** Tells a whole table from a cell, a row or a record, which are what the entries of one table are. */
function isWholeTable(value: unknown): boolean {
  if (value instanceof Table) return true;
  if (Array.isArray(value)) return isList(value[0]) || isRecord(value[0]);
  return isRecord(value) && isList(Object.values(value)[0]);
}

const tableList = list(table, 'a list of tables');
const tableMap = named(table, 'an object of tables keyed by species');

function firstEntry(value: unknown): unknown {
  if (isMap(value)) return value.values().next().value;
  if (Array.isArray(value)) return value[0];
  return isRecord(value) && !(value instanceof Table) ? Object.values(value)[0] : undefined;
}

/** One table, or one for each species. */
export const tableBySpecies: Rule<BySpecies<Table>> = {
  ...table,
  schema: { anyOf: [DATA_SCHEMA, tableMap.schema] },
  check(value, place) {
    if (!isWholeTable(firstEntry(value))) return table.check(value, place);
    return (Array.isArray(value) ? tableList : tableMap).check(value, place);
  },
  async load(value, place, folder) {
    const isMany = !isFileReference(value) && isFileReference(firstEntry(value));
    const rule = !isMany ? table : Array.isArray(value) ? tableList : tableMap;
    return rule.load?.(value, place, folder);
  },
};

/** One table, or a list of them. */
export const tables: Rule<Table[]> = {
  ...table,
  schema: { anyOf: [DATA_SCHEMA, tableList.schema] },
  check(value, place) {
    return Array.isArray(value) && (isWholeTable(value[0]) || typeof value[0] === 'string')
      ? tableList.check(value, place)
      : [table.check(value, place)];
  },
  async load(value, place, folder) {
    const isMany = Array.isArray(value) && value.some(isFileReference);
    return (isMany ? tableList : table).load?.(value, place, folder);
  },
};

export function firstTable(value: BySpecies<Table> | undefined): Table | undefined {
  return value === undefined || value instanceof Table ? value : [...value.values()].at(0);
}
