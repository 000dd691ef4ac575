// Turns the tables of new sites into what a prediction needs, with the fit's own levels and bases.
import { InputError } from '../errors';
import { applyDesign } from '../formula';
import type { Matrix } from '../spec/spec';
import { Table, type TableInput } from '../table';
import { listNames } from '../text';
import { alignValues, type Axis, finiteMatrix, SiteTables } from './align';
import { withUnitColumns } from './community/units';
import type { DesignDefinition, ModelDefinition } from './definition';
import { INTERCEPT, offsetMatrix, totalOffset, withLeadingOnes } from './design';
import { Findings } from './findings';
import type { PerSpecies } from './hmsc/types';
import { firstTable, table, tableBySpecies } from './input-rules';
import { unscaled } from './lookup';
import { matrixOf } from './matrix';
import { newGroups, newLevelUnits, type NewUnits } from './new-units';
import { readTrials, trialsRule } from './responses';
import { named, options } from './rules';
import { scaled } from './scaling';

export type { NewUnits };

/** Tables with a row per new site are matched by row names, or by position where there are none. */
export interface NewSitesInput {
  /** The covariates of every formula, or the columns of X by name. One table for all species, or one for each. */
  readonly XData?: PerSpecies<TableInput>;
  /** Each of these three defaults to `XData`. */
  readonly XRRRData?: TableInput;
  readonly ziX?: TableInput;
  readonly shpX?: TableInput;
  /** Sites × species. Needed if the model had one. */
  readonly Loff?: TableInput;
  readonly Ntrials?: number | ArrayLike<number>;
  /**
   * A column per level, and one for the site groups. A column that neither this table nor `XData`
   * has makes each site a new unit.
   */
  readonly studyDesign?: TableInput;
  /**
   * By level: a row per new unit. It may hold other units too, so one table can serve every block. Without it,
   * the coordinates are the columns of the same names in `XData` or `studyDesign`. The same goes for `xData`.
   */
  readonly coordinates?: Readonly<Record<string, TableInput>>;
  /** By level, for `distMat`: a row per new unit and a column per unit of the fit. */
  readonly distances?: Readonly<Record<string, TableInput>>;
  readonly xData?: Readonly<Record<string, TableInput>>;
}

/** Every matrix has a row per site and is unscaled, so it multiplies the reported parameters. */
export interface NewSites {
  readonly sites: readonly string[];
  /** X: one for all species, or one for each. */
  readonly designs: readonly Matrix[];
  /** Sites × species. */
  readonly offset?: Matrix;
  readonly reducedRank?: Matrix;
  readonly dispersionDesign?: Matrix;
  readonly zeroInflationDesign?: Matrix;
  readonly trials?: Float64Array;
  /** As `spec.levels`. */
  readonly levels: readonly NewUnits[];
  /** For `spec.siteIntercept` or `spec.communityEffect`. */
  readonly groups?: NewUnits;
}

const byLevel = named(table, 'an object of tables keyed by level');
const inputRule = options({
  XData: tableBySpecies,
  XRRRData: table,
  ziX: table,
  shpX: table,
  Loff: table,
  Ntrials: trialsRule,
  studyDesign: table,
  coordinates: byLevel,
  distances: byLevel,
  xData: byLevel,
});

function givenMatrix({ columns, addedIntercept }: DesignDefinition, data: Table): Matrix {
  if (!data.hasColumnNames) {
    const matrix = finiteMatrix(data);
    if (matrix.columns === columns.length) return matrix;
    if (addedIntercept && matrix.columns === columns.length - 1) return withLeadingOnes(matrix);
    throw new InputError(
      `${data.source} has ${matrix.columns} columns, but it needs those of the fit: ${listNames(columns, 20)}.`,
    );
  }
  const values = columns.map((name) =>
    name === INTERCEPT ? undefined : finiteMatrix(data.selectColumns([name])).values,
  );
  return matrixOf(data.rowCount, columns.length, (i, k) => values[k]?.[i] ?? 1);
}

function applied(
  design: DesignDefinition,
  data: Table | undefined,
  sites: number,
  argument: string,
): { matrix: Matrix; offset?: Float64Array } {
  const needs =
    design.source?.recipe.sources.map(({ name }) => name) ??
    design.columns.filter((name) => name !== INTERCEPT);
  if (needs.length === 0) return { matrix: matrixOf(sites, design.columns.length, () => 1) };
  if (!data)
    throw new InputError(`The new sites need ${argument}, with the columns ${listNames(needs, 20)}.`);
  return design.source ? applyDesign(design.source.recipe, data) : { matrix: givenMatrix(design, data) };
}

