// Splits a model into the sites that a fold is fitted to and those that it predicts.
import type { ModelDefinition } from '../model/definition';
import { cellOf, matrixOf } from '../model/matrix';
import { fittedSites, type NewSites, type NewUnits } from '../model/new-sites';
import type { LevelSpec, Matrix, Spec } from '../spec/spec';

export function rowsAt(matrix: Matrix, rows: readonly number[]): Matrix {
  return matrixOf(rows.length, matrix.columns, (i, k) => cellOf(matrix, rows[i], k));
}

function rowsIfAny(matrix: Matrix | undefined, rows: readonly number[]): Matrix | undefined {
  return matrix && rowsAt(matrix, rows);
}

function between(distances: Matrix | undefined, from: readonly number[], to: readonly number[]) {
  return distances && matrixOf(from.length, to.length, (a, b) => cellOf(distances, from[a], to[b]));
}

/** The units that keep a site in the fold's fit, and those that only held-out sites have, which are new to it. */
class UnitSplit {
  readonly kept: number[];
  readonly unseen: number[];
  readonly ofTraining: Int32Array;
  readonly ofHeldOut: Int32Array;

  constructor(unitOfSite: Int32Array, training: readonly number[], heldOut: readonly number[]) {
    const kept = new Set(training.map((site) => unitOfSite[site]));
    this.kept = [...kept];
    this.unseen = [...new Set(heldOut.map((site) => unitOfSite[site]))].filter((unit) => !kept.has(unit));
    const renumbered = new Map([...this.kept, ...this.unseen].map((unit, index) => [unit, index]));
    const unitOf = (site: number) => renumbered.get(unitOfSite[site]) ?? 0;
    this.ofTraining = Int32Array.from(training, unitOf);
    this.ofHeldOut = Int32Array.from(heldOut, unitOf);
  }

  keptOf(names: readonly string[]): string[] {
    return this.kept.map((unit) => names[unit]);
  }

  trainingLevel(level: LevelSpec): LevelSpec {
    const { space } = level;
    return {
      ...level,
      units: this.kept.length,
      unitOfSite: this.ofTraining,
      covariates: rowsIfAny(level.covariates, this.kept),
      space: space && {
        ...space,
        coordinates: rowsIfAny(space.coordinates, this.kept),
        distances: between(space.distances, this.kept, this.kept),
      },
    };
  }

  heldOutUnits(names: readonly string[], level?: LevelSpec): NewUnits {
    return {
      unitOfSite: this.ofHeldOut,
      names: this.unseen.map((unit) => names[unit]),
      coordinates: rowsIfAny(level?.space?.coordinates, this.unseen),
      distances: between(level?.space?.distances, this.unseen, this.kept),
      covariates: rowsIfAny(level?.covariates, this.unseen),
    };
  }
}

/** The fields with a row per site that a spec and new sites have in common. */
function siteRows(from: Spec | NewSites, rows: readonly number[]) {
  const { trials } = from;
  return {
    offset: rowsIfAny(from.offset, rows),
    dispersionDesign: rowsIfAny(from.dispersionDesign, rows),
    zeroInflationDesign: rowsIfAny(from.zeroInflationDesign, rows),
    trials: trials && Float64Array.from(rows, (site) => trials[site]),
  };
}

function trainingSpec(spec: Spec, rows: readonly number[], levels: UnitSplit[], groups?: UnitSplit): Spec {
  const { fixed, siteIntercept, communityEffect, start } = spec;
  const grouping = groups && { groups: groups.kept.length, groupOfSite: groups.ofTraining };
  return {
    ...spec,
    ...siteRows(spec, rows),
    responses: rowsAt(spec.responses, rows),
    fixed: {
      ...fixed,
      designs: fixed.designs.map((design) => rowsAt(design, rows)),
      reducedRank: fixed.reducedRank && {
        ...fixed.reducedRank,
        design: rowsAt(fixed.reducedRank.design, rows),
      },
    },
    levels: spec.levels.map((level, r) => levels[r].trainingLevel(level)),
    siteIntercept: siteIntercept && { ...siteIntercept, ...grouping },
    communityEffect: communityEffect && { ...communityEffect, ...grouping },
    start: start && { ...start, communityEffects: rowsIfAny(start.communityEffects, groups?.kept ?? []) },
  };
}

/** Scalings, bases, knots and priors stay those of the whole model, so that each fold fits the same one. */
export function holdOut(
  definition: ModelDefinition,
  heldOut: readonly number[],
): { training: ModelDefinition; sites: NewSites } {
  const { spec, siteGroups } = definition;
  const isHeldOut = new Set(heldOut);
  const rows = [...definition.sites.keys()].filter((site) => !isHeldOut.has(site));
  const all = fittedSites(definition);
  const levels = all.levels.map(({ unitOfSite }) => new UnitSplit(unitOfSite, rows, heldOut));
  const groups = all.groups && new UnitSplit(all.groups.unitOfSite, rows, heldOut);
  return {
    training: {
      ...definition,
      spec: trainingSpec(spec, rows, levels, groups),
      sites: rows.map((site) => definition.sites[site]),
      levels: definition.levels.map((level, r) => ({ ...level, units: levels[r].keptOf(level.units) })),
      siteGroups: siteGroups && groups && { ...siteGroups, labels: groups.keptOf(siteGroups.labels) },
      studyDesign: undefined,
      warnings: [],
    },
    sites: {
      ...siteRows(all, heldOut),
      sites: heldOut.map((site) => definition.sites[site]),
      designs: all.designs.map((design) => rowsAt(design, heldOut)),
      reducedRank: rowsIfAny(all.reducedRank, heldOut),
      levels: levels.map((split, r) => split.heldOutUnits(definition.levels[r].units, spec.levels[r])),
      groups: siteGroups && groups?.heldOutUnits(siteGroups.labels),
    },
  };
}
