// Decides which column, if any, names the rows of one table.
import { InputError } from '../support/errors';
import { nameKey, quote } from '../text';
import { type Column, isWords, labelsOf } from './column';
import { Table, type TableData } from './table';

const THINGS = 'site|plot|sample|station|quadrat|unit|core|location|locality|row|species|taxon|knot';
const SUFFIXES = 'id|names?|code|no|nr|number|label';
const NAMING_HEADER = new RegExp(`^(?:(?:${THINGS})s? ?(?:${SUFFIXES})?|${SUFFIXES}|index|unnamed: 0)$`);
// Away from the first place, "plot" or "sample" is more likely a random level than a name.
const LATER_NAMING_HEADER = new RegExp(`^(?:(?:site|species|taxon) ?(?:${SUFFIXES})?|id)$`);
const FEWEST_ROWS_TO_TELL = 20;

/** Whether a header says that its column identifies rows. R and pandas leave such a header empty. */
export const isNamingHeader = (header: string): boolean =>
  header === '' || header === '...1' || NAMING_HEADER.test(nameKey(header));

export function distinctLabels(column: Column, data: TableData): Set<string> {
  return new Set(labelsOf(column, data.style).filter((label) => label !== null));
}

/** Avoids a set of labels where it can, since for many rows that stalls the event loop. */
function distinctCount(column: Column, data: TableData): number {
  if (column.kind === 'number') {
    const isRising = column.values.every((value, row, all) => value > (row > 0 ? all[row - 1] : -Infinity));
    return isRising ? data.rowCount : distinctLabels(column, data).size;
  }
  const isUsed = new Uint8Array(column.labels.length);
  for (let row = 0; row < data.rowCount; row++) if (column.codes[row] >= 0) isUsed[column.codes[row]] = 1;
  return isUsed.reduce((sum, used) => sum + used, 0);
}

/** 1, 2, 3 … or 0, 1, 2 … */
export function isCounter(column: Column): boolean {
  if (column.kind !== 'number') return false;
  const start = column.values[0];
  return (start === 0 || start === 1) && column.values.every((value, row) => value === start + row);
}

function seemsToNameRows(column: Column, data: TableData): boolean {
  if (column.name === '') return true;
  const isHeaded = isNamingHeader(column.name);
  if (!isWords(column.kind) && !isHeaded) return false;
  const distinct = distinctCount(column, data);
  // A few repeats among names are a fault to report. Many mean that the column is a grouping.
  const isNearlyDistinct =
    distinct >= 0.75 * data.rowCount && (isHeaded || data.rowCount >= FEWEST_ROWS_TO_TELL);
  return distinct === data.rowCount || isNearlyDistinct;
}

/** A column that was to name the rows has a gap or a repeat. */
export class FaultyRowNames extends InputError {
  readonly column: string;
  readonly source: string;

  constructor(message: string, column: string, source: string) {
    super(message);
    this.column = column;
    this.source = source;
  }
}

function refuseFaultyNames(nameColumn: Column, data: TableData): void {
  const rows = new Map<string, number>();
  labelsOf(nameColumn, data.style).forEach((name, row) => {
    const earlier = rows.get(name ?? '');
    if (name !== null && earlier === undefined) return void rows.set(name, row);
    const first = `${data.origin?.unit} ${data.origin?.numbers[earlier ?? 0]}`;
    throw new FaultyRowNames(
      `${Table.fromData(data).place(row)}: ` +
        (name === null
          ? 'the row has no name. Name it, or remove it if it holds units or remarks. '
          : `the row name ${quote(name)} was already used in ${first}. Give every row a name of its own. `) +
        'If the column holds data rather than names, set the option "rowNames" to false.',
      nameColumn.name,
      data.source,
    );
  });
}

export function nameRowsBy(nameColumn: Column, data: TableData): TableData {
  if (distinctCount(nameColumn, data) < data.rowCount) refuseFaultyNames(nameColumn, data);
  return { ...data, nameColumn, columns: data.columns.filter((column) => column !== nameColumn) };
}

export const withNote = (data: TableData, note: string): TableData => ({
  ...data,
  notes: [...data.notes, `${data.source}: ${note}`],
});

export const withWarning = (data: TableData, warning: string): TableData => ({
  ...data,
  warnings: [...(data.warnings ?? []), `${data.source}: ${warning}`],
});

export function chooseRowNames(data: TableData, option: boolean | string | undefined): TableData {
  const [first, second] = data.columns as (Column | undefined)[];
  if (option === false || !first) return { ...data, areNamesStated: true };
  if (option === true) return nameRowsBy(first, { ...data, areNamesStated: true });
  if (option !== undefined) {
    const [column] = Table.fromData(data).selectColumns([option]).toData().columns;
    const columns = data.columns.filter(({ name }) => name !== '');
    return nameRowsBy(column, { ...data, columns, areNamesStated: true });
  }
  // A lone column is the data, whatever it holds.
  if (first.name !== '' && !second) return data;
  const isDistinct = (column: Column): boolean => distinctCount(column, data) === data.rowCount;
  if (first.name === '' && isCounter(first) && second && data.columns.length > 2) {
    if ((isWords(second.kind) || isNamingHeader(second.name)) && isDistinct(second)) {
      return nameRowsBy(second, { ...data, counter: first, columns: data.columns.slice(1) });
    }
  }
  const seemsNames = seemsToNameRows(first, data);
  if (seemsNames && (first.name === '' || isDistinct(first))) return nameRowsBy(first, data);
  const later = data.columns.find(
    (column) =>
      column.kind === 'text' && LATER_NAMING_HEADER.test(nameKey(column.name)) && isDistinct(column),
  );
  // A grouping with few repeats may stand before the names.
  if (seemsNames && (!later || LATER_NAMING_HEADER.test(nameKey(first.name)))) return nameRowsBy(first, data);
  return later ? nameRowsBy(later, withNote(data, `the column ${quote(later.name)} names the rows.`)) : data;
}
