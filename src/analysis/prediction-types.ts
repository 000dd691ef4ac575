// What can be predicted, and of which models.
import { responseKind } from '../families';
import type { FittedModel } from '../fit/fitted-model';
import { partOf } from '../fit/parts';
import type { ModelDefinition } from '../model/definition';
import { InputError } from '../support/errors';
import { quote } from '../text';
import type { PredictionType } from './results';

export const PREDICTION_TYPES = [
  'expected',
  'linear',
  'response',
  'presence',
  'whenPresent',
  'occupancy',
  'detection',
  'occupied',
] as const satisfies readonly PredictionType[];

/** Those that need no visits and no simulation. */
export const MAP_TYPES = ['expected', 'linear', 'presence', 'whenPresent', 'occupancy'] as const;

/** Detection is predicted at visits, by that part of the fit. */
export function fitFor(fit: FittedModel, type: PredictionType | undefined): FittedModel {
  return type === 'detection' && fit.definition.detection ? partOf(fit, type) : fit;
}

/** The core's name for it. `definition` is that of `fitFor`. */
export function kindOf(definition: ModelDefinition, type: PredictionType = 'expected') {
  const { spec, species, part } = definition;
  if (type === 'occupancy' || type === 'occupied' || type === 'detection') {
    if (type === 'detection' ? part !== type : !spec.detection)
      throw new InputError(
        `type ${quote(type)} is for a whole fit with the family occupancy. Choose another type.`,
      );
    return type === 'occupied' ? type : 'expected';
  }
  const continuous = spec.species.findIndex((each) => responseKind(each) === 'continuous');
  if ((type === 'presence' || type === 'whenPresent') && continuous >= 0) {
    throw new InputError(
      `type ${quote(type)} is for responses that are 0 or above, but ${quote(species[continuous])} is ` +
        `${definition.families[continuous]}. Choose another type.`,
    );
  }
  return type;
}
