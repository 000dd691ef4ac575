// `YScale: "priors"`: the priors see the normal species standardised, and amounts in units of a typical one. The fit
// reports both in Y's units.
import { estimatesNoise, responseOf } from '../../families';
import { columnOf, type Matrix, moments } from '../../matrix';
import { Findings } from '../../output/findings';
import { rounded } from '../../output/text';
import type { SpeciesSpec, StandardisationSpec } from '../../spec/spec';
import { type Pausable, repeat } from '../../work/turns';
import type { ModelDefinition } from '../definition';
import { noScaling, responseScaling, scaledInto } from '../inputs/scaling';

/** The mean of log(amount) less the offset, over all the amounts above 0. Species keep their ratios. */
function* typicalLogAmount(responses: Matrix, amounts: readonly number[], offset?: Matrix): Pausable<number> {
  let [total, count] = [0, 0];
  for (const j of amounts) {
    const offsets = offset && columnOf(offset, j);
    columnOf(responses, j).forEach((value, i) => {
      if (!(value > 0)) return;
      total += Math.log(value) - (offsets?.[i] ?? 0);
      count++;
    });
    yield;
  }
  return total / Math.max(count, 1);
}

/** Absent if no species is an amount, or normal with an estimated variance. A fixed one is in Y's units already. */
export function* buildStandardisation(
  responses: Matrix,
  species: readonly SpeciesSpec[],
  { offset, constantColumns }: { readonly offset?: Matrix; readonly constantColumns: ArrayLike<number> },
  findings: Findings,
): Pausable<StandardisationSpec | undefined> {
  const isStandardised = (each: SpeciesSpec) => each.family === 'normal' && estimatesNoise(each);
  const amounts = [...species.keys()].filter((j) => responseOf(species[j]).isAmount);
  const centresAmounts = amounts.length > 0 && constantColumns.length > 0;
  if (amounts.length > 0 && !centresAmounts)
    findings.warn(
      'The formula has no intercept, so the findings depend on the unit of the amounts. Add one.',
    );
  if (!centresAmounts && !species.some(isStandardised)) return undefined;
  const { centres, scales } = noScaling(species.length);
  if (centresAmounts) {
    const centre = yield* typicalLogAmount(responses, amounts, offset);
    for (const j of amounts) centres[j] = centre;
    findings.note(
      `The priors and Gamma take amounts in units of a typical one, ${rounded(Math.exp(centre))}. ` +
        "Beta and all predictions are in Y's own.",
    );
  }
  yield* repeat(species.length, 8 * responses.rows, (j) => {
    if (!isStandardised(species[j])) return;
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

/** The model of some of a survey's sites, which knows nothing of the others. It scales their `responses` in place. */
export function* restandardised(
  definition: ModelDefinition,
  responses: Matrix,
  ofSurvey: Matrix,
): Pausable<ModelDefinition> {
  const { spec } = definition;
  const { species, offset, standardisation: whole } = spec;
  const scalingOf = (of: Matrix) => responseScaling(of, (j) => species[j].family === 'normal');
  const given = definition.responseScaling;
  // Centres that the user stated are no secret of the held-out sites.
  const isStated =
    given &&
    (yield* scalingOf(ofSurvey)).centres.some(
      (centre, j) => Math.abs(centre - given.centres[j]) > 1e-6 * given.scales[j],
    );
  const scaling = given && (isStated ? given : yield* scalingOf(responses));
  const standardisation =
    whole && (yield* buildStandardisation(responses, species, { ...whole, offset }, new Findings()));
  if (scaling) yield* scaledInto(responses, responses, scaling);
  return {
    ...definition,
    responseScaling: scaling,
    spec: { ...spec, responses, standardisation },
  };
}
