// A fit's second linear predictor as a fit of its own, for the analyses and pictures.
import type { PartName } from '../families';
import { secondModel, secondPartOf } from '../model/definition/parts';
import { choice } from '../options/rules';
import { InputError } from '../support/errors';
import type { FittedModel } from './fitted-model';
import { parameterBlocks } from './parameters';
import { partQuantities } from './part-quantities';

const NEEDS = { presence: 'a hurdle family', detection: 'the family occupancy' };

export function partOf(fit: FittedModel, given: unknown): FittedModel {
  const part: PartName = choice('presence', 'detection').check(given, 'The part');
  if (fit.definition.part === part) return fit;
  const definition = secondPartOf(fit.definition) === part ? secondModel(fit.definition) : undefined;
  if (!definition)
    throw new InputError(`The fit has no ${part} part. Only a model with ${NEEDS[part]} has one.`);
  const { own, shared } = partQuantities(fit.record.quantities, part);
  const quantities = [...own, ...shared];
  const blocks = parameterBlocks(definition, quantities, fit.run);
  return {
    ...fit,
    record: { ...fit.record, definition, quantities },
    definition,
    blocks,
    species: definition.species,
    levels: definition.levels.map(({ name }) => name),
    parameters: [...new Set(blocks.map(({ name }) => name))],
  };
}
