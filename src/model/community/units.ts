// Names each site's unit at the levels of a formula, in the same way for the fit's sites and for new ones.
import { InputError } from '../../errors';
import { formatDay, Table } from '../../table';
import type { Column } from '../../table/column';
import { quote } from '../../text';
import { completeGrouping, finiteMatrix, groupingOf } from '../align';
import type { ModelDefinition, UnitSource } from '../definition';
import { columnsOf } from '../matrix';

/** With its own colons escaped, "a:b" in "c" cannot be taken for "a" in "b:c". */
const escaped = (label: string) => label.replace(/[\\:]/g, '\\$&');

function groupLabels(columns: readonly string[], data: Table): string[] {
  const groupings = columns.map((column) => completeGrouping(data, column));
  const parts = groupings.map(({ levels }) => (columns.length > 1 ? levels.map(escaped) : levels));
  return Array.from({ length: data.rowCount }, (_, site) =>
    groupings.map(({ codes }, k) => parts[k][codes[site]]).join(':'),
  );
}

/** A place is named by its coordinates, so that sites at one place share a unit however their cells are spelt. */
function placeLabels(columns: readonly string[], data: Table): string[] {
  const axes = columnsOf(finiteMatrix(data.selectColumns(columns), 'gp() needs it at every site.'));
  const formats = columns.map((column) => (data.kind(column) === 'date' ? formatDay : String));
  return Array.from({ length: data.rowCount }, (_, site) =>
    axes.map((values, k) => formats[k](values[site])).join(', '),
  );
}

export function unitLabels({ kind, columns }: UnitSource, data: Table): string[] {
  return kind === 'places' ? placeLabels(columns, data) : groupLabels(columns, data);
}

export function labelColumn(name: string, labels: readonly string[]): Column {
  const { levels, codes } = groupingOf(labels);
  return { name, kind: 'text', labels: levels, codes };
}

/** The study design of new sites, with a column for each level whose variables `data` holds. */
export function withUnitColumns(
  { levels }: ModelDefinition,
  data?: Table,
  design?: Table,
): Table | undefined {
  const added = levels.flatMap(({ name, source }) => {
    if (!source || source.kind === 'sites' || design?.has(name)) return [];
    const holder = [design, data].find((table) => source.columns.every((column) => table?.has(column)));
    if (holder) return labelColumn(name, unitLabels(source, holder));
    if (source.kind === 'groups' || !data) return [];
    const absent = source.columns.find((column) => !data.has(column)) ?? '';
    throw new InputError(`${data.source} has no column ${quote(absent)}, which ${name} needs. Add it.`);
  });
  const base = design ?? data?.selectColumns([]);
  if (!base || added.length === 0) return design;
  return Table.fromData({ ...base.toData(), columns: [...base.toData().columns, ...added] });
}
