// A typical unit of a spatial level. A field with a long range can lie far from 0 over a whole survey, with the
// intercept making up for it. So the typical unit has the field's mean over the fitted units, draw by draw.
import type { NewSites } from '../model/new-sites/matrices';
import { type Pausable, repeat } from '../work/turns';
import type { Posterior } from './posterior';

interface Request {
  readonly parameters: object;
  readonly sites: { readonly units: readonly object[] };
}

/** Puts the sites at that unit, at each spatial level where all of them are new and have no place. */
export function* atSurveyMeans(posterior: Posterior, sites: NewSites, request: Request): Pausable<Request> {
  const effects = [...(request.parameters as { effects: readonly object[] }).effects];
  const units = [...request.sites.units];
  for (const [r, level] of posterior.definition.spec.levels.entries()) {
    const { unitOfSite, coordinates, distances } = sites.levels[r];
    const isPlaced =
      (coordinates ?? distances) !== undefined || unitOfSite.some((unit) => unit < level.units);
    const scores = level.space && !level.covariates && !isPlaced && (yield* posterior.quantity(`Eta.${r}`));
    if (!scores) continue;
    const means = new Float32Array(scores.length / level.units);
    yield* repeat(means.length, level.units, (at) => {
      const own = scores.subarray(at * level.units, (at + 1) * level.units);
      means[at] = own.reduce((sum, score) => sum + score, 0) / level.units;
    });
    effects[r] = { ...effects[r], units: 1, scores: means, space: undefined };
    units[r] = { ...units[r], unitOfSite: new Int32Array(unitOfSite.length), keys: new Float64Array() };
  }
  return { ...request, parameters: { ...request.parameters, effects }, sites: { ...request.sites, units } };
}
