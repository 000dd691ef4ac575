// Surveys with a row per visit. The model is built on a table of sites that says whether any visit found a species.
import { VISITED_FAMILIES } from '../../families';
import { columnOf, type Matrix } from '../../matrix';
import { about, type Checked, formula, options, text } from '../../options/rules';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { agreeOnRowNames, Table } from '../../table';
import { findName, listNames, nameKey, quote, suggest } from '../../text';
import { groupingOf, readSurvey, SiteTables, type Survey } from './align';
import { type BySpecies, table } from './rules';

export const detectionRule = about(
  'For the family occupancy: the visits, of which Y then has one in each row.',
  options(
    {
      data: about('A row per visit, with its site and its covariates.', table),
      site: about("The column of detection.data that names each visit's site.", text('the name of a column')),
      formula: about('An R formula for the log odds of detection. Default: ~ 1', formula),
    },
    ['data', 'site'],
  ),
);

interface Given {
  readonly Y: Table;
  readonly species?: string | readonly string[];
  readonly detection?: Checked<typeof detectionRule>;
}

/** `argument` names the option that gave the families. */
export function checkDetectionSuits(
  { detection }: Given,
  family: BySpecies<string | number[]> | undefined,
  argument: string,
): void {
  const given = isMap(family) ? [...family.values()] : Array.isArray(family) ? family : [family];
  const visited = given.filter(
    (each) => typeof each === 'string' && VISITED_FAMILIES.includes(each.trim().toLowerCase()),
  );
  if (visited.length > 0 && visited.length < given.length) {
    throw new InputError(
      `${argument} gives some species as occupancy and others not, but occupancy needs a row of Y for each visit, ` +
        'and the other families one for each site. Fit the two groups apart.',
    );
  }
  if (visited.length > 0 && !detection) {
    throw new InputError(
      'The occupancy family needs detection: { data, site, formula }, where data has a row for each visit, as Y ' +
        "has, and site is its column that names each visit's site.",
    );
  }
  if (visited.length === 0 && detection)
    throw new InputError(
      `detection is for the family "occupancy". Give that as ${argument}, or leave it out.`,
    );
}

function checkedDetections(responses: Table): Matrix {
  const matrix = responses.toMatrix();
  const at = matrix.values.findIndex((value) => value !== 0 && value !== 1 && !Number.isNaN(value));
  if (at < 0) return matrix;
  throw new InputError(
    `${responses.place(at % matrix.rows, responses.columnNames[Math.floor(at / matrix.rows)])}: the value is ` +
      `${matrix.values[at]}, but the occupancy family takes only 0 and 1. Write 1 wherever the visit found the ` +
      'species. If the column is no species, say which are with the option "species".',
  );
}

function siteColumn(data: Table, given: string): string {
  const at = findName(given, data.headers);
  if (at >= 0) return data.headers[at];
  throw new InputError(
    `detection.site is ${quote(given)}, but ${data.source} has no such column.` +
      (suggest(given, data.headers) || ` It has ${listNames(data.headers)}.`),
  );
}

function siteKeys(data: Table, column: string): string[] {
  return data.labels(column).map((label, visit) => {
    if (label !== null) return nameKey(label);
    throw new InputError(
      `${data.place(visit, column)}: the visit has no site. Fill it in, or leave the row out.`,
    );
  });
}

function refuseOtherSites(Y: Table, data: Table, column: string): void {
  if (!Y.has(column) || Y.rowCount !== data.rowCount) return;
  const theirs = siteKeys(data, column);
  const visit = siteKeys(Y, column).findIndex((key, at) => key !== theirs[at]);
  if (visit < 0) return;
  throw new InputError(
    `${Y.place(visit, column)}: the site differs from that in ${data.place(visit, column)}. ` +
      'Put the visits of both tables in the same order, or name each visit in a first column.',
  );
}

/** Sites named 1, 2 … are put in that order, so that a table without row names can follow it. */
function sitesOf(data: Table, column: string) {
  const { levels, codes } = groupingOf(siteKeys(data, column));
  const areNumbered = levels.every((name) => /^[1-9]\d*$/.test(name) && Number(name) <= levels.length);
  const siteOfVisit = areNumbered ? codes.map((site) => Number(levels[site]) - 1) : codes;
  const firstVisits = new Int32Array(levels.length);
  for (let visit = codes.length - 1; visit >= 0; visit--) firstVisits[siteOfVisit[visit]] = visit;
  return { siteOfVisit, firstVisits, areNumbered };
}

function everFound(detections: Float64Array, siteOfVisit: Int32Array, sites: number): Float64Array {
  const found = new Float64Array(sites).fill(NaN);
  detections.forEach((value, visit) => {
    if (!Number.isNaN(value) && found[siteOfVisit[visit]] !== 1) found[siteOfVisit[visit]] = value;
  });
  return found;
}

/** `readSurvey`, for a model that may have `detection`. */
export function readSites(
  given: Given,
  others: readonly (Table | undefined)[],
  findings: Findings,
  levels: readonly string[],
): Survey {
  const { Y, detection } = given;
  if (!detection) return readSurvey(given, others, findings, levels);
  const column = siteColumn(detection.data, detection.site);
  const picks = given.species ?? (Y.columnNames.includes(column) ? `-${column}` : undefined);
  const byVisit = readSurvey({ Y, species: picks }, [detection.data], findings, [], 'visit');
  const { species } = byVisit;
  const data = byVisit.siteTables.align(detection.data);
  if (Y.has(column)) refuseOtherSites(byVisit.siteTables.align(Y), data, column);
  const detections = checkedDetections(byVisit.responses);

  const { siteOfVisit, firstVisits, areNumbered } = sitesOf(data, column);
  const firsts = data.selectRows(firstVisits);
  const ofSites = {
    source: `the column ${quote(column)} of ${data.source}`,
    rowCount: firsts.rowCount,
    nameColumn: firsts.selectColumns([column]).toData().columns[0],
    areNamesStated: true,
    hasColumnNames: true,
    style: data.toData().style,
    notes: [],
  };
  const responses = Table.fromData({
    ...ofSites,
    columns: species.names.map((name, j) => ({
      name,
      kind: 'number',
      values: everFound(columnOf(detections, j), siteOfVisit, firsts.rowCount),
    })),
  });
  const tables = [responses, ...others.filter((each) => each !== undefined)];
  const unnamed = agreeOnRowNames(tables, levels).find(({ rowNames }) => !rowNames);
  if (unnamed && !areNumbered) {
    throw new InputError(
      `${unnamed.source} does not name its rows, so its sites cannot be matched to the visits. Give it a first ` +
        `column ${quote(column)} with the names that ${data.source} uses: ${listNames(responses.rowNames ?? [], 3)}.`,
    );
  }
  findings.match(
    `${data.source}: ${counted(data.rowCount, 'visit')} to ${counted(firsts.rowCount, 'site')}.`,
  );

  const covariates = data.columnNames.filter((name) => name !== column && !species.names.includes(name));
  const isSteady = (name: string) =>
    data.labels(name).every((label, visit, all) => label === all[firstVisits[siteOfVisit[visit]]]);
  return {
    responses,
    species,
    siteTables: new SiteTables(tables, findings, levels),
    visits: {
      names: byVisit.siteTables.sites.names,
      data: data.selectColumns(covariates),
      sites: responses.rowNames ?? [],
      siteOfVisit,
      detections,
      siteData: Table.fromData({
        ...ofSites,
        source: `${data.source} (its columns that are the same in all visits to a site)`,
        columns: firsts.selectColumns(covariates.filter(isSteady)).toData().columns,
      }),
    },
  };
}
