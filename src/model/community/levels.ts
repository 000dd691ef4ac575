// Turns the random terms of a formula into the random levels of hmsc().
import { isDeepStrictEqual } from 'node:util';
import { deparse } from '../../formula';
import { findColumns } from '../../formula/design';
import type { Findings } from '../../output/findings';
import { InputError } from '../../support/errors';
import { isMap } from '../../support/realms';
import { Table } from '../../table';
import { findName, listNames, quote, suggest } from '../../text';
import type { UnitSource } from '../definition';
import { givenGrid } from '../hmsc/grid';
import type { LevelArguments } from '../hmsc/options';
import { refuseZeroRange } from '../hmsc/time';
import { groupingOf } from '../inputs/align';
import { parseDistribution } from '../jsdm/distribution';
import { LEVEL_DEFAULTS, MOST_PLACES_FOR_FULL } from './defaults';
import type { RandomTerm } from './formula';
import type { ByLevel, CommunityArguments } from './options';
import { labelColumn, unitLabels } from './units';

const RESIDUAL = 'residual';

export interface FormulaLevel {
  readonly name: string;
  readonly source: UnitSource;
  /** Each site's unit. */
  readonly labels: readonly string[];
  readonly longlat?: boolean;
  readonly slope?: string;
  readonly time?: string;
}

function levelOf(term: RandomTerm, data: Table, findings: Findings): FormulaLevel {
  const notes: string[] = [];
  const found = findColumns([...term.variables], data, 'formula', notes);
  findings.note(...notes);
  const source = { kind: term.kind, columns: term.variables.map((name) => found.get(name) ?? name) };
  const labels = unitLabels(source, data);
  if (term.kind === 'groups') {
    const [name, slope] = [source.columns.join(':'), term.slope && deparse(term.slope)];
    return { name: slope ? `${slope} | ${name}` : name, source, labels, slope };
  }
  const time = term.hasTime ? source.columns.at(-1) : undefined;
  const written = source.columns.map((column) => (column === time ? `time = ${column}` : column));
  return { name: `gp(${written.join(', ')})`, source, labels, longlat: term.longlat, time };
}

function termText({ name, source, slope }: FormulaLevel): string {
  if (source.kind !== 'groups') return name;
  return slope ? `(0 + ${name})` : `(1 | ${name})`;
}

const isSameTerm = (a: UnitSource, b: UnitSource) =>
  a.kind === b.kind && isDeepStrictEqual(a.columns.toSorted(), b.columns.toSorted());

/** Two groupings with the same groups could share their variance out in any way. */
function refuseRepeats(levels: readonly FormulaLevel[]): void {
  const codes = levels.map(({ labels }) => groupingOf(labels).codes);
  levels.forEach((level, r) => {
    const twin = levels.slice(0, r).find(({ source, slope }, other) => {
      if (slope !== level.slope) return false;
      if (isSameTerm(source, level.source)) return true;
      const areGroupings = source.kind === 'groups' && level.source.kind === 'groups';
      return areGroupings && codes[other].every((code, site) => code === codes[r][site]);
    });
    if (!twin) return;
    throw new InputError(
      isSameTerm(twin.source, level.source)
        ? `formula has the term ${termText(level)} twice. Leave one out.`
        : `formula: ${termText(twin)} and ${termText(level)} put the sites into the same groups, ` +
            'so their effects cannot be told apart. Leave one out.',
    );
  });
}

/** `covariates` are the columns that the fixed effects use. */
export function warnOfGroupings(
  levels: readonly FormulaLevel[],
  data: Table,
  covariates: readonly string[],
  findings: Findings,
): void {
  for (const level of levels) {
    const [column, ...others] = level.source.columns;
    if (level.source.kind !== 'groups' || level.slope || others.length > 0) continue;
    const kind = data.kind(column);
    if (kind === 'text' && covariates.includes(column)) {
      findings.warn(
        `formula has ${quote(column)} both as a fixed factor and in ${termText(level)}, ` +
          'so the two share out the same differences between groups. Keep one of them.',
      );
    }
    const isMeasured = kind === 'number' && !data.sharedNumbers(column).every(Number.isInteger);
    if (isMeasured && 2 * new Set(level.labels).size > data.rowCount) {
      findings.warn(
        `formula: ${termText(level)} makes a group of each value of ${quote(column)}, which looks like a ` +
          `measurement. For a trend or a smooth effect, write ${column} or gp(${column}).`,
      );
    }
  }
}

