// What compares species with each other must see them as the priors did, free of each one's units.
import { runSliced, type WorkOptions } from '../fit/steps';
import type { ModelDefinition } from '../model/definition';
import { coefficientNames } from '../model/definition/lookup';
import { repeat } from '../work/turns';

/** The draws of Beta or of a level's Lambda, for the standardised responses if the model has any. */
export async function standardisedDraws(
  definition: ModelDefinition,
  name: 'Beta' | 'Lambda',
  draws: Float32Array,
  work: WorkOptions,
): Promise<Float32Array> {
  const { standardisation } = definition.spec;
  if (!standardisation) return draws;
  const { centres, scales, constantColumns } = standardisation;
  const coefficients = coefficientNames(definition).length;
  const result = new Float32Array(draws.length);
  const convertRow = (row: number): void => {
    const isCentred = name === 'Beta' && constantColumns.includes(row % coefficients);
    for (let j = 0, at = row * scales.length; j < scales.length; j++, at++)
      result[at] = (draws[at] - (isCentred ? centres[j] : 0)) / scales[j];
  };
  await runSliced(repeat(draws.length / scales.length, scales.length, convertRow), work);
  return result;
}
