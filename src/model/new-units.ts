// Sorts the units of new sites into those that the fit has seen and new ones, and finds the new ones' places.
import { InputError } from '../errors';
import type { Matrix, SpaceSpec } from '../spec/spec';
import type { Table } from '../table';
import { listNames, NameIndex, quote, suggest } from '../text';
import { alignColumns, completeGrouping, finiteMatrix } from './align';
import type { GroupDefinition, LevelDefinition, ModelDefinition } from './definition';
import { Findings } from './findings';
import { coordinateMatrix, matchColumns } from './hmsc/coordinates';
import { keyedByUnit } from './hmsc/units';
import { cellOf } from './matrix';

export interface NewUnits {
  /** Below the fit's number of units, that unit. Otherwise, that number plus an index into `names`. */
  readonly unitOfSite: Int32Array;
  /** The units that the fit has not seen. The matrices below have a row for each. */
  readonly names: readonly string[];
  readonly coordinates?: Matrix;
  /** To each unit of the fit. */
  readonly distances?: Matrix;
  readonly covariates?: Matrix;
}

export interface UnitContext {
  readonly sites: readonly string[];
  /** These two have a row per site. */
  readonly studyDesign?: Table;
  readonly XData?: Table;
  readonly coordinates?: ReadonlyMap<string, Table>;
  readonly distances?: ReadonlyMap<string, Table>;
  readonly xData?: ReadonlyMap<string, Table>;
}

// The fit's units and a table of coordinates serve many blocks, so each is indexed only once.
const indices = new WeakMap<readonly string[], NameIndex>();

function indexOf(names: readonly string[]): NameIndex {
  const index = indices.get(names) ?? new NameIndex(names);
  indices.set(names, index);
  return index;
}

interface SortedUnits extends NewUnits {
  /** For each new unit. */
  readonly firstSites: readonly number[];
}

function sortUnits(
  fitted: readonly string[],
  column: string | undefined,
  { sites, studyDesign, XData }: UnitContext,
): SortedUnits {
  // The row names of XData name sites, not units, even under a level's name.
  const holder =
    column === undefined
      ? undefined
      : studyDesign?.has(column)
        ? studyDesign
        : XData?.columnNames.includes(column)
          ? XData
          : undefined;
  if (!holder || column === undefined) {
    return {
      unitOfSite: Int32Array.from(sites, (_, i) => fitted.length + i),
      names: sites,
      firstSites: sites.map((_, i) => i),
    };
  }
  const { levels, codes } = completeGrouping(holder, column);

  const names: string[] = [];
  const units = levels.map((label) => {
    const known = indexOf(fitted).find(label, 'the fit');
    return known >= 0 ? known : fitted.length + names.push(label) - 1;
  });
  const unitOfSite = codes.map((code) => units[code]);
  const firstSites: number[] = [];
  unitOfSite.forEach((unit, site) => unit === fitted.length + firstSites.length && firstSites.push(site));
  return { unitOfSite, names, firstSites };
}

/** The rows of the new units: from the level's own table, or else from the sites' tables that hold `columns`. */
function rowsOfNewUnits(
  what: string,
  level: string,
  given: Table | undefined,
  columns: readonly string[] | undefined,
  units: SortedUnits,
  context: UnitContext,
): Table {
  const { names, firstSites } = units;
  const lacking = (name: string) => `The new unit ${quote(name)} of the level ${quote(level)} has no ${what}`;
  if (!given) {
    const holder = [context.XData, context.studyDesign].find((table) =>
      columns?.every((name) => table?.has(name)),
    );
    if (holder && columns) return holder.selectColumns(columns).selectRows(firstSites);
    throw new InputError(
      `${lacking(names[0])}. Give the level's ${what}: a table with a row for each new unit.`,
    );
  }
  // A table that has just the needed columns cannot also have one of names.
  const isBare = columns?.length === given.columnNames.length && !given.has(level);
  const table = isBare ? given : keyedByUnit(given, level, names, new Findings());
  if (!table.rowNames) {
    if (table.rowCount === context.sites.length) return table.selectRows(firstSites);
    throw new InputError(
      `${table.source} does not say which unit each row is for. Name its rows, or give a row for each site.`,
    );
  }
  const { rowNames } = table;

  return table.selectRows(
    names.map((name) => {
      const row = indexOf(rowNames).find(name, table.source);
      if (row < 0)
        throw new InputError(
          `${lacking(name)} in ${table.source}.${suggest(name, rowNames)} Add a row under its name.`,
        );
      return row;
    }),
  );
}

