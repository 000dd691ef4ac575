// Shares of the variance that each part of the linear predictor has over the surveyed sites.
import type { FittedModel } from '../fit/fitted-model';
import { requireMemory } from '../fit/memory';
import { runSliced } from '../fit/steps';
import { randomEffects } from '../model/definition/random-effects';
import { fittedSites } from '../model/new-sites/matrices';
import { call } from '../native';
import { inTurns, repeat } from '../work/turns';
import { latentNoise } from './latent-noise';
import { type AnalysisOptions, drawsOverCells } from './options';
import { Posterior } from './posterior';

interface Wanted extends AnalysisOptions {
  readonly unexplained: boolean;
  readonly bySite: boolean;
}

/**
 * `parts` holds the groups, all covariates together, and the rest. The groups overlap, so they divide the variance
 * of all covariates among them in proportion to their own. Gives nothing if nothing varies.
 */
function sharesOf(parts: readonly number[], groups: number): number[] | undefined {
  const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
  const [alone, total] = [sum(parts.slice(0, groups)), sum(parts.slice(groups))];
  if (!(total > 0)) return undefined;
  const ofGroups = parts.slice(0, groups).map((own) => (alone > 0 ? (own * parts[groups]) / alone : 0));
  return [...ofGroups, ...parts.slice(groups + 1)].map((variance) => variance / total);
}

/** `shares` is [species or site, component], and `byDraw` has each component's mean over species in each draw. */
export async function realisedShares(
  fit: FittedModel,
  grouping: { readonly groups: number; readonly groupOfColumn: Int32Array },
  { unexplained, bySite, ...options }: Wanted,
) {
  const { definition } = fit;
  const { signal, maxDraws = drawsOverCells(definition) } = options;
  const [species, sites] = [definition.species.length, definition.sites.length];
  const posterior = new Posterior(fit, { maxDraws });
  const { draws, chains } = posterior;
  const parts = grouping.groups + 1 + randomEffects(definition).length;
  const width = parts - 1 + Number(unexplained);
  requireMemory(24 * draws * parts * species, 'The variance partition', 'Lower maxDraws.');
  // A species counts at a site in the units that the priors gave it.
  const weights = new Float64Array(species).map(
    (_, j) => (definition.spec.standardisation?.scales[j] ?? 1) ** -2,
  );
  const request = await inTurns(posterior.request(fittedSites(definition)), signal);
  const found = await call<Record<'variances' | 'bySite', Float64Array>>(
    'realisedVariance',
    { ...request, ...grouping, speciesWeights: bySite ? weights : undefined },
    options,
  );
  const noise = unexplained ? (await runSliced(latentNoise(posterior), options)).variances : undefined;

  const shares = new Float64Array((bySite ? sites : species) * width);
  const byDraw = Array.from({ length: width }, () => new Float64Array(draws));
  const addSpecies = (j: number): void => {
    let counted = 0;
    const sums = new Float64Array(width);
    for (let draw = 0; draw < draws; draw++) {
      const own = Array.from(
        { length: parts },
        (_, part) => found.variances[(draw * parts + part) * species + j],
      );
      const each = sharesOf(noise ? [...own, noise[draw * species + j]] : own, grouping.groups);
      counted += Number(each !== undefined);
      each?.forEach((share, k) => {
        sums[k] += share;
        byDraw[k][draw] += share / species;
      });
    }
    if (counted > 0) sums.forEach((sum, k) => (shares[j * width + k] = sum / counted));
  };
  const siteNoise = noise
    ? [noise.reduce((sum, each, at) => sum + (weights[at % species] * each) / draws, 0)]
    : [];
  const addSite = (site: number): void => {
    const own = [...found.bySite.subarray(site * parts, (site + 1) * parts), ...siteNoise];
    shares.set(sharesOf(own, grouping.groups) ?? [], site * width);
  };
  await inTurns(bySite ? repeat(sites, 256, addSite) : repeat(species, 256 * draws, addSpecies), signal);
  return { shares, byDraw, chains };
}
