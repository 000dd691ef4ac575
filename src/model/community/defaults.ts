// Where community()'s defaults differ from those of hmsc(). The user's `priors` replace them key by key.
import type { Findings } from '../../output/findings';
import type { Table } from '../../table';
import { type Family, hasKappa, hasZi, POOLED } from '../hmsc/families';
import type { Arguments, LevelArguments, PriorArguments } from '../hmsc/options';
import { firmSigmaShapes } from './sparse-species';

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

/**
 * A level with many factors can stand in for sigma, so the data may say nothing against a scale of 0, where the
 * chains stall. The inverse gamma keeps it away.
 */
const SHARED_SCALES = { sigma: 'inv_gamma(2, 0.5)', kappa: 'lognormal(1, 1.5)', zi: 'lognormal(-2, 1.5)' };

function pooledSigma(families: readonly Family[], Y: Table, findings: Findings): PriorArguments {
  const isNormal = families.map(({ name, estimatesSigma }) => name === 'normal' && estimatesSigma);
  const firm = firmSigmaShapes(Y, isNormal, findings);
  const shapes = firm.map((shape) => shape ?? POOLED.aSigma);
  return {
    sigmaScale: SHARED_SCALES.sigma,
    ...(firm.some((shape) => shape !== undefined) && { aSigma: shapes, bSigma: shapes }),
  };
}

/** A prior that the user gives for a family's parameter is meant as it stands, and so is not pooled unasked. */
export function modelDefaults(
  families: readonly Family[],
  Y: Table,
  findings: Findings,
  given: PriorArguments = {},
): Pick<Arguments, 'YScale' | 'priors'> {
  const poolsSigma =
    families.some(({ estimatesSigma }) => estimatesSigma) && (given.aSigma ?? given.bSigma) === undefined;
  return {
    YScale: 'priors',
    priors: {
      ...NICHE_PRIORS,
      ...(poolsSigma && pooledSigma(families, Y, findings)),
      ...(families.some(hasKappa) && given.kappa === undefined && { kappaScale: SHARED_SCALES.kappa }),
      ...(families.some(hasZi) && given.zi === undefined && { ziScale: SHARED_SCALES.zi }),
    },
  };
}
