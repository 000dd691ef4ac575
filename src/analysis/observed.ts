// Yc: the species that were recorded at the new sites.
import { alignColumns, alignRows } from '../model/align';
import type { ModelDefinition } from '../model/definition';
import { Findings } from '../model/findings';
import { columnOf, zeros } from '../model/matrix';
import type { NewSites } from '../model/new-sites';
import { checkedResponses } from '../model/responses';
import type { Matrix } from '../spec/spec';
import { agreeOnRowNames, type Table, toTable } from '../table';
import { matchNames } from '../text';

/** Sites × species, with NaN for every species that the table leaves out. */
export function observedMatrix(definition: ModelDefinition, sites: NewSites, given: Table): Matrix {
  const findings = new Findings();
  const names = sites.sites;
  const source = 'the sites to predict';
  const [keyed] = agreeOnRowNames([given, toTable({ site: names, _: names }, source, { rowNames: 'site' })]);
  const isNumbered = names.every((name, i) => name === String(i + 1));
  const isNamed = !isNumbered || keyed.rowNames?.includes('1') === true;
  const rows = alignRows(keyed, { what: 'site', names, isNamed, source }, findings);
  const all = { what: 'species', names: definition.species, isNamed: false, source: 'the fit' } as const;
  const table = rows.hasColumnNames ? rows : alignColumns(rows, all, findings);
  const places = { what: 'species', wantedIn: table.source, availableIn: 'the fit' };
  const columns = table.hasColumnNames
    ? Array.from(matchNames(table.columnNames, definition.species, places).indices)
    : definition.species.map((_, j) => j);
  const recorded = checkedResponses(table, {
    species: columns.map((j) => definition.spec.species[j]),
    families: columns.map((j) => definition.families[j]),
    trials: sites.trials,
  });
  const observed = zeros(names.length, definition.species.length);
  observed.values.fill(NaN);
  columns.forEach((j, k) => {
    columnOf(observed, j).set(columnOf(recorded, k));
  });
  return observed;
}

export function hasNewUnits({ levels, groups }: NewSites): boolean {
  return [...levels, groups].some((units) => units !== undefined && units.names.length > 0);
}
