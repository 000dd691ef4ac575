// How many exchangeable factors a level gets if `nf` is not given. Too few make modes; too many only cost time.
import type { SpeciesSpec } from '../../spec/spec';

export interface LevelSize {
  readonly species: readonly SpeciesSpec[];
  readonly sites: number;
  /** Those that have a site. It equals `sites` for a level with a unit per site. */
  readonly units: number;
  readonly isSpatial: boolean;
}

const LEAST = 8;
/** A presence tells less than a count or a measurement, so fewer factors can be told apart. */
const PER_FOURTH_ROOT = { presences: 0.75, other: 1 };

/** More cells show more factors, though slowly: 8 for 70 × 35 presences, and 18 for 1,666 × 215. */
export function defaultFactorCount({ species, sites, units }: LevelSize): number {
  const isPresence = ({ family, usesTrials }: SpeciesSpec): boolean =>
    family === 'probit' || (family === 'binomial' && !usesTrials);
  const rate = species.every(isPresence) ? PER_FOURTH_ROOT.presences : PER_FOURTH_ROOT.other;
  const wanted = Math.max(LEAST, Math.round(rate * (sites * species.length) ** 0.25));
  return Math.min(species.length, units, wanted);
}
