// What the public Model and Fit hold, for tests that look beneath them.
import { Fit, fittedModelIn } from '../../src/api/fit';
import { definitionIn, type Model } from '../../src/api/model';
import { fittedModelOf, pooledQuantity } from '../../src/fit/fitted-model';
import type { FitRecord } from '../../src/fit/record';

export const definitionOf = (holder: Model | Fit) =>
  holder instanceof Fit ? fittedModelIn(holder).definition : definitionIn(holder);

export const recordOf = (fit: Fit) => fittedModelIn(fit).record;

export const quantityOf = (fit: Fit, name: string) => pooledQuantity(fittedModelIn(fit), name);

export const fitOfRecord = async (record: FitRecord) => new Fit(await fittedModelOf(record));
