// Correlations between species: those that a level holds, and those that the covariates cause.
import { associate, type Associations, correlate, levelIndex } from '../fit/associations';
import type { FittedModel } from '../fit/fitted-model';
import { checked } from '../fit/request-rules';
import { requireDraws } from '../fit/selection';
import type { Steps } from '../fit/steps';
import { columnOf, moments, zeros } from '../matrix';
import type { ModelDefinition } from '../model/definition';
import { fittedSites } from '../model/new-sites/matrices';
import { InputError } from '../support/errors';
import { omegaLoadings } from '../terms/derived';
import { repeat } from '../work/turns';
import { latentNoise } from './latent-noise';
import { Posterior } from './posterior';

/** [draw, species]: the level's share of the variance of the whole latent residual. */
export function* levelShares(fit: FittedModel, level: string | undefined): Steps<Float32Array> {
  const index = levelIndex(fit.record, level);
  return (yield* latentNoise(new Posterior(fit, {}, { withScores: false }), index)).shares;
}

export function* associationsOf(fit: FittedModel, level: unknown, options: unknown): Steps<Associations> {
  const [name, given] = [checked.level(level), checked.associationOptions(options)];
  if (given.whole && given.x)
    throw new InputError('whole takes the mean over the units, and so has no use for x. Leave one out.');
  return yield* associate(fit.record, name, given, given.whole ? yield* levelShares(fit, name) : undefined);
}

/** One pair's correlation of the whole latent residual in each draw, chain after chain. */
export function* pairDraws(
  { record, definition }: FittedModel,
  level: string,
  [a, b]: readonly number[],
  shares: Float32Array,
): Steps<Float64Array> {
  const index = levelIndex(record, level);
  const [stored] = record.quantities.filter(({ name }) => name === `Lambda.${index}`);
  const { chains, shape } = yield* omegaLoadings(stored, definition.spec.levels[index].covariates);
  const [factors, , species] = shape;
  const values = new Float64Array(shares.length / species);
  const perChain = values.length / chains.length;
  yield* repeat(values.length, 16 * factors, (draw) => {
    const [own, first] = [chains[Math.floor(draw / perChain)], (draw % perChain) * factors * species];
    let [aa, bb, ab] = [0, 0, 0];
    for (let at = first; at < first + factors * species; at += species) {
      aa += own[at + a] ** 2;
      bb += own[at + b] ** 2;
      ab += own[at + a] * own[at + b];
    }
    values[draw] = ab * Math.sqrt((shares[draw * species + a] * shares[draw * species + b]) / (aa * bb)) || 0;
  });
  return values;
}

/** Why the model has no shared responses to give, if it has none. */
export function obstacleToSharedResponses({ covariates, spec }: ModelDefinition): string | undefined {
  if (spec.fixed.reducedRank)
    return 'Shared responses are not given for a model with reduced-rank covariates.';
  if (spec.fixed.designs.length > 1) return 'The covariates differ by species, so no two species share them.';
  return covariates.terms.length === 0
    ? 'The model has no covariates, and so no shared responses.'
    : undefined;
}

/** The correlation over the fitted sites between two species' x·β. */
export function* sharedResponses(fit: FittedModel, options?: unknown): Steps<Associations> {
  const { species } = checked.speciesOptions(options);
  const { definition, record } = fit;
  const obstacle = obstacleToSharedResponses(definition);
  if (obstacle) throw new InputError(obstacle);
  requireDraws(record);
  const [design] = fittedSites(definition).designs;
  const centred = zeros(design.rows, design.columns);
  yield* repeat(design.columns, 8 * design.rows, (k) => {
    const { mean } = moments(columnOf(design, k));
    columnOf(centred, k).set(columnOf(design, k).map((value) => value - mean));
  });
  const [beta] = record.quantities.filter(({ name }) => name === 'Beta');
  const loadings = yield* omegaLoadings({ ...beta, shape: [1, ...beta.shape] }, centred);
  return yield* correlate('covariates', definition.species, species, loadings);
}
