// Where community()'s defaults differ from those of hmsc(). The user's `priors` replace them key by key.
import type { Arguments, LevelArguments } from '../hmsc/options';

/** gp() takes the exact process up to this many distinct places, and the nearest-neighbour one beyond. */
export const MOST_PLACES_FOR_FULL = 150;

export const LEVEL_DEFAULTS: LevelArguments = { prior: 'exchangeable' };

/** `families` are those of the model, under the full names that hmsc() gives them. */
export function modelDefaults(families: ReadonlySet<string>): Pick<Arguments, 'YScale' | 'priors'> {
  return { YScale: families.has('normal'), priors: {} };
}
