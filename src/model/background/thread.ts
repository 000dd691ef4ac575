// The worker thread that builds one model: it takes batches of tokens, then null, and answers once.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../errors';
import type { ModelDefinition } from '../definition';
import { type Kind, KINDS } from '../kinds';
import { largeBuffers, type Token, valueOf } from './tokens';

export type Answer = { readonly definition: ModelDefinition } | { readonly refusal: string };

function* drain(batches: Token[][]): Generator<Token, undefined> {
  for (let batch = batches.shift(); batch; batch = batches.shift()) yield* batch;
}

function build(batches: Token[][]): Answer {
  const tokens = drain(batches);
  try {
    return { definition: KINDS[workerData as Kind].build(valueOf(() => tokens.next().value)).definition };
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
