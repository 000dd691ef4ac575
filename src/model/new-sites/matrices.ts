// Turns the tables of new sites into what a prediction needs, with the fit's own levels and bases.
import { byRegression } from '../../families';
import { applyDesign, type DesignValues } from '../../formula';
import { type Matrix, matrixOf } from '../../matrix';
import { Findings } from '../../output/findings';
import type { DetectionSpec, FamilyDesigns } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { groupTerm } from '../../terms';
import type { NewUnits } from '../../terms/term';
import { listNames } from '../../text';
import type { DesignDefinition, ModelDefinition } from '../definition';
import { unscaled } from '../definition/lookup';
import { wordingOf } from '../definition/wording';
import { finiteMatrix } from '../inputs/align';
import { INTERCEPT, offsetMatrix, totalOffset, withLeadingOnes } from '../inputs/design';
import { scaled, slopeMatrix } from '../inputs/scaling';
import { readTrials, trialColumns, type Trials, trialsForAnySite } from '../inputs/trials';
import { alignedInput, type NewSitesInput, type SiteRows, speciesAxis } from './input';

export type { NewUnits };

export interface SiteVisits extends Omit<DetectionSpec, 'fixed'> {
  readonly design: Matrix;
}

/** Every matrix has a row per site and is unscaled, so it multiplies the reported parameters. */
export interface NewSites extends FamilyDesigns {
  readonly sites: readonly string[];
  /** X: one for all species, or one for each. */
  readonly designs: readonly Matrix[];
  /** Sites × species. */
  readonly offset?: Matrix;
  readonly reducedRank?: Matrix;
  readonly trials?: Float64Array;
  /** With these, an occupancy model describes what the visits find. Without, it describes what is there. */
  readonly visits?: SiteVisits;
  /** As `spec.slopes`, and like them standardised. */
  readonly slopes?: Matrix;
  /** As `spec.levels`. */
  readonly levels: readonly NewUnits[];
  /** For `spec.siteIntercept` or `spec.communityEffect`. */
  readonly groups?: NewUnits;
}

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
): DesignValues {
  const needs =
    design.source?.recipe.sources.map(({ name }) => name) ??
    design.columns.filter((name) => name !== INTERCEPT);
  if (needs.length === 0) return { matrix: matrixOf(sites, design.columns.length, () => 1) };
  if (!data)
    throw new InputError(`The new sites need ${argument}, with the columns ${listNames(needs, 20)}.`);
  return design.source ? applyDesign(design.source.recipe, data) : { matrix: givenMatrix(design, data) };
}

function newTrials(
  { spec, species, sites: fitted, trialsColumn }: ModelDefinition,
  given: Trials | undefined,
  sites: number,
  data?: Table,
): Float64Array | undefined {
  const { trials } = spec;
  if (!trials) return undefined;
  const read = (from: Trials) =>
    readTrials(from, { sites, species: speciesAxis(species), specs: spec.species, data });
  if (given !== undefined) return read(given);
  if (trialsColumn !== undefined && data?.has(trialsColumn)) return read(trialsColumn);
  if (trialColumns(trials, fitted.length).every((column) => column.every((count) => count === column[0])))
    return read(trialsForAnySite(trials, fitted.length, species, (column) => column[0]));
  const column = trialsColumn === undefined ? '' : `, or the column "${trialsColumn}"`;
  throw new InputError(
    `The number of trials differs between the fit's sites, so the new sites need Ntrials${column}.`,
  );
}

function offsetOf(
  { hasOffsetTable, species }: ModelDefinition,
  Loff: Table | number | undefined,
  sites: number,
  findings: Findings,
): Matrix | undefined {
  if (hasOffsetTable && Loff === undefined)
    throw new InputError('The model has an offset, so the new sites need Loff. Give 0 for none.');
  if (!hasOffsetTable && Loff !== undefined && Loff !== 0)
    findings.note('The model was fitted without Loff, so the one given is added to its linear predictor.');
  if (typeof Loff === 'number') return matrixOf(sites, 1, () => Loff);
  return Loff && offsetMatrix(Loff, speciesAxis(species), findings);
}

/** The matrices of sites whose tables have no gaps. */
export function siteMatrices(
  definition: ModelDefinition,
  rows: SiteRows,
  findings: Findings,
): Omit<NewSites, 'levels' | 'groups'> {
  const { names, XData, XRRRData, Loff, Ntrials } = rows;
  const count = names.length;
  const argument = wordingOf(definition).data;
  const designs = XData.map((data) => applied(definition.covariates, data, count, argument));
  const formulaOffset =
    designs[0].offset && matrixOf(count, designs.length, (i, j) => designs[j].offset?.[i] ?? 0);
  const further = (design: DesignDefinition | undefined, data: Table | undefined, name: string) =>
    design && applied(design, data ?? XData[0], count, name).matrix;
  return {
    sites: names,
    designs: designs.map(({ matrix }) => scaled(matrix, definition.classic?.scaling)),
    offset: totalOffset(
      [formulaOffset, offsetOf(definition, Loff, count, findings)],
      definition.species.length,
    ),
    reducedRank: further(definition.reducedRank, XRRRData, 'XRRRData'),
    ...byRegression('design', ({ covariates, table }) => further(definition[covariates], rows[table], table)),
    slopes: designs[0].slopes && slopeMatrix(designs[0].slopes, definition.slopeScaling),
    trials: newTrials(definition, Ntrials, count, XData[0]),
  };
}

/** Sites that have no gaps and are in no unit, such as the points of a gradient. */
export function sitesWithoutUnits(definition: ModelDefinition, input: NewSitesInput): NewSites {
  const findings = new Findings();
  return { ...siteMatrices(definition, alignedInput(definition, input, findings), findings), levels: [] };
}

/** The fit's own sites in the same form. */
export function fittedSites({ sites, spec, covariates, detection }: ModelDefinition): NewSites {
  const { designs, reducedRank } = spec.fixed;
  const groups = groupTerm(spec);
  return {
    sites,
    designs: designs.map((design) => unscaled(design, covariates.scaling)),
    offset: spec.offset,
    reducedRank: reducedRank && unscaled(reducedRank.design, reducedRank),
    ...byRegression('design', ({ design }) => spec[design]),
    trials: spec.trials,
    visits: spec.detection && {
      siteOfVisit: spec.detection.siteOfVisit,
      responses: spec.detection.responses,
      design: unscaled(spec.detection.fixed.designs[0], detection?.covariates.scaling),
    },
    slopes: spec.slopes,
    levels: spec.levels.map(({ unitOfSite }) => ({ unitOfSite, names: [] })),
    groups: groups && { unitOfSite: groups.unitOfSite, names: [] },
  };
}
