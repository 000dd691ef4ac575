// Turns the other layouts of a community table into a row per site and a column per species.
import { InputError } from '../support/errors';
import { listNames, nameKey, quote } from '../text';
import { allocate } from '../work/limits';
import { type Pausable, repeat } from '../work/turns';
import { isSpreadsheetError } from './cell';
import type { Column } from './column';
import type { TableOptions } from './options';
import { checkSize } from './size';
import { Table } from './table';

const SITE_HEADER = /^(?:site|plot|sample|station|quadrat|unit|core|location|locality)/i;
const SPECIES_HEADER = /^(?:species|taxon|taxa|otu|asv|scientific ?name|spp?)(?: ?(?:name|code|id))?$/;
const VALUE_HEADER = /^(?:count|abundance|cover|biomass|density|presence|reads|value)s?$/;
const COVER_CODE = /^(?:[-–—.·r+0-5]|2[mab])$/i;
const NAMES_PER_STEP = 512;

function reshaped(
  from: Table,
  values: Float64Array,
  names: readonly string[],
  rows: Partial<NamedRows>,
  notes = from.notes,
  warnings: readonly string[] = [],
  words?: Words,
): Table {
  const rowCount = values.length / names.length;
  const { labels, header = '' } = rows;
  return Table.fromData({
    source: from.source,
    rowCount,
    columns: names.map((name, index): Column => {
      const own = values.subarray(index * rowCount, (index + 1) * rowCount);
      if (!words) return { name, kind: 'number', values: own };
      return {
        name,
        kind: 'mixed',
        labels: words.labels,
        codes: Int32Array.from(own, (code) => (code >= 0 ? code : -1)),
      };
    }),
    nameColumn: labels && {
      name: header,
      kind: 'text',
      labels,
      codes: new Int32Array(rowCount).map((_, row) => row),
    },
    areNamesStated: true,
    hasColumnNames: rows.hasColumnNames ?? true,
    style: from.toData().style,
    notes,
    warnings: [...from.warnings, ...warnings],
  });
}

interface NamedRows {
  readonly labels: readonly string[];
  readonly header: string;
  readonly hasColumnNames: boolean;
}

/** Numbers the text of cells that hold classes, so that it can be reshaped as numbers are. */
class Words {
  readonly labels: string[] = [];
  readonly #codes = new Map<string, number>();

  /** Absent unless these columns hold text that is to be kept: any if `keepsText`, and else only cover codes. */
  static of(table: Table, names: readonly string[], keepsText: boolean): Words | undefined {
    const texts = names.filter((name) => ['text', 'mixed'].includes(table.kind(name)));
    const holdsCodes = (name: string) =>
      table.labels(name).every((label) => label === null || COVER_CODE.test(label));
    return texts.length > 0 && (keepsText || texts.every(holdsCodes)) ? new Words() : undefined;
  }

