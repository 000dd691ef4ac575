// How many exchangeable factors a level gets if `nf` is not given. Too few make modes; too many only cost time.
import type { SpeciesSpec } from '../../spec/spec';

export interface LevelSize {
  readonly species: readonly SpeciesSpec[];
  readonly sites: number;
  /** Those that have a site. It equals `sites` for a level with a unit per site. */
  readonly units: number;
  readonly isSpatial: boolean;
}

const MOST_BY_DEFAULT = 16;

export function defaultFactorCount({ species, units }: LevelSize): number {
  return Math.min(species.length, units, MOST_BY_DEFAULT);
}
