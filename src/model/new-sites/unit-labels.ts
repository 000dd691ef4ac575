// Finds the column that names the units of new sites, and points out what looks meant for it but is not used.
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames, nameKey, quote, suggest } from '../../text';
import { nearest } from '../../text/suggest';
import type { ModelDefinition } from '../definition';
import type { RandomEffect } from '../definition/random-effects';
import { hasAutomaticNames } from '../hmsc/unit-rows';
import { isNumber, placeLabels, unitColumns, unitLabels } from '../inputs/site-units';
import { usedBy } from './input';
import type { SiteContext, UnitArgument } from './unit-values';

export interface LabelColumn {
  readonly labels: readonly (string | null)[];
  /** A column of data, the row names under the level's heading, row names under another, or coordinates. */
  readonly from: 'column' | 'headed names' | 'names' | 'places';
}

/** This many rows of a column are enough to tell whether it holds units. */
const ROWS_SEARCHED = 200;

export function findLabels(
  effect: RandomEffect,
  { studyDesign, XData }: SiteContext,
): LabelColumn | undefined {
  if (effect.column === undefined) return undefined;
  const axes = effect.level?.source?.kind === 'places' ? effect.level.source.columns : undefined;
  const places = [studyDesign, XData].find((table) => axes?.every((axis) => table?.has(axis)));
  if (axes && places) return { labels: placeLabels(places, axes), from: 'places' };
  for (const table of [studyDesign, XData]) {
    const columns = table && unitColumns(table, effect.column);
    if (!columns) continue;
    const isColumn = table === studyDesign || columns.some((column) => table.columnNames.includes(column));
    return { labels: unitLabels(table, columns), from: isColumn ? 'column' : 'headed names' };
  }
  const named = [XData, studyDesign].find((table) => table?.rowNames && !hasAutomaticNames(table));
  return effect.unitsAreSites && named?.rowNames ? { labels: named.rowNames, from: 'names' } : undefined;
}

function warnOfStrayLabels(
  { name, column, units }: RandomEffect & { column: string },
  table: Table,
  spare: readonly string[],
  findings: Findings,
): void {
  const known = new Set(units);
  const firstRows = Array.from({ length: Math.min(table.rowCount, ROWS_SEARCHED) }, (_, row) => row);
  // Numbers are too common to be evidence.
  const holdsUnits = (labelAt: (row: number) => string | null) =>
    firstRows.map(labelAt).some((label) => label !== null && known.has(label) && !isNumber(label));
  const isHeadedAlike = (header: string) =>
    nameKey(header).replace(/ ?(s|id|name|code|no|number)$/, '') === nameKey(column);
  const stray = spare.find((header) => isHeadedAlike(header) || holdsUnits(table.labelReader(header)));
  const { rowNames, source } = table;
  if (stray === undefined && !(rowNames && holdsUnits((row) => rowNames[row]))) return;
  findings.warn(
    `${source}: ${stray === undefined ? 'the row names seem' : `the column ${quote(stray)} seems`} to name ` +
      `units of ${quote(name)}, but every site was taken to be a new unit. To use the fitted units, ` +
      `name them in a column ${quote(column)}.`,
  );
}

/** `unnamed` are the effects for which no table has a column. */
export function warnOfUnusedColumns(
  definition: ModelDefinition,
  effects: readonly RandomEffect[],
  unnamed: readonly RandomEffect[],
  { studyDesign, XData }: SiteContext,
  findings: Findings,
): void {
  const isUsed = usedBy(definition);
  const spareOf = (table: Table) => table.columnNames.filter((column) => !isUsed(column));
  const wanting = unnamed.flatMap((effect) =>
    effect.column === undefined || effect.level?.source?.kind === 'places'
      ? []
      : { ...effect, column: effect.column },
  );
  const ofFit = new Set(definition.studyDesign?.map(({ name }) => name));
  const spare = studyDesign ? spareOf(studyDesign) : [];
  const foreign = spare.filter((column) => !ofFit.has(column));
  const isIdle = spare.length > 0 && unnamed.length === effects.length;
  if (studyDesign && (isIdle || (wanting.length > 0 && foreign.length > 0))) {
    const columns = [...new Set(wanting.map(({ column }) => column))];
    const near = spare.find((column) => nearest(column, columns) !== undefined);
    findings.warn(
      `${studyDesign.source} has ${listNames(isIdle ? spare : foreign)}, which no random level is named after.` +
        (columns.length === 0
          ? ' It changed nothing.'
          : `${suggest(near ?? '', columns)} It has no column for ${listNames(columns)}, so there every site is a new unit.`),
    );
    return;
  }
  for (const effect of wanting) {
    for (const table of [studyDesign, XData])
      if (table) warnOfStrayLabels(effect, table, spareOf(table), findings);
  }
}

export function refuseUnknownLevels(
  { levels, spec }: ModelDefinition,
  context: Pick<SiteContext, UnitArgument>,
): void {
  const takers = {
    coordinates: levels.filter((level) => level.coordinates),
    distances: levels.filter((_, r) => spec.levels[r].space?.distances),
    xData: levels.filter((level) => level.covariates),
  };
  for (const key of ['coordinates', 'distances', 'xData'] as const) {
    const names = takers[key].map(({ name }) => name);
    const unknown = [...(context[key]?.keys() ?? [])].find((name) => !names.includes(name));
    if (unknown === undefined) continue;
    const known = names.length > 0 ? `The levels that do are ${listNames(names)}.` : 'Leave it out.';
    throw new InputError(
      `${key} is given for ${quote(unknown)}, ` +
        `which is not a level that takes ${key}.${suggest(unknown, names)} ${known}`,
    );
  }
}
