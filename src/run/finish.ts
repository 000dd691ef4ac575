import { type FittedModel, fittedModelOf } from '../fit/fitted-model';
import type { FitRecord } from '../fit/record';
import type { WorkOptions } from '../fit/steps';
import type { ModelDefinition } from '../model/definition';

function withoutResponses(definition: ModelDefinition): ModelDefinition {
  const { spec } = definition;
  return { ...definition, spec: { ...spec, responses: { ...spec.responses, values: new Float64Array() } } };
}

/** With `saveData: false` the responses go, once they are no longer needed to resume or merge the run. */
export function finishFit(record: FitRecord, options: WorkOptions): Promise<FittedModel> {
  const { definition, run, chains } = record;
  const isComplete =
    chains.length === run.chains && run.ending !== 'interrupted' && run.ending !== 'maxSeconds';
  const dropsData = isComplete && definition.jsdm?.saveData === false;
  return fittedModelOf(dropsData ? { ...record, definition: withoutResponses(definition) } : record, options);
}
