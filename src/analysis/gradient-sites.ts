// The made-up sites of a gradient. They share one unit of each random effect, or are fitted sites with one change.
import { REGRESSIONS } from '../families';
import { indexAmong } from '../fit/selection';
import { applyDesign } from '../formula';
import { columnOf, type Matrix, matrixOf, moments } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { randomEffects } from '../model/definition/random-effects';
import { coordinateMatrix } from '../model/hmsc/coordinates';
import { totalOffset } from '../model/inputs/design';
import { trialsForAnySite } from '../model/inputs/trials';
import { type NewSites, type NewUnits, sitesWithoutUnits } from '../model/new-sites/matrices';
import { InputError } from '../support/errors';
import { Table, toTable } from '../table';
import { listNames, quote } from '../text';
import { listOf, type Pausable } from '../work/turns';
import { meanCovariates } from './factors';
import {
  following,
  type Setting,
  settingOf,
  typical,
  type Variable,
  type Variables,
} from './gradient-variables';

export interface Course {
  readonly covariate: string;
  readonly along: readonly Setting[];
  readonly follows: boolean;
  /** For each point, a fitted site whose other variables and units it takes. */
  readonly sites?: readonly number[];
  /** By variable. */
  readonly at: ReadonlyMap<string, Setting>;
  /** By the index of the level. */
  readonly units: ReadonlyMap<number, string>;
  readonly coordinates: ReadonlyMap<number, readonly number[]>;
}

function* tableAlong(variables: readonly Variable[], anyFocal: Variable, course: Course): Pausable<Table> {
  const { covariate, along, at } = course;
  const focal = variables.find(({ name }) => name === covariate) ?? anyFocal;
  function* columnFor(variable: Variable): Pausable<readonly Setting[]> {
    if (variable.name === covariate) return along;
    yield;
    const given = at.get(variable.name);
    if (given === undefined && course.sites) {
      return course.sites.map((site) =>
        variable.kind === 'number' ? variable.values[site] : variable.settings[variable.codes[site]],
      );
    }
    if (given === undefined && course.follows) return yield* following(variable, focal, along);
    return Array<Setting>(along.length).fill(
      given === undefined ? typical(variable) : settingOf(variable, given, 'at'),
    );
  }
  // A design with no variables still needs its rows.
  const columns: [string, readonly Setting[]][] = variables.length > 0 ? [] : [[covariate, along]];
  for (const variable of variables) columns.push([variable.name, yield* columnFor(variable)]);
  return toTable(Object.fromEntries(columns), `the gradient of ${quote(covariate)}`, { rowNames: false });
}

/** Each species' mean of `Loff`, which is what the formula leaves of the offset. */
function* meanOffsetTable(
  { spec, covariates, hasOffsetTable }: ModelDefinition,
  rows: number,
): Pausable<Matrix | undefined> {
  const { offset } = spec;
  if (!offset || !hasOffsetTable) return undefined;
  const { source } = covariates;
  const ofFormula = source?.recipe.offsets.length
    ? yield* listOf(
        source.tables.length,
        64 * offset.rows,
        (k) => applyDesign(source.recipe, Table.fromData(source.tables[k])).offset,
      )
    : [];
  const means = yield* listOf(spec.species.length, 8 * offset.rows, (j) => {
    const own = ofFormula.at(ofFormula.length > 1 ? j : 0);
    return moments(columnOf(offset, j)).mean - (own ? moments(own).mean : 0);
  });
  return matrixOf(rows, means.length, (_, j) => means[j]);
}

function* medianTrials({ spec: { trials }, sites, species }: ModelDefinition) {
  if (!trials) return undefined;
  const matrix = { rows: sites.length, columns: trials.length / sites.length, values: trials };
  const medians = yield* listOf(
    matrix.columns,
    64 * matrix.rows,
    (j) => columnOf(matrix, j).toSorted()[matrix.rows >> 1],
  );
  return trialsForAnySite(Float64Array.from(medians), 1, species, ([median]) => median);
}

function placeOf({ levels, spec }: ModelDefinition, r: number, given: readonly number[]): Matrix {
  const { name, coordinates } = levels[r];
  const place = `coordinates.${name}`;
  if (!coordinates) throw new InputError(`${place}: that level has no coordinates. Leave it out.`);
  if (given.length !== coordinates.length) {
    throw new InputError(
      `${place} has ${given.length} values, but needs one for each of ${listNames(coordinates)}.`,
    );
  }
  const table = toTable(Object.fromEntries(coordinates.map((column, k) => [column, [given[k]]])), place, {
    rowNames: false,
  });
  const { space } = spec.levels[r];
  return coordinateMatrix(table, space?.longlat === true, space?.time !== undefined);
}

function oneUnit(unit: number, rows: number, isNew: boolean): NewUnits {
  return { unitOfSite: new Int32Array(rows).fill(unit), names: isNew ? ['gradient'] : [] };
}

function unitOfLevel(
  definition: ModelDefinition,
  r: number,
  { along, units, coordinates }: Course,
): NewUnits {
  const { name, units: fitted } = definition.levels[r];
  const [known, place] = [units.get(r), coordinates.get(r)];
  if (known !== undefined && place)
    throw new InputError(`Give the level ${quote(name)} a unit or coordinates, not both.`);
  if (known !== undefined)
    return oneUnit(indexAmong(known, fitted, `unit of ${quote(name)} named`), along.length, false);
  const level = definition.spec.levels[r];
  const means = meanCovariates(level);
  return {
    ...oneUnit(fitted.length, along.length, true),
    coordinates: place && placeOf(definition, r, place),
    covariates: level.covariates && { rows: 1, columns: means.length, values: means },
  };
}

export function* gradientSites(
  definition: ModelDefinition,
  variables: Variables,
  focal: Variable,
  course: Course,
): Pausable<NewSites> {
  const { spec, siteGroups } = definition;
  const rows = course.along.length;
  function* tablesOf(key: keyof Variables): Pausable<Table[]> {
    const tables: Table[] = [];
    for (const own of variables[key]) tables.push(yield* tableAlong(own, focal, course));
    return tables;
  }
  const XData = yield* tablesOf('XData');
  const further: Partial<Record<keyof Variables, Table>> = {};
  for (const key of ['XRRRData' as const, ...REGRESSIONS.map(({ table }) => table)])
    further[key] = (yield* tablesOf(key)).at(0);
  const trials = yield* medianTrials(definition);
  const sites = sitesWithoutUnits(
    { ...definition, hasOffsetTable: false },
    {
      XData: XData.length === 1 ? XData[0] : XData,
      ...further,
      Ntrials: typeof trials === 'object' ? Object.fromEntries(trials) : trials,
    },
  );
  const offset = totalOffset([sites.offset, yield* meanOffsetTable(definition, rows)], spec.species.length);
  const { sites: fitted } = course;
  if (fitted) {
    const units = randomEffects(definition).map(({ unitOfSite }) => ({
      unitOfSite: Int32Array.from(fitted, (site) => unitOfSite[site]),
      names: [],
    }));
    const { length } = spec.levels;
    return { ...sites, offset, levels: units.slice(0, length), groups: units.at(length) };
  }
  return {
    ...sites,
    offset,
    levels: spec.levels.map((_, r) => unitOfLevel(definition, r, course)),
    groups: siteGroups && oneUnit(siteGroups.labels.length, rows, true),
  };
}
