// Variables that have one value at every site of a map or a total, such as the year or the effort.
import type { ModelDefinition } from '../../model/definition';
import { either, flag, number, text } from '../../options/rules';
import { InputError } from '../../support/errors';
import { Table, toTable } from '../../table';
import { selectCells } from '../../table/column';
import { listNames, nameKey, quote, suggest } from '../../text';
import { isReadBy, neededVariables } from './variables';

export type Constant = number | string | boolean;

/** @internal */
export const constantRule = either(number(), text(), flag);

/** @internal */
export function refuseUnknownConstants(definition: ModelDefinition, names: Iterable<string>): void {
  const isRead = isReadBy(definition);
  const unknown = [...names].find((name) => !isRead(name));
  if (unknown === undefined) return;
  const needed = neededVariables(definition);
  throw new InputError(
    `at names ${quote(unknown)}, which the model does not use.` +
      (suggest(unknown, needed) || ` Its variables are ${listNames(needed, 12) || 'none'}.`),
  );
}

/** @internal Each is read as a table's cell would be, so text may be a date. It replaces a column of its name. */
export function withConstants(table: Table, constants: ReadonlyMap<string, Constant>): Table {
  if (constants.size === 0) return table;
  const { columns } = toTable([Object.fromEntries(constants)], 'at', { rowNames: false }).toData();
  const replaced = new Set([...constants.keys()].map(nameKey));
  const data = table.toData();
  const everywhere = new Int32Array(table.rowCount);
  return Table.fromData({
    ...data,
    columns: [
      ...data.columns.filter(({ name }) => !replaced.has(nameKey(name))),
      ...columns.map((column) => selectCells(column, everywhere)),
    ],
  });
}
