// Builds models without stalling the event loop: large ones in a worker thread, one at a time.
import { once } from 'node:events';
import { Admission, mostWaiting } from '../../native/admission';
import { abortSignal, options } from '../../options/rules';
import { InputError } from '../../support/errors';
import { loadCollator } from '../../text/collate';
import { withCellLimit } from '../../work/cell-limit';
import { inTurns, pause } from '../../work/turns';
import type { ModelDefinition, ModelKind } from '../definition';
import { type Kind, KINDS } from '../file/kinds';
import { unpack } from './packing';
import { send, startThread, threadFile, WORK_AT_ONCE, workOf } from './sending';
import type { Answer } from './thread';
import { tokensOf, Unsendable } from './tokens';

export interface BuildOptions {
  readonly signal?: AbortSignal;
}

/** A build copies its input a few times, and may then make matrices that are far larger. */
const CELLS_MADE_AT_ONCE = 4 * WORK_AT_ONCE;

let builder: Admission | undefined;

function isSmall(given: unknown): boolean {
  let work = 0;
  for (const token of tokensOf(given)) if ((work += workOf(token)) > WORK_AT_ONCE) return false;
  return true;
}

async function buildInThread(
  file: string,
  kind: ModelKind,
  given: unknown,
  signal?: AbortSignal,
): Promise<ModelDefinition> {
  await pause(signal);
  const worker = startThread(file, kind);
  try {
    const answered = once(worker, 'message', { signal }) as Promise<[Answer]>;
    const [[answer]] = await Promise.all([answered, send(worker, given, signal)]);
    if ('refusal' in answer) throw new InputError(answer.refusal);
    return await inTurns(unpack(answer), signal);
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

/** `buildHere` gives the same model as the thread makes of `kind` and `given`. */
export async function buildAsync(
  kind: ModelKind,
  given: unknown,
  control: unknown,
  buildHere: () => ModelDefinition,
): Promise<ModelDefinition> {
  const { signal } = options({ signal: abortSignal }).check(control, '');
  await pause(signal);
  // So that a process's first model does not also pay for this in the same turn.
  loadCollator();
  await pause(signal);
  try {
    const small = isSmall(given) ? withCellLimit(CELLS_MADE_AT_ONCE, buildHere) : undefined;
    if (small) return small;
    const file = threadFile('model/background');
    builder ??= new Admission(1, mostWaiting(), 'builds of large models');
    if (file) return await builder.run(signal, () => buildInThread(file, kind, given, signal));
  } catch (error) {
    // The checks below say what is wrong with it.
    if (!(error instanceof Unsendable)) throw error;
  }
  return buildHere();
}

export function defineInBackground(
  kind: Kind,
  given: unknown,
  control: BuildOptions = {},
): Promise<ModelDefinition> {
  return buildAsync(kind, given, control, () => KINDS[kind].build(given));
}
