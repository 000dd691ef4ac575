// Warns, before the wait, of what is valid but likely to spoil a fit.
import { regressionsOf, responseKind, RESPONSES } from '../../families';
import { columnOf, columnsOf, dot, type Matrix, moments } from '../../matrix';
import { counted, rounded } from '../../output/text';
import { Table } from '../../table';
import { listNames, quote } from '../../text';
import { countCells } from '../../work/cell-limit';
import type { DesignDefinition, ModelDefinition } from '../definition';
import { wordingOf } from '../definition/wording';
import { groupingOf } from '../inputs/align';
import { findIntercept } from '../inputs/scaling';
import { doubtOfCovariate } from '../inputs/species-columns';
import { trialsReader } from '../inputs/trials';
import { LARGEST_MEAN_IN_SDS } from './precision';

/** A column counts as collinear once the others explain this share of its variance: a VIF of 100. */
const COLLINEAR_SHARE = 0.99;
/** The search for collinear columns costs rows × columns², so it is skipped beyond this. */
const COLLINEARITY_WORK = 2e9;
const PRODUCTS_PER_CELL = 10;
/** Default priors suit values of about 1; an sd beyond this, or below its inverse, fights them. */
const FAR_FROM_ONE = 100;

/** Logarithms of counts stay below this. */
const LARGEST_LOGARITHM = 20;

/** Amounts with a heap at zero. Logarithms of counts are let off, since whoever took them has chosen the normal. */
function isMostlyZeros(values: Float64Array): boolean {
  const amounts = values.filter((value) => Math.abs(value) > 1e-9);
  const { count, min, max } = moments(amounts);
  const areLogarithms = max < LARGEST_LOGARITHM && min >= Math.LN2 - 0.01;
  return min > 0 && 2 * count < moments(values).count && !areLogarithms;
}

function* adviseOnSpecies({
  kind,
  spec,
  species,
  sites,
  responseScaling,
}: ModelDefinition): Generator<string> {
  const found = new Map<string, string[]>();
  const trialsAt = trialsReader(spec.trials, sites.length);
  const seen = new Uint8Array(sites.length);
  species.forEach((name, j) => {
    const report = (advice: string) =>
      found
        .set(advice, found.get(advice) ?? [])
        .get(advice)
        ?.push(name);
    const values = columnOf(spec.responses, j);
    const type = responseKind(spec.species[j]);
    const { count, mean, sd, min, max } = moments(values);
    for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) seen[i] = 1;
    const [centre, scale] = [responseScaling?.centres[j] ?? 0, responseScaling?.scales[j] ?? 1];
    const isCount = (value: number) => value > -1e-9 && Math.abs(value - Math.round(value)) < 1e-9;
    const leaveOut = 'Their estimates will rest on the prior; consider leaving them out.';
    if (count === 0) report(`have no observation. ${leaveOut}`);
    else if (sd === 0 && max + centre === 0) report(`are never present. ${leaveOut}`);
    else if (type === 'binary' && min === 1) report(`are always present. ${leaveOut}`);
    else if (type === 'successes' && values.every((value, i) => !(value < trialsAt(i, j)))) {
      report(`are present in every trial. ${leaveOut}`);
    } else if (!RESPONSES[type].hasZeros && sd === 0 && (count > 1 || type === 'continuous'))
      report('have one value at every site. Leave them out.');
    else if (RESPONSES[type].isAmount) {
      if (!spec.standardisation && (mean > FAR_FROM_ONE ** 2 || mean < 1 / FAR_FROM_ONE ** 2))
        report('are far from the scale of 1 that the default priors expect. Set YScale to "priors".');
    } else if (type === 'continuous') {
      if (values.every((value) => Number.isNaN(value) || isCount(value * scale + centre))) {
        const isBinary = max * scale + centre < 1.5;
        report(
          isBinary
            ? 'are given as normal, but hold only 0 and 1. Choose a family for presences.'
            : 'are given as normal, but look like counts. Choose a family for counts, or transform them.',
        );
      } else if (isMostlyZeros(values.map((value) => value * scale + centre))) {
        report(
          'are given as normal, but are mostly zeros, as cover and biomass often are, and a normal fit describes ' +
            'those badly. Choose the family "tweedie" for biomass, or "ordered_beta" for cover.',
        );
      }
      const isFar = Math.abs(mean) > FAR_FROM_ONE || sd > FAR_FROM_ONE || sd < 1 / FAR_FROM_ONE;
      if (isFar && !spec.standardisation) {
        report(
          'are far from the scale of 1 that the default priors expect. ' +
            (kind === 'hmsc' ? 'Set YScale to true.' : 'Standardise them.'),
        );
      }
    }
  });
  for (const [advice, names] of found) yield `These species (${names.length}: ${listNames(names)}) ${advice}`;
  const empty = sites.filter((_, i) => seen[i] === 0);
  if (empty.length > 0)
    yield (
      `These sites (${empty.length}: ${listNames(empty)}) have no observation, ` +
      'so they add nothing to the fit.'
    );
}

