// The families' own noise on the scale of the linear predictor, which cpp/posterior/latent_noise.cpp defines.
import { native, type Steps } from '../fit/steps';
import { type Posterior, responsesOf } from './posterior';
import { withNewUnits } from './renewed-units';

/** Each is [draw, species]. With a `level`, `shares` is its part of the variance of the whole latent residual. */
export function* latentNoise(
  posterior: Posterior,
  level?: number,
): Steps<Record<'variances' | 'shares', Float32Array>> {
  const { definition } = posterior;
  const responses =
    definition.jsdm?.saveData === false ? undefined : yield* responsesOf(definition, 'The noise');
  const request = yield* posterior.request(
    withNewUnits(definition, () => true),
    { sharesVariates: true },
  );
  return yield* native('latentNoise', { ...request, responses, level });
}
