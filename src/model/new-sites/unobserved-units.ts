// A unit that the fit lists but has no data from is as good as new, and only as a new one can Yc inform it.
import { cellOf, type Matrix, matrixOf } from '../../matrix';
import { observedUnits } from '../../terms/level';
import type { ModelDefinition } from '../definition';
import { type RandomEffect, randomEffects } from '../definition/random-effects';
import type { NewSites, NewUnits } from './matrices';

function renewed(units: NewUnits, effect: RandomEffect, isObserved: Uint8Array): NewUnits {
  const fitted = effect.units.length;
  const known = units.names.length;
  const added = new Map<number, number>();
  const unitOfSite = units.unitOfSite.map((unit) => {
    if (unit >= fitted || isObserved[unit]) return unit;
    const index = added.get(unit) ?? fitted + known + added.size;
    added.set(unit, index);
    return index;
  });
  if (added.size === 0) return units;
  const rows = [...added.keys()];
  const extended = (given: Matrix | undefined, listed: Matrix | undefined) =>
    listed &&
    matrixOf(known + rows.length, listed.columns, (i, k) =>
      given && i < known ? cellOf(given, i, k) : cellOf(listed, rows[i - known], k),
    );
  return {
    unitOfSite,
    names: units.names.concat(rows.map((unit) => effect.units[unit])),
    coordinates: extended(units.coordinates, effect.spec?.space?.coordinates),
    distances: extended(units.distances, effect.spec?.space?.distances),
    covariates: extended(units.covariates, effect.spec?.covariates),
  };
}

/** The same sites, with such units among the new ones, at the places that the fit has for them. */
export function unobservedAsNew(definition: ModelDefinition, sites: NewSites): NewSites {
  const effects = randomEffects(definition);
  const renew = (units: NewUnits, r: number) =>
    renewed(
      units,
      effects[r],
      observedUnits(definition.spec, effects[r].units.length, effects[r].unitOfSite),
    );
  return {
    ...sites,
    levels: sites.levels.map(renew),
    groups: sites.groups && renew(sites.groups, sites.levels.length),
  };
}
