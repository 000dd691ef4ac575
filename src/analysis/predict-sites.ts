// The core's operation `predict`, for sites that are already matrices.
import { requireMemory } from '../fit/memory';
import type { Matrix } from '../matrix';
import type { NewSites } from '../model/new-sites/matrices';
import { call } from '../native';
import { requireBlock } from '../native/allocator';
import { InputError } from '../support/errors';
import { quote } from '../text';
import { inTurns, repeat } from '../work/turns';
import type { AnalysisOptions } from './options';
import type { Placement, Posterior } from './posterior';
import { atSurveyMeans } from './survey-mean';

export interface Wanted extends Placement {
  readonly kinds: readonly ('linear' | 'expected' | 'presence' | 'whenPresent' | 'occupied' | 'response')[];
  /** The number of a class, whose probability then stands in for every kind. */
  readonly class?: number;
  readonly probabilities?: readonly number[];
  readonly keepDraws?: boolean;
  /** For occupancy: predicts whether the sites' visits find a species, and not whether it is there. */
  readonly withVisits?: boolean;
  /** Lets a mean overflow, where the caller reports the median. */
  readonly allowsInfiniteMean?: boolean;
  /** Species × traits. Adds the columns richness, total, and one per trait. */
  readonly traits?: Matrix;
}

/** A site's columns are the species for each kind in turn, then those of the community. */
export interface Predicted {
  readonly width: number;
  /** [site, column] */
  readonly mean: Float64Array;
  /** The same for each probability. */
  readonly quantiles: readonly Float64Array[];
  /** [draw, site, column], or empty. */
  readonly draws: Float64Array;
}

export async function predictSites(
  posterior: Posterior,
  sites: NewSites,
  {
    kinds,
    probabilities = [],
    keepDraws = false,
    allowsInfiniteMean = false,
    traits,
    withVisits,
    ...placement
  }: Wanted,
  options: AnalysisOptions,
): Promise<Predicted> {
  const { species } = posterior.definition;
  const width = kinds.length * species.length + (traits ? 2 + traits.columns : 0);
  const cells = sites.sites.length * width;
  const keptDraws = keepDraws ? posterior.draws : 0;
  const remedy = 'Use predictFile, which takes the sites a block at a time, or lower maxDraws.';
  requireBlock(8 * cells * Math.max(1, probabilities.length, keptDraws), 'This prediction', remedy);
  requireMemory(16 * cells * (1 + probabilities.length + keptDraws), 'This prediction', remedy);
  const sharesVariates = !keepDraws && !kinds.includes('response');
  if (kinds.includes('occupied') && !sites.visits) {
    throw new InputError(
      'type "occupied" is for the fitted sites, whose visits it rests on. For other sites, use the type "occupancy".',
    );
  }
  const visits = withVisits || kinds.includes('occupied') ? sites.visits : undefined;
  const asked = await inTurns(
    posterior.request({ ...sites, visits }, { ...placement, sharesVariates }),
    options.signal,
  );
  const request = placement.isTypical
    ? await inTurns(atSurveyMeans(posterior, sites, asked), options.signal)
    : asked;
  const { mean, quantiles, draws } = await call<Record<'mean' | 'quantiles' | 'draws', Float64Array>>(
    'predict',
    {
      ...request,
      kinds,
      class: placement.class,
      keepDraws,
      traits,
      probabilities: Float64Array.from(probabilities),
    },
    options,
  );
  const refuseOverflow = (at: number): void => {
    if (Number.isFinite(mean[at]) || (allowsInfiniteMean && mean[at] === Infinity)) return;
    throw new InputError(
      `The prediction for ${quote(species[(at % width) % species.length])} at the site ` +
        `${quote(sites.sites[Math.floor(at / width)])} is too large to hold. ` +
        'Check that its covariates are in the units of the fit, and near the range that the fit has seen. ' +
        'If they are, ask for the median.',
    );
  };
  await inTurns(repeat(mean.length, 2, refuseOverflow), options.signal);
  return {
    width,
    mean,
    draws,
    quantiles: probabilities.map((_, q) => quantiles.subarray(q * cells, (q + 1) * cells)),
  };
}
