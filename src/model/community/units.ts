// Names each site's unit at the levels of a formula.
import type { Table } from '../../table';
import type { Column } from '../../table/column';
import type { UnitSource } from '../definition';
import { finiteMatrix, groupingOf } from '../inputs/align';
import { completeLabels, placeLabels } from '../inputs/site-units';

export function unitLabels({ kind, columns }: UnitSource, data: Table): string[] {
  if (kind !== 'places') return completeLabels(data, columns);
  finiteMatrix(data.selectColumns(columns), 'gp() needs it at every site.');
  return placeLabels(data, columns).map(String);
}

export function labelColumn(name: string, labels: readonly string[]): Column {
  const { levels, codes } = groupingOf(labels);
  return { name, kind: 'text', labels: levels, codes };
}
