// The worker thread that builds one model, and answers once.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../support/errors';
import { type ClassicParts, classicModelOf } from '../classic/model';
import type { ModelKind } from '../definition';
import { KINDS } from '../file/kinds';
import { pack, type Parcel } from './packing';
import { receive } from './sending';
import { largeBuffers } from './tokens';

export type Answer = Parcel | { readonly refusal: string };

function build(kind: ModelKind, given: unknown): Answer {
  try {
    const model = kind === 'classic' ? classicModelOf(given as ClassicParts) : KINDS[kind].build(given);
    return pack(model.definition);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

if (parentPort) {
  receive(parentPort, (given) => {
    const answer = build(workerData as ModelKind, given);
    parentPort?.postMessage(answer, [...new Set(largeBuffers(answer))]);
  });
}
