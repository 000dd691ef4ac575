// Builds models without stalling the event loop: large ones in a worker thread, one at a time.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Worker } from 'node:worker_threads';
import { within } from '../../allowance';
import { InputError } from '../../errors';
import { Admission, mostWaiting } from '../../native/admission';
import { loadCollator } from '../../text/collate';
import { copy, inTurns, pause } from '../../turns';
import type { CommunityOptions } from '../community/types';
import type { ModelKind } from '../definition';
import type { HmscOptions } from '../hmsc/types';
import type { JsdmOptions } from '../jsdm/options';
import { type Kind, KINDS } from '../kinds';
import { Model } from '../model';
import { abortSignal, options } from '../rules';
import { unpack } from './parcel';
import type { Answer } from './thread';
import { largeBuffers, type Numbers, type Token, tokensOf, Unsendable } from './tokens';

export interface BuildOptions {
  readonly signal?: AbortSignal;
}

/** Work is counted in cells of typed arrays. Any other value costs about this many. */
const TOKEN_WORK = 16;
/** A few milliseconds, which is far less than it takes to start a thread. */
const WORK_AT_ONCE = 100_000;
/** A build copies its input a few times, and may then make matrices that are far larger. */
const CELLS_MADE_AT_ONCE = 4 * WORK_AT_ONCE;

let builder: Admission | undefined;

const workOf = (token: Token) =>
  TOKEN_WORK + (ArrayBuffer.isView(token) || typeof token === 'string' ? token.length : 0);

function isSmall(given: unknown): boolean {
  let work = 0;
  for (const token of tokensOf(given)) if ((work += workOf(token)) > WORK_AT_ONCE) return false;
  return true;
}

/** Undefined in a bundle, which has no such file. */
function threadFile(): string | undefined {
  if (typeof __dirname !== 'string') return undefined;
  const [file, sibling] = ['thread', 'tokens'].map((name) => join(__dirname, `${name}.js`));
  return existsSync(file) && existsSync(sibling) ? file : undefined;
}

/** Posting a view would copy the whole of its buffer, twice. */
async function copyOf(values: Numbers, signal?: AbortSignal): Promise<Numbers> {
  const type = Buffer.isBuffer(values) ? Uint8Array : (values.constructor as new (length: number) => Numbers);
  const own = new type(values.length);
  await inTurns(copy(values, own), signal);
  return own;
}

async function send(worker: Worker, given: unknown, signal?: AbortSignal): Promise<void> {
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

async function buildInThread(
  file: string,
  kind: ModelKind,
  given: unknown,
  signal?: AbortSignal,
): Promise<Model> {
  await pause(signal);
  const threads = require('node:worker_threads') as typeof import('node:worker_threads');
  // The host's own flags, such as --eval or --input-type, are not for this thread.
  const worker = new threads.Worker(file, { workerData: kind, execArgv: [] });
  try {
    const answered = once(worker, 'message', { signal }) as Promise<[Answer]>;
    const [[answer]] = await Promise.all([answered, send(worker, given, signal)]);
    if ('refusal' in answer) throw new InputError(answer.refusal);
    return new Model(await inTurns(unpack(answer), signal));
  } catch (error) {
    signal?.throwIfAborted();
    if ((error as { code?: string }).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new InputError(
      "The model does not fit in Node's heap. Make it smaller, or raise the cap with " +
        'NODE_OPTIONS=--max-old-space-size=MEGABYTES.',
    );
  } finally {
    void worker.on('error', () => undefined).terminate();
  }
}

/** @internal `buildHere` gives the same model as the thread makes of `kind` and `given`. */
export async function buildAsync(
  kind: ModelKind,
  given: unknown,
  control: unknown,
  buildHere: () => Model,
): Promise<Model> {
  const { signal } = options({ signal: abortSignal }).check(control, '');
  await pause(signal);
  // So that a process's first model does not also pay for this in the same turn.
  loadCollator();
  await pause(signal);
  try {
    const small = isSmall(given) ? within(CELLS_MADE_AT_ONCE, buildHere) : undefined;
    if (small) return small;
    const file = threadFile();
    builder ??= new Admission(1, mostWaiting(), 'builds of large models');
    if (file) return await builder.run(signal, () => buildInThread(file, kind, given, signal));
  } catch (error) {
    // The checks below say what is wrong with it.
    if (!(error instanceof Unsendable)) throw error;
  }
  return buildHere();
}

/** @internal */
export function buildFromOptions(kind: Kind, given: unknown, control: BuildOptions = {}): Promise<Model> {
  return buildAsync(kind, given, control, () => KINDS[kind].build(given));
}

/** `community()` without stalling the event loop. Leave the options' arrays unchanged until it has ended. */
export async function communityAsync(given: CommunityOptions, control: BuildOptions = {}): Promise<Model> {
  return buildFromOptions('community', given, control);
}

/** `hmsc()` without stalling the event loop. Leave the options' arrays unchanged until it has ended. */
export async function hmscAsync(given: HmscOptions, control: BuildOptions = {}): Promise<Model> {
  return buildFromOptions('hmsc', given, control);
}

/** `jsdm()` without stalling the event loop. Leave the options' arrays unchanged until it has ended. */
export async function jsdmAsync(given: JsdmOptions, control: BuildOptions = {}): Promise<Model> {
  return buildFromOptions('jsdm', given, control);
}
