// Where community()'s defaults differ from those of hmsc(). The user's `priors` replace them key by key.
import { byParameter, isNoise, POOLED_PARAMETERS } from '../../families';
import type { Findings } from '../../output/findings';
import type { Table } from '../../table';
import { type ChosenFamily, ownPriorKeys } from '../hmsc/families';
import type { Arguments, LevelArguments, PriorArguments } from '../hmsc/options';
import { coverPriors } from './cover-priors';
import type { CommunityArguments } from './options';
import { sparseSpeciesPriors } from './sparse-species';

/** gp() takes the exact process up to this many distinct places, and the nearest-neighbour one beyond. */
export const MOST_PLACES_FOR_FULL = 150;

export const LEVEL_DEFAULTS: LevelArguments = { prior: 'exchangeable', nu: 30, factorNu: 2 };

/**
 * docs/priors.md says what each does. They act on standardised covariates, traits and normal responses. The mean
 * intercept is all but free, since large counts or an offset such as log(reads) put it far from 0.
 */
const NICHE_PRIORS: PriorArguments = {
  UGamma: { intercept: 20 ** 2, slopes: 2.5 ** 2 },
  V0: { intercept: 4, slopes: 1 },
};

/** A prior that the user gives for a family's parameter is meant as it stands, and so is not pooled unasked. */
export function modelDefaults(
  families: readonly ChosenFamily[],
  Y: Table,
  findings: Findings,
  {
    priors: given = {},
    percent,
    residual = true,
  }: Pick<CommunityArguments, 'priors' | 'percent' | 'residual'>,
): Pick<Arguments, 'YScale' | 'priors'> {
  const ofCover = residual && given.phiScale === undefined ? coverPriors(families, Y, percent) : {};
  const stated = { ...ofCover, ...given };
  const pooled = POOLED_PARAMETERS.filter(
    (parameter) =>
      families.some(({ estimated }) => estimated.includes(parameter)) &&
      ownPriorKeys(parameter).every((key) => stated[key] === undefined),
  );
  return {
    YScale: 'priors',
    priors: {
      ...NICHE_PRIORS,
      ...ofCover,
      ...byParameter(pooled, 'Scale', (each) => each.pooled.scale),
      ...(pooled.some(isNoise) && sparseSpeciesPriors(families, Y, findings)),
    },
  };
}
