// Decides which column, if any, names the rows.
import { InputError } from '../errors';
import { nameKey, quote } from '../text';
import { type Column, labelsOf } from './column';
import { Table, type TableData } from './table';

const THINGS = 'site|plot|sample|station|quadrat|unit|core|location|locality|row|species|taxon|knot';
const SUFFIXES = 'id|names?|code|no|nr|number|label';
const NAMING_HEADER = new RegExp(`^(?:(?:${THINGS})s? ?(?:${SUFFIXES})?|${SUFFIXES}|index|unnamed: 0| 1) ?$`);

/** Whether a header says that its column identifies rows. R and pandas leave such a header empty. */
export const isNamingHeader = (header: string): boolean =>
  header === '' || NAMING_HEADER.test(nameKey(header));

function distinctLabels(column: Column, data: TableData): Set<string | null> {
  const labels = new Set(labelsOf(column, data.style));
  labels.delete(null);
  return labels;
}

function isCounter(column: Column): boolean {
  if (column.kind !== 'number') return false;
  const start = column.values[0];
  return (start === 0 || start === 1) && column.values.every((value, row) => value === start + row);
}

function seemsToNameRows(column: Column, data: TableData): boolean {
  if (column.name === '') return true;
  if (column.kind !== 'text' && !isNamingHeader(column.name)) return false;
  // A few repeats among names are a fault to report. Many mean that the column is a grouping.
  return distinctLabels(column, data).size > 0.8 * data.rowCount;
}

function nameRowsBy(nameColumn: Column, data: TableData): TableData {
  const rows = new Map<string, number>();
  labelsOf(nameColumn, data.style).forEach((name, row) => {
    const earlier = rows.get(name ?? '');
    if (name !== null && earlier === undefined) return void rows.set(name, row);
    const first = `${data.origin?.unit} ${data.origin?.numbers[earlier ?? 0]}`;
    throw new InputError(
      `${Table.fromData(data).place(row)}: ` +
        (name === null
          ? 'the row has no name. '
          : `the row name ${quote(name)} was already used in ${first}. `) +
        'Give every row a name of its own, or if the column holds data, set the option "rowNames" to false.',
    );
  });
  return { ...data, nameColumn, columns: data.columns.filter((column) => column !== nameColumn) };
}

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
  if (first.name === '' && isCounter(first) && second && data.columns.length > 2) {
    const isNames = second.kind === 'text' || isNamingHeader(second.name);
    if (isNames && distinctLabels(second, data).size === data.rowCount) {
      return nameRowsBy(second, { ...data, counter: first, columns: data.columns.slice(1) });
    }
  }
  return seemsToNameRows(first, data) ? nameRowsBy(first, data) : data;
}

const isSameSet = <Item>(first: Set<Item>, second: Set<Item>): boolean =>
  first.size === second.size && [...first].every((item) => second.has(item));

/** Whether `column` tells the rows of `data` apart by the labels that `other` starts with. */
function sharesLabels(column: Column, data: TableData, other: TableData): boolean {
  const theirs = other.nameColumn ?? other.columns.at(0);
  if (!theirs || other.rowCount !== data.rowCount) return false;
  const labels = distinctLabels(column, data);
  if (labels.size !== data.rowCount || !isSameSet(labels, distinctLabels(theirs, other))) return false;
  if (nameKey(theirs.name) === nameKey(column.name)) return true;
  // A covariate may well be a shuffle of 1, 2, 3 …, but hardly of other site numbers.
  return other.nameColumn !== undefined && !isCounter(theirs);
}

function agree(table: Table, others: TableData[], isFirst: boolean): Table {
  const data = table.toData();
  const { counter, nameColumn } = data;
  if (counter && nameColumn && others.some((other) => sharesLabels(counter, data, other))) {
    const columns = [nameColumn, ...data.columns];
    return Table.fromData({ ...data, nameColumn: counter, counter: undefined, columns });
  }
  if (nameColumn || data.areNamesStated || !data.hasColumnNames || data.columns.length < 2) return table;
  const [first] = data.columns;
  if (first.kind === 'number' && !first.values.every(Number.isInteger)) return table;
  // Two tables of covariates may start with the same covariate, so they need better evidence.
  const witnesses = others.filter((other, index) => isFirst || index === 0 || other.nameColumn);
  if (!witnesses.some((other) => sharesLabels(first, data, other))) return table;
  const note = `${data.source}: the column ${quote(first.name)} names the rows, since another table has the same labels.`;
  return Table.fromData(nameRowsBy(first, { ...data, notes: [...data.notes, note] }));
}

/**
 * Settles what one table alone leaves open: a first column of numbers names the rows if another table
 * has the same ones. The tables describe the same rows, and the first is the response.
 */
export function agreeOnRowNames(tables: readonly Table[]): Table[] {
  return tables.map((table, index) => {
    const others = tables.filter((_, other) => other !== index).map((other) => other.toData());
    return agree(table, others, index === 0);
  });
}
