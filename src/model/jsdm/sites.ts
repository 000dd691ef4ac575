// What a jsdm knows of each site: its covariates, trials and group. Fitting and simulation share it.
import { byRegression, JSDM_FAMILIES, type Regression } from '../../families';
import { zeros } from '../../matrix';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import type { GroupDefinition } from '../definition';
import type { JsdmStructure } from '../definition/jsdm';
import { type Axis, countOf, type Grouping } from '../inputs/align';
import {
  type BuiltDesign,
  formulaDesign,
  interceptDesign,
  matrixDesign,
  refuseOffset,
} from '../inputs/design';
import { findIntercept } from '../inputs/scaling';
import { unitColumns, unitsOfLabels, unitsOfSites } from '../inputs/site-units';
import { readTrials } from '../inputs/trials';
import type { CheckedJsdm } from './options';

/** Its tables are in the order of the sites. */
export type SiteInputs = Omit<CheckedJsdm, 'datList'> & JsdmStructure;

export interface SiteGroups {
  readonly definition: GroupDefinition;
  readonly groupOfSite: Int32Array;
}

export interface SiteData {
  readonly covariates: BuiltDesign;
  readonly regressions: Readonly<Record<Regression['key'], BuiltDesign | undefined>>;
  readonly trials?: Float64Array;
  readonly groups?: SiteGroups;
}

function fromFormula(
  formula: string,
  { X, data, Y, speciesIntercept, Ntrials }: SiteInputs,
  findings: Findings,
): BuiltDesign {
  if (X && data) findings.warn('X is ignored, since formula and data give the covariates.');
  // A formula such as ~ 1 needs only the number of sites.
  const table = data ?? X ?? Y?.selectColumns([]).withSource('data');
  const build = (text: string) =>
    formulaDesign(text, table ? [table] : [], 'formula', findings, {
      trialsColumn: typeof Ntrials === 'string' ? Ntrials : undefined,
    });
  const design = build(formula);
  const hasIntercept = design.definition.source?.recipe.hasIntercept;
  if (speciesIntercept === true && !hasIntercept) {
    throw new InputError(
      'speciesIntercept is true, but formula removes the intercept. Leave one of the two out.',
    );
  }
  return speciesIntercept === false && hasIntercept ? build(`${formula} - 1`) : design;
}

function covariatesOf(inputs: SiteInputs, sites: Axis, findings: Findings): BuiltDesign {
  const { formula, X, data, speciesIntercept = true } = inputs;
  if (formula !== undefined) return fromFormula(formula, inputs, findings);
  if (X) return matrixDesign([X], { prefix: 'x', addIntercept: speciesIntercept });
  if (data)
    findings.warn('data is given without formula, so the model has no covariates. "~ ." takes every column.');
  if (speciesIntercept) return interceptDesign(sites.names.length);
  return { matrices: [zeros(sites.names.length, 0)], definition: { columns: [], terms: [] } };
}

function familyDesign(
  regression: Regression,
  inputs: SiteInputs,
  findings: Findings,
): BuiltDesign | undefined {
  const { prefix, choice, table: matrixName, formula: formulaName, effects } = regression;
  if (inputs[choice] === 'constant') return undefined;
  const { [matrixName]: matrix, [formulaName]: formula } = inputs;
  if (matrix && formula !== undefined)
    throw new InputError(`Give ${matrixName} or ${formulaName}, but not both.`);
  if (matrix) return matrixDesign([matrix], { prefix, addIntercept: true });
  const table = inputs.data ?? inputs.X;
  if (formula === undefined || !table) {
    throw new InputError(`${choice} is "covariate", so give ${matrixName}, or ${formulaName} and data.`);
  }
  const design = refuseOffset(formulaDesign(formula, [table], formulaName, findings), formulaName);
  if (findIntercept(design.matrices) >= 0) return design;
  throw new InputError(
    `${formulaName} removes the intercept, but ${effects} always have one. Leave the intercept in.`,
  );
}

/** A list with a label for each site. */
export function listedGrouping(
  labels: readonly (string | number)[],
  place: string,
  sites: Axis,
  findings: Findings,
): Grouping {
  if (labels.length !== sites.names.length) {
    throw new InputError(
      `${place} has ${counted(labels.length, 'entry', 'entries')} for ${countOf(sites)}. Give a label for each site.`,
    );
  }
  return unitsOfLabels(labels.map(String), place, findings);
}

function columnGrouping(column: string, data: Table | undefined, findings: Findings): Grouping {
  if (data) return unitsOfSites(data, unitColumns(data, column) ?? [column], findings);
  throw new InputError(
    `siteGroups names the column "${column}", but data is missing. Give data, or a label for each site.`,
  );
}

function groupsOf(
  { siteIntercept, siteGroups, data }: SiteInputs,
  sites: Axis,
  findings: Findings,
): SiteGroups | undefined {
  if (siteIntercept === 'none') return undefined;
  if (siteIntercept === 'ungrouped') {
    return { definition: { labels: sites.names }, groupOfSite: Int32Array.from(sites.names, (_, i) => i) };
  }
  if (siteGroups === undefined) {
    throw new InputError('siteIntercept is "grouped", so give siteGroups: a label for each site.');
  }
  const isColumn = typeof siteGroups === 'string';
  const { levels, codes } = isColumn
    ? columnGrouping(siteGroups, data, findings)
    : listedGrouping(siteGroups, 'siteGroups', sites, findings);
  return { definition: { labels: levels, column: isColumn ? siteGroups : 'siteGroups' }, groupOfSite: codes };
}

function trialsOf(
  { family, Ntrials, data, Y }: SiteInputs,
  sites: Axis,
  species: Axis,
  findings: Findings,
): Float64Array | undefined {
  if (!JSDM_FAMILIES[family].usesTrials) return undefined;
  if (Ntrials !== undefined)
    return readTrials(Ntrials, { sites: sites.names.length, species, data, responses: Y, findings });
  throw new InputError(
    `family is "${family}", so give Ntrials: one number, or one for each site. For presences, choose "bernoulli".`,
  );
}

export function readSiteData(inputs: SiteInputs, sites: Axis, species: Axis, findings: Findings): SiteData {
  return {
    covariates: covariatesOf(inputs, sites, findings),
    regressions: byRegression('key', (each) => familyDesign(each, inputs, findings)),
    trials: trialsOf(inputs, sites, species, findings),
    groups: groupsOf(inputs, sites, findings),
  };
}
