// The fitted sites as if some of their random effects were unknown, which integrates those effects out.
import type { ModelDefinition } from '../model/definition';
import { randomEffects } from '../model/definition/random-effects';
import { fittedSites, type NewSites, type NewUnits } from '../model/new-sites/matrices';

/** `isRenewed` takes an index into `randomEffects`. New units are independent, also at a spatial level. */
export function withNewUnits(definition: ModelDefinition, isRenewed: (effect: number) => boolean): NewSites {
  const effects = randomEffects(definition);
  const sites = fittedSites(definition);
  const renewed = (units: NewUnits, r: number): NewUnits => {
    if (!isRenewed(r)) return units;
    const { units: names, spec } = effects[r];
    const unitOfSite = units.unitOfSite.map((unit) => unit + names.length);
    return { ...units, unitOfSite, names, covariates: spec?.covariates };
  };
  return {
    ...sites,
    levels: sites.levels.map(renewed),
    groups: sites.groups && renewed(sites.groups, sites.levels.length),
  };
}
