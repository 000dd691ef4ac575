// A spreadsheet often ends with a row or column of sums, which is no site and no species.
import { nameKey, quote } from '../text';
import type { Column, NumberColumn } from './column';
import { withNote, withWarning } from './row-names';
import { Table } from './table';

const TOTAL = /^(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt):?$/i;

/** Whether a column's header says that it sums others, as "Total" and "total abundance" do. */
export const isTotalHeader = (header: string): boolean =>
  nameKey(header)
    .split(' ')
    .some((word) => TOTAL.test(word)) || /^row ?sums?$/.test(nameKey(header));

const isNumbers = (column: Column): column is NumberColumn => column.kind === 'number';
const add = (sum: number, value: number): number => sum + (value || 0);
// Sums are often saved as they are shown, rounded.
export const isNear = (sum: number, stated: number): boolean =>
  Math.abs(sum - stated) <= 1e-4 * Math.abs(sum) + 0.006;

/** Leaves out a last row that is named as a total and adds up. One that does not add up gets a warning. */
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
      : withWarning(
          data,
          `the last row, ${quote(name)}, was read like any other. Remove it if it holds sums.`,
        );
  }
  return data === table.toData() ? table : Table.fromData(data);
}
