// Splits a model into the sites that a fold is fitted to and those that it predicts.
import { regressionsOf } from '../families';
import { columnOf, type Matrix, zeros } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { fittedSites, type NewSites, type NewUnits } from '../model/new-sites/matrices';
import type { FamilyDesigns, LevelSpec, Spec } from '../spec/spec';
import { listOf, type Pausable, repeat } from '../work/turns';

export interface Holdout {
  readonly training: ModelDefinition;
  readonly sites: NewSites;
  /** The same for every fold: covariates from all over the survey, each at a unit of which nothing is known. */
  readonly reference: NewSites;
}

const MOST_REFERENCE_SITES = 200;

/** At most `most` of the indices below `count`, evenly spaced. */
export function spread(count: number, most: number): number[] {
  const length = Math.min(count, most);
  return Array.from({ length }, (_, at) => Math.floor((at * count) / length));
}

/** Of all columns, unless some are given. */
export function* rowsAt(
  matrix: Matrix,
  rows: readonly number[],
  columns?: readonly number[],
): Pausable<Matrix> {
  const result = zeros(rows.length, columns?.length ?? matrix.columns);
  yield* repeat(result.columns, 4 * rows.length, (k) => {
    const [from, to] = [columnOf(matrix, columns?.[k] ?? k), columnOf(result, k)];
    for (let at = 0; at < rows.length; at++) to[at] = from[rows[at]];
  });
  return result;
}

function* rowsIfAny(
  matrix: Matrix | undefined,
  rows: readonly number[],
  columns?: readonly number[],
): Pausable<Matrix | undefined> {
  return matrix && (yield* rowsAt(matrix, rows, columns));
}

function* rowsOfEach(matrices: readonly Matrix[], rows: readonly number[]): Pausable<Matrix[]> {
  const result: Matrix[] = [];
  for (const matrix of matrices) result.push(yield* rowsAt(matrix, rows));
  return result;
}

function namesAt(names: readonly string[], indices: readonly number[]): Pausable<string[]> {
  return listOf(indices.length, 16, (at) => names[indices[at]]);
}

/** The units that keep a site in the fold's fit, and those that only held-out sites have, which are new to it. */
interface UnitSplit {
  readonly kept: readonly number[];
  readonly keptNames: readonly string[];
  readonly ofTraining: Int32Array;
  readonly heldOut: NewUnits;
  readonly reference: NewUnits;
}

type Rows = Readonly<Record<'training' | 'heldOut' | 'reference', readonly number[]>>;

function* splitUnits(
  unitOfSite: Int32Array,
  names: readonly string[],
  rows: Rows,
  level?: LevelSpec,
): Pausable<UnitSplit> {
  const renumbered = new Int32Array(names.length).fill(-1);
  let count = 0;
  function* number(sites: readonly number[]): Pausable<[added: number[], ofSites: Int32Array]> {
    const added: number[] = [];
    const ofSites = new Int32Array(sites.length);
    yield* repeat(sites.length, 16, (at) => {
      const unit = unitOfSite[sites[at]];
      if (renumbered[unit] < 0) {
        renumbered[unit] = count++;
        added.push(unit);
      }
      ofSites[at] = renumbered[unit];
    });
    return [added, ofSites];
  }
  const [kept, ofTraining] = yield* number(rows.training);
  const [unseen, ofHeldOut] = yield* number(rows.heldOut);
  return {
    kept,
    keptNames: yield* namesAt(names, kept),
    ofTraining,
    heldOut: {
      unitOfSite: ofHeldOut,
      names: yield* namesAt(names, unseen),
      coordinates: yield* rowsIfAny(level?.space?.coordinates, unseen),
      distances: yield* rowsIfAny(level?.space?.distances, unseen, kept),
      covariates: yield* rowsIfAny(level?.covariates, unseen),
    },
    reference: {
      unitOfSite: Int32Array.from(rows.reference, (_, at) => kept.length + at),
      names: rows.reference.map((site) => `reference ${site}`),
      covariates: yield* rowsIfAny(
        level?.covariates,
        rows.reference.map((site) => unitOfSite[site]),
      ),
    },
  };
}

