// The worker thread that builds one model: it takes batches of tokens, then null, and answers once.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../errors';
import { type ClassicParts, classicModelOf } from '../classic/model';
import type { ModelKind } from '../definition';
import { KINDS } from '../kinds';
import { pack, type Parcel } from './parcel';
import { largeBuffers, type Token, valueOf } from './tokens';

export type Answer = Parcel | { readonly refusal: string };

function* drain(batches: Token[][]): Generator<Token, undefined> {
  for (let batch = batches.shift(); batch; batch = batches.shift()) yield* batch;
}

function build(batches: Token[][]): Answer {
  const tokens = drain(batches);
  const [kind, given] = [workerData as ModelKind, valueOf(() => tokens.next().value)];
  try {
    const model = kind === 'classic' ? classicModelOf(given as ClassicParts) : KINDS[kind].build(given);
    return pack(model.definition);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

const received: Token[][] = [];
parentPort?.on('message', (batch: Token[] | null) => {
  if (batch) return void received.push(batch);
  const answer = build(received);
  parentPort?.postMessage(answer, [...new Set(largeBuffers(answer))]);
});
