// Holds a table to what its option `levels` says of it.
import { InputError } from '../support/errors';
import { listNames, quote, suggest } from '../text';
import { Table, type TableData } from './table';

export function checkFactors(data: TableData, names: readonly string[]): void {
  const headers = data.columns.map(({ name }) => name);
  const absent = names.find((name) => !headers.includes(name));
  if (absent !== undefined) {
    throw new InputError(
      `${data.source} has no column ${quote(absent)}, which the option "levels" names.${suggest(absent, headers)}`,
    );
  }
  for (const column of data.columns) {
    if (column.kind === 'number' || !column.factor) continue;
    const { levels } = column.factor;
    const stray = column.labels.at(levels.length);
    if (stray === undefined) continue;
    throw new InputError(
      `${Table.fromData(data).place(column.codes.indexOf(levels.length), column.name)}: ${quote(stray)} is not ` +
        `among its levels, ${listNames(levels, 12)}.${suggest(stray, levels)} Correct it, or add it to the option "levels".`,
    );
  }
}