function* trainingLevel(level: LevelSpec, { kept, ofTraining }: UnitSplit): Pausable<LevelSpec> {
  const { space } = level;
  return {
    ...level,
    units: kept.length,
    unitOfSite: ofTraining,
    covariates: yield* rowsIfAny(level.covariates, kept),
    space: space && {
      ...space,
      coordinates: yield* rowsIfAny(space.coordinates, kept),
      distances: yield* rowsIfAny(space.distances, kept, kept),
    },
  };
}

type SiteRows = Pick<NewSites, 'offset' | keyof FamilyDesigns | 'trials'>;

/** The fields with a row per site that a spec and new sites have in common. */
function* siteRows(from: SiteRows, sites: number, rows: readonly number[]): Pausable<SiteRows> {
  const trials = from.trials && { rows: sites, columns: from.trials.length / sites, values: from.trials };
  const designs: Partial<Record<keyof FamilyDesigns, Matrix>> = {};
  for (const { design, matrix } of regressionsOf(from)) designs[design] = yield* rowsAt(matrix, rows);
  return {
    offset: yield* rowsIfAny(from.offset, rows),
    ...designs,
    trials: (yield* rowsIfAny(trials, rows))?.values,
  };
}

function* trainingSpec(
  spec: Spec,
  rows: readonly number[],
  splits: UnitSplit[],
  groups?: UnitSplit,
): Pausable<Spec> {
  const { fixed, siteIntercept, communityEffect, start } = spec;
  const grouping = groups && { groups: groups.kept.length, groupOfSite: groups.ofTraining };
  const levels: LevelSpec[] = [];
  for (const [r, level] of spec.levels.entries()) levels.push(yield* trainingLevel(level, splits[r]));
  return {
    ...spec,
    ...(yield* siteRows(spec, spec.responses.rows, rows)),
    responses: yield* rowsAt(spec.responses, rows),
    fixed: {
      ...fixed,
      designs: yield* rowsOfEach(fixed.designs, rows),
      reducedRank: fixed.reducedRank && {
        ...fixed.reducedRank,
        design: yield* rowsAt(fixed.reducedRank.design, rows),
      },
    },
    levels,
    siteIntercept: siteIntercept && { ...siteIntercept, ...grouping },
    communityEffect: communityEffect && { ...communityEffect, ...grouping },
    start: start && {
      ...start,
      communityEffects: yield* rowsIfAny(start.communityEffects, groups?.kept ?? []),
    },
  };
}

/** Scalings, bases, knots and priors stay those of the whole model, so that each fold fits the same one. */
export function* holdOut(definition: ModelDefinition, heldOut: readonly number[]): Pausable<Holdout> {
  const { spec, siteGroups, sites } = definition;
  const isHeldOut = new Uint8Array(sites.length);
  yield* repeat(heldOut.length, 4, (at) => (isHeldOut[heldOut[at]] = 1));
  const training: number[] = [];
  yield* repeat(sites.length, 16, (site) => isHeldOut[site] || training.push(site));
  const rows = { training, heldOut, reference: spread(sites.length, MOST_REFERENCE_SITES) };
  const all = fittedSites(definition);
  const levels: UnitSplit[] = [];
  for (const [r, level] of spec.levels.entries())
    levels.push(yield* splitUnits(level.unitOfSite, definition.levels[r].units, rows, level));
  const groups =
    all.groups && siteGroups && (yield* splitUnits(all.groups.unitOfSite, siteGroups.labels, rows));
  function* sitesOf(part: 'heldOut' | 'reference'): Pausable<NewSites> {
    return {
      ...(yield* siteRows(all, all.sites.length, rows[part])),
      sites: yield* namesAt(sites, rows[part]),
      designs: yield* rowsOfEach(all.designs, rows[part]),
      reducedRank: yield* rowsIfAny(all.reducedRank, rows[part]),
      levels: levels.map((split) => split[part]),
      groups: groups?.[part],
    };
  }
  return {
    training: {
      ...definition,
      spec: yield* trainingSpec(spec, training, levels, groups),
      sites: yield* namesAt(sites, training),
      levels: definition.levels.map((level, r) => ({ ...level, units: levels[r].keptNames })),
      siteGroups: siteGroups && groups && { ...siteGroups, labels: groups.keptNames },
      studyDesign: undefined,
      warnings: [],
    },
    sites: yield* sitesOf('heldOut'),
    reference: yield* sitesOf('reference'),
  };
}
