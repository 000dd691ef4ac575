// The classic HMSC model, as `sympatry/classic` offers it.
import { buildAsync } from '../model/background';
import {
  type ClassicModelOptions,
  type ClassicParts,
  defineClassic,
  modelRule,
} from '../model/classic/model';
import { isRecord, mismatch } from '../options/rules';
import type { SampleOptions } from '../run/options';
import type { Fit } from './fit';
import { Model } from './model';

export interface ClassicHmscOptions extends ClassicModelOptions, SampleOptions {}

/** The model that `classicHmsc()` samples, to look at first or to send to a cluster. */
export function classicModel(options: ClassicModelOptions): Model {
  return new Model(defineClassic(options));
}

/** Samples the classic model. It also takes the options of `Model.sample()`, such as `seed` and `samples`. */
export async function classicHmsc(options: ClassicHmscOptions): Promise<Fit> {
  const given: unknown = options;
  if (!isRecord(given)) throw mismatch('The argument', 'an object with data and prior', options);
  const { data, param, prior, likelihoodtype, ...sampling } = options;
  const checked = modelRule.check({ data, param, prior, likelihoodtype }, '');
  const parts: ClassicParts = { ...checked, data: [data.Y, data.Ypattern, data.parts] };
  const definition = await buildAsync('classic', parts, { signal: sampling.signal }, () =>
    defineClassic(checked),
  );
  return new Model(definition).sample(sampling);
}