/** Gram–Schmidt on the columns that vary, each against those before it. */
function* collinearColumns(
  matrix: Matrix,
  hasIntercept: boolean,
): Generator<{ column: number; partners: number[]; share: number }> {
  const kept: { column: number; unit: Float64Array; direction: Float64Array }[] = [];
  for (const [column, values] of columnsOf(matrix).entries()) {
    const { mean, sd } = moments(values);
    if (sd === 0) continue;
    const unit = values.map((value) => (value - (hasIntercept ? mean : 0)) / sd);
    normalise(unit);
    const direction = unit.slice();
    for (const earlier of kept) {
      const along = dot(direction, earlier.direction);
      for (let i = 0; i < direction.length; i++) direction[i] -= along * earlier.direction[i];
    }
    const share = 1 - dot(direction, direction);
    if (share > COLLINEAR_SHARE) {
      // Back-substitution gives the regression on the earlier columns, and so those that take part.
      const weights = new Float64Array(kept.length);
      const rest = unit.slice();
      for (let k = kept.length - 1; k >= 0; k--) {
        weights[k] = dot(rest, kept[k].direction) / dot(kept[k].unit, kept[k].direction);
        for (let i = 0; i < rest.length; i++) rest[i] -= weights[k] * kept[k].unit[i];
      }
      yield {
        column,
        share,
        partners: kept.filter((_, k) => Math.abs(weights[k]) > 0.05).map((each) => each.column),
      };
    } else {
      normalise(direction);
      kept.push({ column, unit, direction });
    }
  }
}

function normalise(values: Float64Array): void {
  const length = Math.sqrt(dot(values, values));
  for (let i = 0; i < values.length; i++) values[i] /= length;
}

function* adviseOnColumns(
  what: string,
  matrices: readonly Matrix[],
  design: DesignDefinition,
): Generator<string> {
  const { columns, scaling } = design;
  const intercept = findIntercept(matrices);
  for (const [k, name] of columns.entries()) {
    const { mean, sd } = moments(...matrices.map((matrix) => columnOf(matrix, k)));
    const column = `${what}: column ${quote(name)}`;
    if (sd === 0) {
      if (k !== intercept)
        yield `${column} is constant, so its effect cannot be told from an intercept. Leave it out.`;
    } else if (
      Math.abs(mean + (scaling ? scaling.centres[k] / scaling.scales[k] : 0)) >
      LARGEST_MEAN_IN_SDS * sd
    ) {
      yield (
        `${column} varies very little for its size, so the reported intercept loses digits. ` +
        'Subtract its mean.'
      );
    } else if (sd > FAR_FROM_ONE || (!scaling && Math.abs(mean) > FAR_FROM_ONE)) {
      yield (
        `${column} has mean ${rounded(mean)} and sd ${rounded(sd)}, ` +
        'but the default priors expect values of about 1. Scale it.'
      );
    }
  }
  const [matrix] = matrices;
  if (matrix.columns >= matrix.rows && matrix.columns > 1) {
    yield (
      `${what} has ${counted(matrix.columns, 'column')} for ${counted(matrix.rows, 'row')}, ` +
      'so the data cannot separate their effects. Use fewer.'
    );
    return;
  }
  if (matrix.rows * matrix.columns ** 2 > COLLINEARITY_WORK) return;
  countCells((matrix.rows * matrix.columns ** 2) / PRODUCTS_PER_CELL);
  for (const { column, partners, share } of collinearColumns(matrix, intercept >= 0)) {
    const how = share > 1 - 1e-10 ? 'is collinear' : `is nearly collinear (R² = ${rounded(share)})`;
    yield (
      `${what}: column ${quote(columns[column])} ${how} with ${listNames(partners.map((k) => columns[k]))}, ` +
      'so their effects cannot be told apart. Leave one out, ' +
      'or centre a covariate before taking its powers and products.'
    );
  }
}

