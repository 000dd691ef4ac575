// Yc: the species that were recorded at the new sites.
import { columnOf, columnsOf, type Matrix, matrixOf, zeros } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { randomEffects } from '../model/definition/random-effects';
import { alignColumns, alignRows } from '../model/inputs/align';
import { checkedResponses } from '../model/inputs/responses';
import { trialsReader } from '../model/inputs/trials';
import type { NewSites } from '../model/new-sites/matrices';
import type { SiteBlock } from '../model/new-sites/reader';
import type { Findings } from '../output/findings';
import { counted } from '../output/text';
import { agreeOnRowNames, type Table, toTable } from '../table';
import { listNames, matchNames } from '../text';

/** `recorded` has the columns of Yc. */
function warnOfIdleRecords(
  definition: ModelDefinition,
  sites: NewSites,
  recorded: Matrix,
  findings: Findings,
): void {
  const effects = randomEffects(definition);
  const units = [...sites.levels, sites.groups ?? []].flat();
  const columns = columnsOf(recorded);
  const withRecords = [...sites.sites.keys()].filter((site) =>
    columns.some((values) => !Number.isNaN(values[site])),
  );
  const idle = withRecords.filter((site) =>
    units.every(({ unitOfSite }, r) => unitOfSite[site] < effects[r].units.length),
  );
  if (idle.length === 0) return;
  const names = listNames(
    idle.map((site) => sites.sites[site]),
    3,
  );
  const where = idle.length < withRecords.length ? ` at ${counted(idle.length, 'site')} (${names})` : '';
  findings.warn(
    `Yc changed nothing${where}: it informs the random effects of new units, and these sites have none.`,
  );
}

/** Sites × species, with NaN for every species that the table leaves out. */
export function observedMatrix(
  definition: ModelDefinition,
  { names, complete, sites }: SiteBlock,
  given: Table,
  findings: Findings,
): Matrix {
  const source = 'the sites to predict';
  const [keyed] = agreeOnRowNames([given, toTable({ site: names, _: names }, source, { rowNames: 'site' })]);
  const isNumbered = names.every((name, i) => name === String(i + 1));
  const isNamed = !isNumbered || keyed.rowNames?.includes('1') === true;
  const rows = alignRows(keyed, { what: 'site', names, isNamed, source }, findings).selectRows(complete);
  const all = { what: 'species', names: definition.species, isNamed: false, source: 'the fit' } as const;
  const table = rows.hasColumnNames ? rows : alignColumns(rows, all, findings);
  const places = { what: 'species', wantedIn: table.source, availableIn: 'the fit' };
  const columns = table.hasColumnNames
    ? Array.from(matchNames(table.columnNames, definition.species, places).indices)
    : definition.species.map((_, j) => j);
  const trialsAt = trialsReader(sites.trials, complete.length);
  const recorded = checkedResponses(table, {
    species: columns.map((j) => definition.spec.species[j]),
    classes: definition.classes,
    percent: definition.percent,
    families: columns.map((j) => definition.families[j]),
    trials: matrixOf(complete.length, columns.length, (i, k) => trialsAt(i, columns[k])).values,
  });
  const observed = zeros(complete.length, definition.species.length);
  observed.values.fill(NaN);
  columns.forEach((j, k) => {
    columnOf(observed, j).set(columnOf(recorded, k));
  });
  warnOfIdleRecords(definition, sites, recorded, findings);
  if (definition.detection && recorded.values.includes(0)) {
    findings.warn(
      'In an occupancy model, a 0 in Yc says that the species is truly absent. Leave a gap where it was only not found.',
    );
  }
  return observed;
}
