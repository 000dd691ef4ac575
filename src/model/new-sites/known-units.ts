// Decides which units a fit knows, and numbers the others after them, for predictions and for folds alike. A unit that
// the model lists but the fit has no data from is as good as new, and only as a new one can Yc inform it.
import { cellOf, type Matrix, matrixOf } from '../../matrix';
import { randomTerms } from '../../terms';
import { observedUnits } from '../../terms/level';
import { listOf, type Pausable, repeat } from '../../work/turns';
import type { ModelDefinition } from '../definition';
import { randomEffects } from '../definition/random-effects';
import type { NewSites, NewUnits } from './matrices';

/** Numbers units from `first` on, in the order in which sites bring them. */
export class UnitNumbers<Key> {
  /** The first site of each unit. */
  readonly firstSites: number[] = [];
  readonly #indices = new Map<Key, number>();

  constructor(private readonly first = 0) {}

  firstSiteOf(key: Key): number | undefined {
    const index = this.#indices.get(key);
    return index === undefined ? undefined : this.firstSites[index];
  }

  /** A site without a key has a unit to itself. */
  numberOf(site: number, key: Key | undefined): number {
    const index = (key === undefined ? undefined : this.#indices.get(key)) ?? this.firstSites.push(site) - 1;
    if (key !== undefined) this.#indices.set(key, index);
    return this.first + index;
  }
}

/** A model that has only some of the sites of the whole one. */
export interface Fold {
  readonly definition: ModelDefinition;
  /** By random effect, the whole model's number for each of the fold's units. */
  readonly kept: readonly (readonly number[])[];
}

function stacked(upper: Matrix | undefined, lower: Matrix | undefined): Matrix | undefined {
  if (!upper || !lower) return lower;
  return matrixOf(upper.rows + lower.rows, lower.columns, (i, k) =>
    i < upper.rows ? cellOf(upper, i, k) : cellOf(lower, i - upper.rows, k),
  );
}

function* sortedUnits(whole: ModelDefinition, r: number, given: NewUnits, fold?: Fold): Pausable<NewUnits> {
  const { units: listed } = randomEffects(whole)[r];
  const { spec } = fold?.definition ?? whole;
  const kept = fold?.kept[r] ?? [...listed.keys()];
  const isObserved = observedUnits(spec, kept.length, randomTerms(spec)[r].unitOfSite);
  const known = new Int32Array(listed.length).fill(-1);
  kept.forEach((unit, own) => isObserved[own] && (known[unit] = own));

  const numbers = new UnitNumbers<number>(kept.length + given.names.length);
  const unitOfSite = new Int32Array(given.unitOfSite.length);
  yield* repeat(unitOfSite.length, 16, (site) => {
    const unit = given.unitOfSite[site];
    if (unit >= listed.length) unitOfSite[site] = kept.length + unit - listed.length;
    else unitOfSite[site] = known[unit] >= 0 ? known[unit] : numbers.numberOf(site, unit);
  });
  const renewed = numbers.firstSites.map((site) => given.unitOfSite[site]);
  if (renewed.length === 0) return { ...given, unitOfSite };
  const term = randomTerms(whole.spec)[r];
  const values = term.asNew && (yield* term.asNew(renewed, kept));
  return {
    unitOfSite,
    names: given.names.concat(yield* listOf(renewed.length, 16, (at) => listed[renewed[at]])),
    coordinates: stacked(given.coordinates, values?.coordinates),
    distances: stacked(given.distances, values?.distances),
    covariates: stacked(given.covariates, values?.covariates),
  };
}

/**
 * The same sites as the fit of the `whole` model sees them, or that of its `fold`. The units that it has no data from
 * are among the new ones, at the places that the model has for them.
 */
export function* unobservedAsNew(whole: ModelDefinition, sites: NewSites, fold?: Fold): Pausable<NewSites> {
  const levels: NewUnits[] = [];
  for (const [r, units] of sites.levels.entries()) levels.push(yield* sortedUnits(whole, r, units, fold));
  const groups = sites.groups && (yield* sortedUnits(whole, levels.length, sites.groups, fold));
  return { ...sites, levels, groups };
}