function newTrials(
  { spec, trialsColumn }: ModelDefinition,
  given: number | number[] | string | undefined,
  sites: number,
  data?: Table,
): Float64Array | undefined {
  const { trials } = spec;
  if (!trials) return undefined;
  if (given !== undefined) return readTrials(given, sites, data);
  if (trialsColumn !== undefined && data?.has(trialsColumn)) return readTrials(trialsColumn, sites, data);
  if (trials.every((count) => count === trials[0])) return readTrials(trials[0], sites);
  const column = trialsColumn === undefined ? '' : `, or the column "${trialsColumn}"`;
  throw new InputError(
    `The number of trials differs between the fit's sites, so the new sites need Ntrials${column}.`,
  );
}

/** Works on any block of sites. `firstRow` counts the sites before it, to number those that have no name. */
export function newSites(definition: ModelDefinition, input: NewSitesInput, firstRow = 0): NewSites {
  const given = inputRule.check(input, '');
  const findings = new Findings();
  const { XData, XRRRData, ziX, shpX, Loff, studyDesign } = given;
  const tables = [firstTable(XData), studyDesign, XRRRData, ziX, shpX, Loff].filter(
    (each) => each !== undefined,
  );
  // A model without covariates needs nothing but places.
  const places = [...(given.coordinates?.values() ?? []), ...(given.distances?.values() ?? [])].slice(0, 1);
  if (tables.length + places.length === 0)
    throw new InputError('There are no new sites. Give XData, with a row for each.');
  const levels = definition.levels.map(({ name }) => name);
  const siteTables = new SiteTables(tables.length > 0 ? tables : places, findings, levels, firstRow);
  const sites = siteTables.sites.names;
  const aligned = (each: Table | undefined) => each && siteTables.align(each);

  const species: Axis = { what: 'species', names: definition.species, isNamed: true, source: 'the fit' };
  const covariates = (
    XData === undefined || XData instanceof Table ? [XData] : alignValues(XData, species, 'XData', findings)
  ).map(aligned);
  const designs = covariates.map((data) => applied(definition.covariates, data, sites.length, 'XData'));
  const formulaOffset =
    designs[0].offset && matrixOf(sites.length, designs.length, (i, j) => designs[j].offset?.[i] ?? 0);
  if (definition.hasOffsetTable && !Loff)
    throw new InputError('The model has an offset, so the new sites need Loff. Give 0 for none.');
  const further = (design: DesignDefinition | undefined, data: Table | undefined, argument: string) =>
    design && applied(design, aligned(data) ?? covariates[0], sites.length, argument).matrix;

  const context = {
    ...given,
    sites,
    studyDesign: withUnitColumns(definition, covariates[0], aligned(studyDesign)),
    XData: covariates[0],
  };
  return {
    sites,
    designs: designs.map(({ matrix }) => scaled(matrix, definition.classic?.scaling)),
    offset: totalOffset(
      [formulaOffset, Loff && offsetMatrix(siteTables.align(Loff), species, findings)],
      species.names.length,
    ),
    reducedRank: further(definition.reducedRank, XRRRData, 'XRRRData'),
    dispersionDesign: further(definition.dispersionCovariates, shpX, 'shpX'),
    zeroInflationDesign: further(definition.zeroInflationCovariates, ziX, 'ziX'),
    trials: newTrials(definition, given.Ntrials, sites.length, covariates[0]),
    levels: newLevelUnits(definition, context),
    groups: definition.siteGroups && newGroups(definition.siteGroups, context),
  };
}

/** The fit's own sites in the same form. */
export function fittedSites({ sites, spec, covariates }: ModelDefinition): NewSites {
  const { designs, reducedRank } = spec.fixed;
  const groups = spec.siteIntercept ?? spec.communityEffect;
  return {
    sites,
    designs: designs.map((design) => unscaled(design, covariates.scaling)),
    offset: spec.offset,
    reducedRank: reducedRank && unscaled(reducedRank.design, reducedRank),
    dispersionDesign: spec.dispersionDesign,
    zeroInflationDesign: spec.zeroInflationDesign,
    trials: spec.trials,
    levels: spec.levels.map(({ unitOfSite }) => ({ unitOfSite, names: [] })),
    groups: groups && { unitOfSite: groups.groupOfSite, names: [] },
  };
}