export function formulaLevels(
  terms: readonly RandomTerm[],
  { residual = true }: CommunityArguments,
  data: Table,
  sites: readonly string[],
  findings: Findings,
): FormulaLevel[] {
  const levels = terms.map((term) => levelOf(term, data, findings));
  refuseRepeats(levels);
  if (!residual) return levels;
  const perSite = levels.find(
    ({ source, labels, slope }) =>
      source.kind === 'groups' && !slope && new Set(labels).size === sites.length,
  );
  if (perSite) {
    findings.note(
      `${termText(perSite)} has a unit per site, so it is the level of the residual associations.`,
    );
    return levels;
  }
  if (levels.some(({ name }) => name === RESIDUAL)) {
    throw new InputError(
      `formula groups by ${quote(RESIDUAL)}, which is the name of the level with a unit per site. Rename the column.`,
    );
  }
  return [...levels, { name: RESIDUAL, source: { kind: 'sites', columns: [] }, labels: sites }];
}

/** Beside the levels it keeps the other columns that could be groupings, for folds and for colouring pictures. */
export function studyDesignOf(
  levels: readonly FormulaLevel[],
  data: Table,
  covariates: readonly string[],
): Table {
  const taken = new Set([...covariates, ...levels.map(({ name }) => name)]);
  const others = data
    .toData()
    .columns.filter(({ name }) => !taken.has(name))
    .filter((column) => column.kind !== 'number' || column.values.every(Number.isInteger));
  const units = levels.map(({ name, labels }) => labelColumn(name, labels));
  return Table.fromData({ ...data.toData(), columns: [...units, ...others] });
}

/** The value of an option for each of the levels that take it. */
function valuesByLevel<Value>(
  given: ByLevel<Value> | undefined,
  levels: readonly FormulaLevel[],
  place: string,
  lack: string,
): Map<string, Value> {
  if (given === undefined) return new Map<string, Value>();
  const names = levels.map(({ name }) => name);
  if (names.length === 0) throw new InputError(`${place} has no effect, because ${lack}. Leave it out.`);
  if (!isMap(given)) return new Map(names.map((name) => [name, given]));
  const unspaced = (name: string) => name.replace(/\s*([,|=])\s*/g, '$1');
  return new Map(
    Array.from(given, ([name, value]) => {
      const at = findName(unspaced(name), names.map(unspaced), 'the model');
      if (at >= 0) return [names[at], value];
      throw new InputError(
        `${place} names the level ${quote(name)}, but it can be given only for ${listNames(names)}.${suggest(name, names)}`,
      );
    }),
  );
}

function placesOf({ name, source, labels, longlat, time }: FormulaLevel, data: Table): LevelArguments {
  const firstSites = new Map<string, number>();
  labels.forEach((label, site) => firstSites.set(label, firstSites.get(label) ?? site));
  if (firstSites.size === 1)
    throw new InputError(
      `formula: every site is at one place or time, so ${name} has nothing to estimate. Leave it out.`,
    );
  const places = data.selectColumns(source.columns).selectRows([...firstSites.values()]);
  return {
    sData: Table.fromData({
      ...places.toData(),
      nameColumn: labelColumn('', [...firstSites.keys()]),
      notes: [],
    }),
    longlat,
    time,
    sMethod: firstSites.size <= MOST_PLACES_FOR_FULL ? 'Full' : 'NNGP',
  };
}

export function levelArguments(
  levels: readonly FormulaLevel[],
  { nf, priors = {} }: CommunityArguments,
  data: Table,
): Map<string, LevelArguments> {
  const noLevel = 'the model has no random level';
  const spatial = levels.filter(({ source }) => source.kind === 'places');
  const factors = valuesByLevel(nf, levels, 'nf', noLevel);
  const scales = valuesByLevel(priors.scale, levels, 'priors.scale', noLevel);
  const degrees = valuesByLevel(priors.nu, levels, 'priors.nu', noLevel);
  const factorDegrees = valuesByLevel(priors.factorNu, levels, 'priors.factorNu', noLevel);
  const grids = valuesByLevel(priors.alphapw, spatial, 'priors.alphapw', 'the formula has no gp()');
  const timeGrids = valuesByLevel(
    priors.taupw,
    spatial.filter(({ time }) => time !== undefined),
    'priors.taupw',
    'no gp() has a time',
  );
  // hmsc() would name its own options in refusing these.
  for (const scale of scales.values()) parseDistribution(scale, 'priors.scale', 'positive');
  for (const grid of grids.values()) givenGrid(grid, 'priors.alphapw');
  for (const grid of timeGrids.values()) refuseZeroRange(givenGrid(grid, 'priors.taupw'), 'priors.taupw');
  return new Map(
    levels.map((level) => [
      level.name,
      {
        ...LEVEL_DEFAULTS,
        ...(spatial.includes(level) && placesOf(level, data)),
        slope: level.slope,
        nf: factors.get(level.name),
        scale: scales.get(level.name) ?? LEVEL_DEFAULTS.scale,
        nu: degrees.get(level.name) ?? LEVEL_DEFAULTS.nu,
        factorNu: factorDegrees.get(level.name) ?? LEVEL_DEFAULTS.factorNu,
        alphapw: grids.get(level.name),
        taupw: timeGrids.get(level.name),
      },
    ]),
  );
}
