// A spreadsheet often ends with a row or column of sums, which is no site and no species.
import { quote } from '../text';
import type { Column, NumberColumn } from './column';
import { withNote } from './row-names';
import { Table } from './table';

const TOTAL = /^(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt):?$/i;

const isNumbers = (column: Column): column is NumberColumn => column.kind === 'number';
const add = (sum: number, value: number): number => sum + (value || 0);
// Sums are often saved as they are shown, rounded.
const isNear = (sum: number, stated: number): boolean =>
  Math.abs(sum - stated) <= 1e-4 * Math.abs(sum) + 0.006;

/** Leaves out a last row that is named as a total and adds up. Other signs of totals get a note. */
export function withoutTotals(table: Table): Table {
  let data = table.toData();
  const numbers = data.columns.filter(isNumbers);
  const last = table.rowCount - 1;
  const name = table.rowNames?.[last] ?? '';
  if (last > 1 && TOTAL.test(name)) {
    const stated = numbers.filter(({ values }) => !Number.isNaN(values[last]));
    data = stated.every(({ values }) => isNear(values.subarray(0, last).reduce(add, 0), values[last]))
      ? withNote(
          table.selectRows(Int32Array.from({ length: last }, (_, row) => row)).toData(),
          `the last row, ${quote(name)}, holds sums and was left out.`,
        )
      : withNote(data, `the last row, ${quote(name)}, was read like any other. Remove it if it holds sums.`);
  }
  const total = numbers.at(-1);
  if (total && numbers.length > 2 && TOTAL.test(total.name)) {
    data = withNote(
      data,
      `the column ${quote(total.name)} was read like any other. Remove it if it holds sums.`,
    );
  }
  return data === table.toData() ? table : Table.fromData(data);
}
