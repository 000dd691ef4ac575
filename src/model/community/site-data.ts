// Brings Y and the tables of `data` into one order, with one table of the sites' variables.
import { namesIn, parseFormula } from '../../formula';
import type { Findings } from '../../output/findings';
import { looksLong, type Table } from '../../table';
import { nameKey } from '../../text';
import type { Survey } from '../inputs/align';
import { selectTrials } from '../inputs/trials';
import { readSites } from '../inputs/visits';

import { slopeNames, type SplitFormula } from './formula';
import { completeRows, neededColumns } from './incomplete';
import { joinTables } from './join';
import type { CommunityArguments } from './options';

export interface SiteData {
  readonly survey: Survey;
  /** Every column of the sites, with a row for each site of the survey. */
  readonly data: Table;
  /** The columns that the fixed effects may use, and so those that a dot stands for. */
  readonly covariates: Table;
  readonly Ntrials: CommunityArguments['Ntrials'];
}

function keysOf(names: readonly string[]): Set<string> {
  return new Set(names.map(nameKey));
}

function tablesOf(
  { Y, species, data }: CommunityArguments,
  { responses, siteTables, visits }: Survey,
): Table[] {
  if (data) return data.map((table) => siteTables.align(table));
  if (visits) return [visits.siteData];
  if (species !== undefined && !looksLong(Y)) return [siteTables.align(Y)];
  return [responses.selectColumns([]).withSource('data (which was not given)')];
}

export function readSiteData(given: CommunityArguments, formula: SplitFormula, findings: Findings): SiteData {
  const { Ntrials, dropIncomplete = false } = given;
  const grouping = formula.random.flatMap(({ variables }) => variables);
  const survey = readSites(given, given.data ?? [], findings, grouping);
  const { responses, species, siteTables } = survey;
  const { sites } = siteTables;

  const trialsColumn = typeof Ntrials === 'string' ? [Ntrials] : [];
  const fixedNames = namesIn(parseFormula(formula.fixed, 'formula').terms);
  const [fixed, random] = [
    keysOf([...fixedNames, ...slopeNames(formula.random), ...trialsColumn]),
    keysOf(grouping),
  ];
  const isUsed = (column: string) => fixed.has(nameKey(column)) || random.has(nameKey(column));
  const joined = joinTables(tablesOf(given, survey), (column) => fixedNames.includes('.') || isUsed(column));
  const speciesColumns = new Set(species.names.every((name) => joined.has(name)) ? species.names : []);
  const data = joined.selectColumns(
    joined.columnNames.filter((name) => isUsed(name) || !speciesColumns.has(name)),
  );
  const covariates = data.selectColumns(
    data.columnNames.filter((name) => fixed.has(nameKey(name)) || !random.has(nameKey(name))),
  );

  const needed = [
    ...neededColumns(formula, data, covariates.columnNames),
    ...trialsColumn.filter((name) => dropIncomplete && data.has(name)),
  ];
  const rows = completeRows(data, needed, sites.names, dropIncomplete, findings);
  if (!rows) return { survey, data, covariates, Ntrials };
  return {
    survey: {
      ...survey,
      responses: responses.selectRows(rows),
      siteTables: {
        sites: { ...sites, names: rows.map((row) => sites.names[row]) },
        align: (table) => siteTables.align(table).selectRows(rows),
      },
    },
    data: data.selectRows(rows),
    covariates: covariates.selectRows(rows),
    // A table is cut down when it is aligned.
    Ntrials: Array.isArray(Ntrials) ? selectTrials(Ntrials, rows, sites.names.length) : Ntrials,
  };
}
