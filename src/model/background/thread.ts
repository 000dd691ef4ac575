// The worker thread that builds one model, and answers once.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../support/errors';
import { type ClassicParts, defineClassicFromParts } from '../classic/model';
import type { ModelKind } from '../definition';
import { KINDS } from '../file/kinds';
import { pack, type PackedDefinition } from './packing';
import { receive } from './sending';
import { largeBuffers } from './tokens';

export type Answer = PackedDefinition | { readonly refusal: string };

function build(kind: ModelKind, given: unknown): Answer {
  try {
    return pack(
      kind === 'classic' ? defineClassicFromParts(given as ClassicParts) : KINDS[kind].build(given),
    );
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
