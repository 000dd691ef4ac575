// `YScale: "priors"`: the priors see the normal species standardised, and the fit reports them in Y's units.
import { estimatesNoise } from '../../families';
import { columnOf, type Matrix, moments } from '../../matrix';
import type { SpeciesSpec, StandardisationSpec } from '../../spec/spec';
import { noScaling } from '../inputs/scaling';
import type { FixedEffects } from './fixed';

/** Absent if no species is normal with an estimated variance. A fixed one is in Y's units already. */
export function buildStandardisation(
  responses: Matrix,
  species: readonly SpeciesSpec[],
  { offset, constantColumns }: FixedEffects,
): StandardisationSpec | undefined {
  const isStandardised = (each: SpeciesSpec) => each.family === 'normal' && estimatesNoise(each);
  if (!species.some(isStandardised)) return undefined;
  const { centres, scales } = noScaling(species.length);
  species.forEach((spec, j) => {
    if (!isStandardised(spec)) return;
    const offsets = offset && columnOf(offset, j);
    const values = columnOf(responses, j);
    const { count, mean, sd } = moments(offsets ? values.map((value, i) => value - offsets[i]) : values);
    if (count === 0) return;
    const isCentred = constantColumns.length > 0;
    if (isCentred) centres[j] = mean;
    // Without a constant in X, the effects must make up the mean as well.
    const size = isCentred && sd > 0 ? sd : Math.hypot(mean, sd);
    if (size > 0) scales[j] = size;
  });
  return { centres, scales, constantColumns: Int32Array.from(constantColumns) };
}
