// Simulated data as the files of a model that is ready to fit.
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
  const { Y, X, ziX, shpX, N, S, Ntrials, siteGroups, pars, seed } = simulated;
  const { method, family, D, speciesIntercept, siteIntercept, betaParam, ziParam, shpParam } = simulated;
  const columnsOf = (rows: readonly number[][] | undefined, prefix: string) =>
    numberedNames(rows?.[0].length ?? 0, prefix);
  const [x, zi, shp] = [columnsOf(X, 'x'), columnsOf(ziX, 'zi'), columnsOf(shpX, 'shp')];
  const formulaOf = (columns: readonly string[]) =>
    columns.length > 0 ? `~ ${columns.join(' + ')}` : undefined;
  const header = [...x, ...zi, ...shp, ...(Ntrials ? ['trials'] : []), ...(siteGroups ? ['group'] : [])];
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
    ...(ziX && { ziParam, ziFormula: formulaOf(zi) }),
    ...(shpX && { shpParam, shpFormula: formulaOf(shp) }),
    prior,
  };
  const files = new Map([
    ['model.json', `${JSON.stringify(model, null, 2)}\n`],
    ['Y.csv', csvOf(numberedNames(S, 'sp'), N, (site) => Y[site])],
    ['truth.json', `${JSON.stringify({ seed, ...pars })}\n`],
  ]);
  const parts = [X, ziX, shpX, Ntrials, siteGroups];
  const cellsOf = (site: number) => parts.flatMap<Cell>((part) => part?.[site] ?? []);
  return header.length > 0 ? files.set('sites.csv', csvOf(header, N, cellsOf)) : files;
}
