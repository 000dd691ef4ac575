// Simulated data as the files of a model that is ready to fit.
import { REGRESSIONS } from '../families';
import { numberedNames } from '../model/inputs/align';
import type { JsdmPrior } from '../model/jsdm/prior';
import { type Cell, csvLine } from '../output/csv';
import type { JsdmSimData } from './jsdm';

function csvOf(header: readonly string[], sites: number, cellsOf: (site: number) => readonly Cell[]): string {
  const rows = numberedNames(sites, 'site').map((name, site) => csvLine([name, ...cellsOf(site)]));
  return csvLine(['site', ...header]) + rows.join('');
}

/** By file name. */
export function simulationFiles(simulated: JsdmSimData, prior: Partial<JsdmPrior>): Map<string, string> {
  const { Y, X, N, S, Ntrials, siteGroups, pars, seed } = simulated;
  const { method, family, D, speciesIntercept, siteIntercept, betaParam } = simulated;
  const columnsOf = (rows: readonly number[][] | undefined, prefix: string) =>
    numberedNames(rows?.[0].length ?? 0, prefix);
  const x = columnsOf(X, 'x');
  const regressions = REGRESSIONS.flatMap((each) => {
    const rows = simulated[each.table];
    return rows ? { ...each, rows, columns: columnsOf(rows, each.prefix) } : [];
  });
  const formulaOf = (columns: readonly string[]) =>
    columns.length > 0 ? `~ ${columns.join(' + ')}` : undefined;
  const header = [
    ...x,
    ...regressions.flatMap(({ columns }) => columns),
    ...(Ntrials ? ['trials'] : []),
    ...(siteGroups ? ['group'] : []),
  ];
  const model = {
    model: 'jsdm',
    Y: 'Y.csv',
    ...(header.length > 0 && { data: 'sites.csv', formula: formulaOf(x) ?? '~ 1' }),
    method,
    family,
    D,
    speciesIntercept,
    siteIntercept,
    siteGroups: siteGroups && 'group',
    betaParam,
    Ntrials: Ntrials && 'trials',
    ...Object.fromEntries(
      regressions.flatMap(
        ({ choice, formula, columns }) =>
          [
            [choice, simulated[choice]],
            [formula, formulaOf(columns)],
          ] as const,
      ),
    ),
    prior,
  };
  const files = new Map([
    ['model.json', `${JSON.stringify(model, null, 2)}\n`],
    ['Y.csv', csvOf(numberedNames(S, 'sp'), N, (site) => Y[site])],
    ['truth.json', `${JSON.stringify({ seed, ...pars })}\n`],
  ]);
  const parts = [X, ...regressions.map(({ rows }) => rows), Ntrials, siteGroups];
  const cellsOf = (site: number) => parts.flatMap<Cell>((part) => part?.[site] ?? []);
  return header.length > 0 ? files.set('sites.csv', csvOf(header, N, cellsOf)) : files;
}
