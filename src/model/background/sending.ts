// Starts a worker thread, and gives it values without stalling the event loop.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { MessagePort, Worker } from 'node:worker_threads';
import { copy, inTurns, pause } from '../../work/turns';
import { largeBuffers, type Numbers, type Token, tokensOf, valueOf } from './tokens';

/** Work is counted in cells of typed arrays. Any other value costs about this many. */
const TOKEN_WORK = 16;
/** A few milliseconds, which is far less than it takes to start a thread. */
export const WORK_AT_ONCE = 100_000;

export const workOf = (token: Token): number =>
  TOKEN_WORK + (ArrayBuffer.isView(token) || typeof token === 'string' ? token.length : 0);

/** The compiled `thread.js` of a folder of the package. Undefined in a bundle, which has no such file. */
export function threadFile(folder: string): string | undefined {
  if (typeof __dirname !== 'string') return undefined;
  const file = join(__dirname, '..', '..', folder, 'thread.js');
  return existsSync(file) && existsSync(join(__dirname, 'tokens.js')) ? file : undefined;
}

export function startThread(file: string, workerData?: unknown): Worker {
  const threads = require('node:worker_threads') as typeof import('node:worker_threads');
  // The host's own flags, such as --eval or --input-type, are not for this thread.
  return new threads.Worker(file, { workerData, execArgv: [] });
}

/** Posting a view would copy the whole of its buffer, twice. */
async function copyOf(values: Numbers, signal?: AbortSignal): Promise<Numbers> {
  const type = Buffer.isBuffer(values) ? Uint8Array : (values.constructor as new (length: number) => Numbers);
  const own = new type(values.length);
  await inTurns(copy(values, own), signal);
  return own;
}

/** Posts batches of tokens, then null. */
export async function send(worker: Worker, given: unknown, signal?: AbortSignal): Promise<void> {
  let batch: Token[] = [];
  let handed: ArrayBuffer[] = [];
  let work = 0;
  for (const token of tokensOf(given)) {
    const own = ArrayBuffer.isView(token) ? await copyOf(token, signal) : token;
    batch.push(own);
    if (typeof own === 'object') handed.push(...largeBuffers(own));
    if ((work += workOf(token)) < WORK_AT_ONCE) continue;
    worker.postMessage(batch, handed);
    [batch, handed, work] = [[], [], 0];
    await pause(signal);
  }
  worker.postMessage(batch, handed);
  worker.postMessage(null);
}

function* drain(batches: Token[][]): Generator<Token, undefined> {
  for (let batch = batches.shift(); batch; batch = batches.shift()) yield* batch;
}

/** The thread's side of `send`. */
export function receive(port: MessagePort, take: (value: unknown) => void): void {
  const received: Token[][] = [];
  port.on('message', (batch: Token[] | null) => {
    if (batch) return void received.push(batch);
    const tokens = drain(received);
    take(valueOf(() => tokens.next().value));
  });
}
