// Joins tables of the same sites into one.
import { InputError } from '../../support/errors';
import { Table } from '../../table';
import type { Column } from '../../table/column';
import { quote } from '../../text';

function firstDifference(a: Table, b: Table, name: string): number {
  if (a.kind(name) === 'number' && b.kind(name) === 'number') {
    const theirs = b.sharedNumbers(name);
    return a.sharedNumbers(name).findIndex((value, row) => !Object.is(value + 0, theirs[row] + 0));
  }
  const theirs = b.labels(name);
  return a.labels(name).findIndex((label, row) => label !== theirs[row]);
}

/** The tables' rows are in the same order. Those that share a column must agree on it, if it `isUsed`. */
export function joinTables(tables: readonly Table[], isUsed: (column: string) => boolean): Table {
  if (tables.length === 1) return tables[0];
  const holders = new Map<string, Table>();
  for (const table of tables) {
    for (const name of table.headers) {
      const earlier = holders.get(name);
      if (!earlier) holders.set(name, table);
      const row = earlier && isUsed(name) ? firstDifference(earlier, table, name) : -1;
      if (!earlier || row < 0) continue;
      throw new InputError(
        `${table.place(row, name)}: the value differs from that in ${earlier.source}, which also has a column ` +
          `${quote(name)}. Rename one of the two, or leave it out.`,
      );
    }
  }
  const { nameColumn, style, rowCount } = (tables.find(({ rowNames }) => rowNames) ?? tables[0]).toData();
  const columns = [...holders]
    .filter(
      ([name, table]) => table.columnNames.includes(name) || (name !== nameColumn?.name && isUsed(name)),
    )
    .map(([name, table]): Column => table.selectColumns([name]).toData().columns[0]);
  const source = [...new Set(tables.map((table) => table.source))].join(' joined with ');
  return Table.fromData({ source, rowCount, columns, nameColumn, style, hasColumnNames: true, notes: [] });
}
