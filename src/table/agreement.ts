// Settles, from the other tables of the same rows, what one table alone leaves open about its row names.
import { nameKey, quote } from '../text';
import { type Column, isWords } from './column';
import { distinctLabels, isCounter, nameRowsBy, withNote } from './row-names';
import { Table, type TableData } from './table';

/** The share of `column`'s rows whose labels also stand in `theirs`. */
function sharedLabels(column: Column, data: TableData, theirs: Column, other: TableData): number {
  const known = new Set(Array.from(distinctLabels(theirs, other), nameKey));
  return (
    [...distinctLabels(column, data)].filter((label) => known.has(nameKey(label))).length / data.rowCount
  );
}

/** Whether the column has nearly all the labels that name or start `other`. The rest are then typos to report. */
function matchesRows(column: Column, data: TableData, other: TableData): boolean {
  const theirs = other.nameColumn ?? other.columns.at(0);
  if (!theirs) return false;
  const isSameHeader = nameKey(theirs.name) === nameKey(column.name);
  // A covariate may well be a shuffle of 1, 2, 3 …, but hardly of other site numbers.
  if (!isSameHeader && (!other.nameColumn || (column.kind === 'number' && isCounter(theirs)))) return false;
  if (distinctLabels(theirs, other).size < other.rowCount) return false;
  const share = sharedLabels(column, data, theirs, other);
  return isSameHeader ? share >= 0.9 : share === 1;
}

function promote(data: TableData, others: TableData[], isResponse: boolean): TableData {
  if (!data.hasColumnNames || data.columns.length < 2) return data;
  const [first] = data.columns;
  const isWhole = first.kind !== 'number' || first.values.every(Number.isInteger);
  const headers = new Set(others.map((other) => other.nameColumn?.name));
  const candidates = data.columns.filter((column) =>
    column === first ? isWhole : isWords(column.kind) || headers.has(column.name),
  );
  // Two tables of covariates may start with the same covariate, so they need better evidence.
  const witnesses = others.filter((other, index) => isResponse || index === 0 || other.nameColumn);
  const names = candidates.find((column) => witnesses.some((other) => matchesRows(column, data, other)));
  if (!names) return data;
  const note = `the column ${quote(names.name)} names the rows, since another table has the same labels.`;
  return nameRowsBy(names, withNote(data, note));
}

/** Takes back row names that turn out to be R's automatic ones, or the units of a random level. */
function demote(data: TableData, names: Column, others: TableData[], levels: readonly string[]): TableData {
  const isAutomatic = names.name === '' && isCounter(names);
  if (!isAutomatic && !levels.includes(names.name)) return data;
  const named = others.flatMap((other) => (other.nameColumn ? { other, theirs: other.nameColumn } : []));
  const isForeign = ({ other, theirs }: (typeof named)[number]): boolean =>
    isAutomatic
      ? isWords(theirs.kind)
      : nameKey(theirs.name) !== nameKey(names.name) && sharedLabels(names, data, theirs, other) === 0;
  // Once a table has been shuffled, its automatic names are all that says which row is which.
  const isShuffled = named.some(
    ({ theirs }) => theirs.name === '' && theirs.kind === 'number' && !isCounter(theirs),
  );
  if (!(isAutomatic ? !isShuffled && named.some(isForeign) : named.length > 0 && named.every(isForeign)))
    return data;
  return { ...data, nameColumn: undefined, columns: isAutomatic ? data.columns : [names, ...data.columns] };
}

function agree(
  data: TableData,
  others: TableData[],
  isResponse: boolean,
  levels: readonly string[],
): TableData {
  const { counter, nameColumn } = data;
  if (data.areNamesStated) return data;
  if (!nameColumn) return promote(data, others, isResponse);
  const isNumbered = (other: TableData): boolean =>
    counter !== undefined && matchesRows(counter, data, other);
  if (
    others.some(isNumbered) &&
    !others.some((other) => !other.counter && matchesRows(nameColumn, data, other))
  ) {
    const columns = isResponse ? data.columns : [nameColumn, ...data.columns];
    return { ...data, nameColumn: counter, counter: undefined, columns };
  }
  return demote(data, nameColumn, others, isResponse ? [] : levels);
}

/**
 * The tables describe the same rows, and the first is the response. `levels` are the names of the random levels:
 * a study design that starts with one of them, labelled unlike any other table's rows, has no row names.
 */
export function agreeOnRowNames(tables: readonly Table[], levels: readonly string[] = []): Table[] {
  return tables.map((table, index) => {
    const others = tables.filter((_, other) => other !== index).map((other) => other.toData());
    const agreed = agree(table.toData(), others, index === 0, levels);
    return agreed === table.toData() ? table : Table.fromData(agreed);
  });
}