  codeOf(label: string | null): number {
    if (label === null) return NaN;
    if (!this.#codes.has(label)) this.#codes.set(label, this.labels.push(label) - 1);
    return this.#codes.get(label) ?? NaN;
  }
}

/** Once reshaped, nothing would show that these numbers are days. */
function valuesIn(table: Table, name: string, words?: Words): Float64Array {
  if (words) return Float64Array.from(table.labels(name), (label) => words.codeOf(label));
  if (table.kind(name) !== 'date') return table.sharedNumbers(name);
  throw new InputError(
    `${table.source}: the column ${quote(name)} holds dates, where values should be. Remove it.`,
  );
}

/** Swaps the rows and columns of a table of numbers, or of classes. */
export function* transpose(table: Table, keepsText = false): Pausable<Table> {
  const [rows, columns] = [table.rowCount, table.columnNames.length];
  if (columns === 0) throw new InputError(`${table.source} has row names but no values.`);
  const numbers: Float64Array[] = [];
  const words = Words.of(table, table.columnNames, keepsText);
  yield* repeat(columns, rows, (column) => numbers.push(valuesIn(table, table.columnNames[column], words)));
  checkSize(table.source, columns, rows);
  const swapped = allocate(Float64Array, rows * columns, table.source);
  yield* repeat(rows, 4 * columns, (row) => {
    for (let column = 0; column < columns; column++) swapped[column + row * columns] = numbers[column][row];
  });
  return reshaped(
    table,
    swapped,
    table.rowNames ?? Array.from({ length: rows }, (_, row) => `V${row + 1}`),
    {
      labels: table.hasColumnNames ? table.columnNames : undefined,
      hasColumnNames: table.rowNames !== undefined,
    },
    table.notes,
    [],
    words,
  );
}

/** Whether a table that should hold only numbers is plainly site, species and value, perhaps among other columns. */
export function looksLong(table: Table, mayHoldText = false): boolean {
  const names = table.headers;
  if (names.length < 2) return false;
  const species = names.find((name) => SPECIES_HEADER.test(nameKey(name)));
  const isHeaded = species !== undefined && names.some((name) => SITE_HEADER.test(name));
  // Where the species name the rows, the table is transposed.
  if (names.length > 3)
    return isHeaded && table.columnNames.includes(species) && table.kind(species) === 'text';
  return table.kind(names[1]) === 'text'
    ? isHeaded || !(table.rowNames ?? mayHoldText)
    : isHeaded && !table.rowNames;
}

/** The columns that the options name, then those that their headers give away, then the rest in order. */
function longColumns(table: Table, options: TableOptions): [string, string, string | undefined] {
  const left = table.headers.filter((name) => ![options.site, options.species, options.value].includes(name));
  const take = (isWanted: (name: string) => boolean): string | undefined => {
    const index = left.findIndex(isWanted);
    return index < 0 ? undefined : left.splice(index, 1)[0];
  };
  let species = options.species ?? take((name) => SPECIES_HEADER.test(nameKey(name)));
  const site = options.site ?? take((name) => SITE_HEADER.test(name)) ?? left.shift();
  species ??= left.shift();
  const headed = left.filter((name) => VALUE_HEADER.test(nameKey(name)));
  const value = options.value ?? (headed.length === 1 ? headed[0] : undefined);
  const isValueOpen = value === undefined && left.length > 1;
  if (site === undefined || species === undefined || isValueOpen) {
    throw new InputError(
      `${table.source} has the columns ${listNames(table.headers, 8)}. For the long form ("layout": "long"), ` +
        'say which is which with the options "site", "species" and "value".',
    );
  }
  return [site, species, value ?? left.at(0)];
}

/** Numbers the labels of a column in the order in which they first appear. */
function* enumerate(table: Table, name: string): Pausable<{ labels: string[]; codes: Int32Array }> {
  const known = new Map<string, number>();
  const labelAt = table.labelReader(name);
  const codes = new Int32Array(table.rowCount);
  yield* repeat(codes.length, 32, (row) => {
    const label = labelAt(row);
    if (label === null) throw new InputError(`${table.place(row, name)}: the name is missing. Fill it in.`);
    if (!known.has(label)) {
      // Has the table word the fault.
      if (isSpreadsheetError(label)) table.categories(name);
      known.set(label, known.size);
    }
    codes[row] = known.get(label) ?? 0;
  });
  return { labels: [...known.keys()], codes };
}

function* respellings(labels: readonly string[], source: string): Pausable<string[]> {
  const byKey = new Map<string, string>();
  for (const label of labels) {
    const other = byKey.get(nameKey(label));
    if (other !== undefined) {
      return [
        `${source} has both ${quote(other)} and ${quote(label)}, which were kept apart. Is one a slip?`,
      ];
    }
    byKey.set(nameKey(label), label);
    if (byKey.size % NAMES_PER_STEP === 0) yield;
  }
  return [];
}

/** Spreads rows of site, species and value into a table of sites by species. */
export function* widen(table: Table, options: TableOptions = {}, keepsText = false): Pausable<Table> {
  const [site, species, value] = longColumns(table, options);
  const rows = yield* enumerate(table, site);
  const columns = yield* enumerate(table, species);
  checkSize(table.source, rows.labels.length, columns.labels.length);
  const words = value === undefined ? undefined : Words.of(table, [value], keepsText);
  const listed = value === undefined ? undefined : valuesIn(table, value, words);
  const values = allocate(Float64Array, rows.labels.length * columns.labels.length, table.source);
  const [height, fill] = [
    rows.labels.length,
    options.fill === null ? NaN : (words?.codeOf(String(options.fill ?? 0)) ?? options.fill ?? 0),
  ];
  yield* repeat(columns.labels.length, height, (at) => values.fill(fill, at * height, (at + 1) * height));
  const isListed = allocate(Uint8Array, values.length, table.source);
  let unlisted = values.length;
  yield* repeat(table.rowCount, 16, (row) => {
    const cell = rows.codes[row] + columns.codes[row] * height;
    if (isListed[cell] && listed) {
      throw new InputError(
        `${table.place(row)}: ${quote(columns.labels[columns.codes[row]])} is listed for ` +
          `${quote(rows.labels[rows.codes[row]])} a second time. Keep one row for each site and species.`,
      );
    }
    unlisted -= 1 - isListed[cell];
    isListed[cell] = 1;
    values[cell] = listed ? listed[row] : 1;
  });
  const filled = options.fill === null ? 'missing' : (options.fill ?? 0);
  const notes = [
    ...table.notes,
    `${table.source} was read in long form, with sites in ${quote(site)} and species in ${quote(species)}.` +
      (value !== undefined && table.headers.length > 3
        ? ` Of its other columns, ${quote(value)} gave the values.`
        : '') +
      (unlisted > 0 ? ` Pairs that it does not list (${unlisted}) are ${filled}.` : ''),
  ];
  const warnings = [
    ...(yield* respellings(rows.labels, table.source)),
    ...(yield* respellings(columns.labels, table.source)),
  ];
  const wide = reshaped(
    table,
    values,
    columns.labels,
    { labels: rows.labels, header: site },
    notes,
    warnings,
    words,
  );
  return Table.fromData({ ...wide.toData(), wasLong: true });
}
