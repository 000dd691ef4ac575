// The random levels: their units, factors and covariates.
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { LevelSpec, SpeciesSpec } from '../../spec/spec';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames, quote, suggest } from '../../text';
import type { DesignColumn, LevelDefinition } from '../definition';
import { wordingOf } from '../definition/wording';
import { type Axis, countOf, finiteMatrix, groupingOf, namesOfSquare, type Survey } from '../inputs/align';
import { unitColumns, unitsOfSites } from '../inputs/site-units';
import { remarkOnCrossing } from './crossing';
import type { LevelSize } from './factor-count';
import { exchangeableLoadings, shrinkageLoadings } from './loadings';
import type { Arguments, LevelArguments } from './options';
import { buildSpace } from './space';
import { checkDistanceRows, keyedByUnit, type LevelSites } from './unit-rows';
import { alignUnits, otherUnits } from './units';
import { usedLevels } from './used-levels';

const NO_BOUND = 2 ** 31 - 1;

function listedUnits(
  { units }: LevelArguments,
  used: readonly string[],
  place: string,
  findings: Findings,
): string[] | undefined {
  const listed = units?.map(String);
  const unlisted = listed ? otherUnits(listed, used) : [];
  if (unlisted.length > 0) {
    findings.warn(
      `${place}.units lacks ${counted(unlisted.length, 'unit')} of the study design ` +
        `(${listNames(unlisted)}), which the model ` +
        'includes all the same. Check that the list belongs to this level.',
    );
  }
  return listed;
}

function buildLevel(
  name: string,
  sites: LevelSites,
  given: LevelArguments,
  {
    kind,
    species,
    mostFactors,
    ...others
  }: Pick<Arguments, 'kind'> & Pick<LevelSize, 'species' | 'levels' | 'hasSpace'> & { mostFactors: number },
  findings: Findings,
): { spec: LevelSpec; definition: LevelDefinition } {
  const { levels: used, codes } = sites;
  const place = wordingOf({ kind }).level(name);
  const keyed = (table: Table | undefined) => table && keyedByUnit(table, sites, findings);
  const [sData, xData] = [keyed(given.sData), keyed(given.xData)];
  if (given.distMat) checkDistanceRows(given.distMat, sites, findings);

  const listed =
    listedUnits(given, used, place, findings) ??
    sData?.rowNames ??
    (given.distMat && namesOfSquare(given.distMat));
  const siteless = otherUnits(used, listed);
  const units: Axis = {
    what: 'unit',
    names: [...used, ...siteless],
    isNamed: true,
    source: `the level ${quote(name)}`,
  };
  if (siteless.length > 0)
    findings.note(`${place}: ${countOf(units, siteless.length)} without a site (${listNames(siteless)}).`);
  if (used.length === 1) {
    findings.warn(
      `${place}: every site is in the one unit ${quote(used[0])}, ` +
        'so the level cannot be told from the intercept. Leave it out.',
    );
  }

  const space = buildSpace({ ...given, sData }, units, place, findings);
  const covariates = xData && finiteMatrix(alignUnits(xData, units, 'covariates', findings));
  const size = {
    species,
    sites: codes.length,
    units: used.length,
    isSpatial: space !== undefined,
    ...others,
  };
  const loadings =
    given.prior === 'exchangeable'
      ? exchangeableLoadings(given, place, size)
      : shrinkageLoadings(given, place, covariates?.columns ?? 1, mostFactors, findings);
  return {
    spec: {
      units: units.names.length,
      unitOfSite: codes,
      loadings,
      ...(space && { space: space.spec }),
      ...(covariates && { covariates }),
    },
    definition: {
      name,
      units: units.names,
      ...(space?.columns && { coordinates: space.columns }),
      ...(xData && { covariates: [...xData.columnNames] }),
      ...(given.slope !== undefined && { slope: given.slope }),
      ...(given.grouping !== undefined && { column: given.grouping }),
    },
  };
}

export interface RandomLevels {
  readonly specs: LevelSpec[];
  readonly levels: LevelDefinition[];
  readonly studyDesign?: DesignColumn[];
}

export function buildLevels(
  given: Arguments,
  { siteTables }: Survey,
  species: readonly SpeciesSpec[],
  findings: Findings,
): RandomLevels {
  const used = usedLevels(given);
  if (!given.studyDesign) {
    if (used.length === 0) return { specs: [], levels: [] };
    throw new InputError(
      'ranLevels needs studyDesign: a table with a row per site, ' +
        `and a column ${quote(used[0][0])} that names each site's unit.`,
    );
  }
  const design = siteTables.align(given.studyDesign);
  const mostFactors = given.truncateNumberOfFactors === false ? NO_BOUND : species.length;
  const givenOrder = given.studyDesign.rowNames ?? [];
  const isReordered = design.rowNames?.some((site, row) => site !== (givenOrder[row] ?? site)) === true;
  const grouped = used.map(([level, { grouping: name = level }]): LevelSites => {
    const columns = unitColumns(design, name);
    if (columns) return { name, design, isReordered, ...unitsOfSites(design, columns, findings) };
    throw new InputError(
      `ranLevels.${level}: ${design.source} has no column ${quote(name)}.${suggest(name, design.columnNames)} ` +
        `Name each level after its column of studyDesign: ${listNames(design.columnNames)}.`,
    );
  });
  const hasSpace = used.some(([, { sData, distMat }]) => (sData ?? distMat) !== undefined);
  const built = used.map(([name, level], r) =>
    buildLevel(
      name,
      grouped[r],
      level,
      { kind: given.kind, species, mostFactors, levels: used.length, hasSpace },
      findings,
    ),
  );
  remarkOnCrossing(
    grouped.filter((_, r) => !built[r].spec.space && used[r][1].slope === undefined),
    wordingOf(given),
    findings,
  );
  const others = design.columnNames.filter((column) => !used.some(([name]) => name === column));
  if (used.length === 0 && others.length > 0 && given.ranLevelsUsed === undefined) {
    findings.warn(
      `${design.source} is given without ranLevels, so the model takes all sites to be independent. ` +
        `Name each grouping in ranLevels, such as { ${quote(design.headers.at(-1) ?? 'plot')}: {} }, ` +
        'or set ranLevelsUsed to [] if the design is only for folds.',
    );
  }
  let slopes = 0;
  return {
    specs: built.map(({ spec, definition }) =>
      definition.slope === undefined ? spec : { ...spec, slope: slopes++ },
    ),
    levels: built.map(({ definition }) => definition),
    studyDesign: others.map((name) => ({ name, ...groupingOf(design.labels(name)) })),
  };
}
