// Checks the tables of new sites, and puts them all in one order.
import { byRegression, type Regression, REGRESSIONS } from '../../families';
import type { NewFamilyTables } from '../../families/options';
import { type Checked, either, named, number, options } from '../../options/rules';
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { Table, type TableInput } from '../../table';
import { nameKey } from '../../text';
import { joinTables } from '../community/join';
import type { ModelDefinition } from '../definition';
import { randomEffects } from '../definition/random-effects';
import { wordingOf } from '../definition/wording';
import type { PerSpecies } from '../hmsc/types';
import { alignValues, type Axis, SiteTables } from '../inputs/align';
import { repeatingUnits, unitHeadings } from '../inputs/repeated-units';
import { firstTable, table, tableBySpecies, tables as tableList } from '../inputs/rules';
import { checkTrialCount, selectTrials, type TrialsInput, trialsRule } from '../inputs/trials';
import type { UnitArgument } from './unit-values';

/** Tables with a row per new site are matched by row names, or by position where there are none. */
export interface NewSitesInput extends NewFamilyTables {
  /** The covariates of every formula, or the columns of X by name. One table for all species, or one for each. */
  readonly XData?: PerSpecies<TableInput>;
  /** Another name for `XData`, as `community()` has it: one table, or a list of tables to join. */
  readonly data?: TableInput | readonly TableInput[];
  /** This defaults to `XData`. */
  readonly XRRRData?: TableInput;
  /** Sites × species, or one number for all. Needed if the model had one. */
  readonly Loff?: TableInput | number;
  /** The number of trials, or the name of a column of `XData`. */
  readonly Ntrials?: TrialsInput | string;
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

const byLevel = named(repeatingUnits(table), 'an object of tables keyed by level');
const inputRule = (headings: readonly string[]) =>
  options({
    XData: repeatingUnits(tableBySpecies, headings),
    data: repeatingUnits(tableList, headings),
    XRRRData: table,
    ...byRegression('table', () => table),
    Loff: either(number(), table),
    Ntrials: trialsRule,
    studyDesign: repeatingUnits(table, headings),
    coordinates: byLevel,
    distances: byLevel,
    xData: byLevel,
  });

type CheckedInput = Checked<ReturnType<typeof inputRule>>;

/** Tables with a row for each of `names`, in that order. */
export interface SiteRows extends Pick<
  CheckedInput,
  'XRRRData' | Regression['table'] | 'Loff' | 'Ntrials' | 'studyDesign'
> {
  readonly names: readonly string[];
  /** One entry for all species, or one for each. */
  readonly XData: readonly (Table | undefined)[];
}

export interface AlignedInput extends SiteRows, Pick<CheckedInput, UnitArgument> {
  readonly areNamed: boolean;
}

export function speciesAxis(names: readonly string[]): Axis {
  return { what: 'species', names, isNamed: true, source: 'the fit' };
}

/** Whether the model reads a column of this name at new sites. */
export function usedBy(definition: ModelDefinition): (column: string) => boolean {
  const names = randomEffects(definition).flatMap(({ column = '', level }) => [
    column,
    ...column.split(':'),
    ...(level?.coordinates ?? []),
    ...(level?.covariates ?? []),
  ]);
  const variables = definition.covariates.source?.recipe.sources.map(({ name }) => name) ?? [];
  const keys = new Set([...names, ...variables, definition.trialsColumn ?? ''].map(nameKey));
  return (column) => keys.has(nameKey(column));
}

function warnOfIdleTables(definition: ModelDefinition, given: CheckedInput, findings: Findings): void {
  const needs = [
    ['XRRRData', definition.reducedRank, 'reduced-rank regression'],
    ...REGRESSIONS.map(
      (each) => [each.table, definition[each.covariates], `covariates of ${each.subject}`] as const,
    ),
    ['Ntrials', definition.spec.trials, 'binomial species'],
  ] as const;
  for (const [argument, part, words] of needs) {
    if (given[argument] !== undefined && !part)
      findings.warn(`${argument} changed nothing, since the model has no ${words}. Leave it out.`);
  }
}

/** `firstRow` counts the sites before these, to number those that have no name. */
export function alignedInput(
  definition: ModelDefinition,
  input: NewSitesInput,
  findings: Findings,
  firstRow = 0,
): AlignedInput {
  const headings = unitHeadings(definition);
  const given = inputRule(headings).check(input, '');
  if (given.data && given.XData)
    throw new InputError('data is another name for XData. Give only one of them.');
  warnOfIdleTables(definition, given, findings);
  const { XData, data = [], XRRRData, Loff, studyDesign } = given;
  const ofFamilies = REGRESSIONS.map((each) => given[each.table]);
  const tables = [
    firstTable(XData),
    ...data,
    studyDesign,
    XRRRData,
    ...ofFamilies,
    Loff,
    given.Ntrials,
  ].filter((each) => each instanceof Table);
  // A model without covariates needs nothing but places.
  const places = [...(given.coordinates?.values() ?? []), ...(given.distances?.values() ?? [])].slice(0, 1);
  if (tables.length + places.length === 0) {
    throw new InputError(`There are no new sites. Give ${wordingOf(definition).data}, with a row for each.`);
  }
  const siteTables = new SiteTables(tables.length > 0 ? tables : places, findings, headings, firstRow);
  const { names, isNamed } = siteTables.sites;
  const aligned = (each: Table | undefined) => each && siteTables.align(each);
  const { coordinates, distances, xData, Ntrials } = given;
  if (Array.isArray(Ntrials) && definition.spec.trials) checkTrialCount(Ntrials, names.length);
  const joined =
    data.length > 0
      ? joinTables(
          data.map((each) => siteTables.align(each)),
          usedBy(definition),
        )
      : undefined;
  return {
    names,
    areNamed: isNamed,
    XData: joined
      ? [joined]
      : (XData === undefined || XData instanceof Table
          ? [XData]
          : alignValues(XData, speciesAxis(definition.species), 'XData', findings)
        ).map(aligned),
    XRRRData: aligned(XRRRData),
    ...byRegression('table', (each) => aligned(given[each.table])),
    Loff: typeof Loff === 'number' ? Loff : aligned(Loff),
    studyDesign: aligned(studyDesign),
    Ntrials: definition.spec.trials && (Ntrials instanceof Table ? aligned(Ntrials) : Ntrials),
    ...{ coordinates, distances, xData },
  };
}

/** These sites, counted from 0. */
export function selectSites(all: SiteRows, rows: readonly number[]): SiteRows {
  if (rows.length === all.names.length) return all;
  const { Loff, Ntrials } = all;
  const selected = (each: Table | undefined) => each?.selectRows(rows);
  return {
    names: rows.map((row) => all.names[row]),
    XData: all.XData.map(selected),
    XRRRData: selected(all.XRRRData),
    ...byRegression('table', (each) => selected(all[each.table])),
    Loff: typeof Loff === 'number' ? Loff : selected(Loff),
    studyDesign: selected(all.studyDesign),
    Ntrials: selectTrials(Ntrials, rows, all.names.length),
  };
}
