// How many exchangeable factors a level gets if `nf` is not given. Too few make modes; too many only cost time.
import { responseOf } from '../../families';
import type { SpeciesSpec } from '../../spec/spec';

export interface LevelSize {
  readonly species: readonly SpeciesSpec[];
  readonly sites: number;
  /** Those that have a site. It equals `sites` for a level with a unit per site. */
  readonly units: number;
  readonly isSpatial: boolean;
  /** How many levels the model has, this one included. */
  readonly levels: number;
  readonly hasSpace: boolean;
}

const LEAST = 8;
/** A presence tells less than a count or a measurement, so fewer factors can be told apart. */
const PER_FOURTH_ROOT = { presences: 0.75, other: 1 };
/** Each common species of cover or biomass wants a factor of the sites to itself, in place of its family's noise. */
const FOR_OWN_FACTORS = 1.75;
/** With nearly as many factors as units, the factors can stand in for the intercept, and mix slowly with it. */
const UNITS_PER_FACTOR = 2.5;

/** More cells show more factors, though slowly: 8 for 70 × 35 presences, and 18 for 1,666 × 215. */
export function defaultFactorCount({
  species,
  sites,
  units,
  isSpatial,
  levels,
  hasSpace,
}: LevelSize): number {
  const isPresence = ({ family, usesTrials }: SpeciesSpec): boolean =>
    family === 'probit' || (family === 'binomial' && !usesTrials);
  const rate = species.every(isPresence) ? PER_FOURTH_ROOT.presences : PER_FOURTH_ROOT.other;
  const forCells = rate * (sites * species.length) ** 0.25;
  // Other levels take their share of the patterns from the sites' own, and a spatial one takes most.
  const isResidual = units === sites && !isSpatial;
  const wantOwnFactors = species.map(responseOf).some(({ isCover, isAmount }) => isCover ?? isAmount);
  const ofResidual = wantOwnFactors ? FOR_OWN_FACTORS : 1 / Math.sqrt(hasSpace ? levels + 2 : levels);
  const wanted = Math.min(isResidual ? ofResidual * forCells : forCells, units / UNITS_PER_FACTOR);
  return Math.min(species.length, units, Math.max(LEAST, Math.round(wanted)));
}