/** A name of the fit at another place is a different unit, which must not borrow the old one's factors. */
function refuseMovedUnits(
  level: LevelDefinition,
  { coordinates }: SpaceSpec,
  { unitOfSite }: NewUnits,
  given: Table | undefined,
): void {
  if (!given?.rowNames || !coordinates || !level.coordinates) return;
  const index = indexOf(given.rowNames);
  const known = [...new Set(unitOfSite)]
    .filter((unit) => unit < level.units.length)
    .map((unit) => ({ unit, row: index.find(level.units[unit], given.source) }))
    .filter(({ row }) => row >= 0);
  if (known.length === 0) return;
  const table = matchColumns(given.selectRows(known.map(({ row }) => row)), level.coordinates, 'the fit');
  table.columnNames.forEach((column, k) => {
    table.numbers(column).forEach((now, row) => {
      const { unit } = known[row];
      const before = cellOf(coordinates, unit, k);
      if (!(Math.abs(now - before) > 1e-6 * Math.abs(before))) return;
      throw new InputError(
        `${table.place(row, column)}: the value is ${now}, but the fit has the unit ` +
          `${quote(level.units[unit])} at ${before}. Give a new place a new name.`,
      );
    });
  });
}

function newDistances(level: LevelDefinition, table: Table): Matrix {
  const columns = alignColumns(
    table,
    { what: 'unit', names: level.units, isNamed: true, source: 'the fit' },
    new Findings(),
  );
  const matrix = finiteMatrix(columns, 'Give the distance to every unit of the fit.');
  const at = matrix.values.findIndex((value) => value < 0);
  if (at < 0) return matrix;
  throw new InputError(
    `${columns.place(at % matrix.rows, columns.columnNames[Math.floor(at / matrix.rows)])}: a distance ` +
      'cannot be negative.',
  );
}

function refuseUnknownLevels({ levels, spec }: ModelDefinition, context: UnitContext): void {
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

export function newLevelUnits(definition: ModelDefinition, context: UnitContext): NewUnits[] {
  refuseUnknownLevels(definition, context);
  return definition.levels.map((level, r) => {
    const { space } = definition.spec.levels[r];
    const units = sortUnits(level.units, level.name, context);
    const { unitOfSite, names } = units;
    if (space) refuseMovedUnits(level, space, units, context.coordinates?.get(level.name));
    if (names.length === 0) return { unitOfSite, names };
    const rows = (key: 'coordinates' | 'distances' | 'xData', columns?: readonly string[]) => {
      const table = rowsOfNewUnits(key, level.name, context[key]?.get(level.name), columns, units, context);
      return columns ? matchColumns(table, columns, 'the fit') : table;
    };
    return {
      unitOfSite,
      names,
      coordinates:
        level.coordinates &&
        coordinateMatrix(rows('coordinates', level.coordinates), space?.longlat === true),
      distances: space?.distances && newDistances(level, rows('distances')),
      covariates: level.covariates && finiteMatrix(rows('xData', level.covariates)),
    };
  });
}

export function newGroups({ labels, column }: GroupDefinition, context: UnitContext): NewUnits {
  const { unitOfSite, names } = sortUnits(labels, column, context);
  return { unitOfSite, names };
}