function* adviseOnFactors(what: string, row: string, { source }: DesignDefinition): Generator<string> {
  if (source?.tables.length !== 1) return;
  const table = Table.fromData(source.tables[0]);
  for (const { name } of source.recipe.sources.filter(({ levels }) => levels)) {
    const { levels, codes } = groupingOf(table.labels(name));
    const counts = new Int32Array(levels.length);
    for (const code of codes) counts[code]++;
    const single = levels.filter((_, level) => counts[level] === 1);
    if (single.length === 0) continue;
    yield (
      `${what}: factor ${quote(name)} has only one ${row} at ` +
      `${single.length === 1 ? 'level' : 'each of the levels'} ` +
      `${listNames(single)}. Check the spelling, or merge rare levels.`
    );
  }
}

function* adviseOnDesign(
  what: string,
  row: string,
  matrices: readonly (Matrix | undefined)[],
  design?: DesignDefinition,
): Generator<string> {
  if (!design) return;
  yield* adviseOnColumns(
    what,
    matrices.filter((matrix) => matrix !== undefined),
    design,
  );
  yield* adviseOnFactors(what, row, design);
}

function* adviseOnResponsesAsCovariates({ species, covariates, levels }: ModelDefinition): Generator<string> {
  const used = new Set([
    ...(covariates.source?.recipe.sources ?? []).map(({ name }) => name),
    ...levels.flatMap(({ name, coordinates = [] }) => [name, ...coordinates]),
  ]);
  for (const name of species) if (used.has(name)) yield doubtOfCovariate(name);
}

export function advise(definition: ModelDefinition): string[] {
  const { spec } = definition;
  const { designs, prior, reducedRank } = spec.fixed;
  return [
    ...adviseOnResponsesAsCovariates(definition),
    ...adviseOnSpecies(definition),
    ...adviseOnDesign(wordingOf(definition).covariates, 'site', designs, definition.covariates),
    ...adviseOnDesign(
      'detection.formula',
      'visit',
      spec.detection?.fixed.designs ?? [],
      definition.detection?.covariates,
    ),
    ...(prior.kind === 'hierarchical'
      ? adviseOnDesign(wordingOf(definition).traits, 'species', [prior.traits], definition.traits)
      : []),
    // Many correlated columns are what reduced rank is for, so only its factors are looked at.
    ...(reducedRank && definition.reducedRank ? adviseOnFactors('XRRR', 'site', definition.reducedRank) : []),
    ...regressionsOf(spec).flatMap(({ table, matrix, covariates }) => [
      ...adviseOnDesign(table, 'site', [matrix], definition[covariates]),
    ]),
    ...definition.levels.flatMap(({ name, covariates: columns }, r) => [
      ...adviseOnDesign(
        `ranLevels.${name}.xData`,
        'unit',
        [spec.levels[r].covariates],
        columns && { columns, terms: [] },
      ),
    ]),
  ];
}
