// The one door to the C++ core.
import type { Handle } from '../spec/sampling';
import { InputError } from '../support/errors';
import { isError } from '../support/realms';
import { pause } from '../work/turns';
import { onAbort } from './abort';
import { type Addon, type Listener, loadAddon, type Unfilled } from './addon';
import { threadsWanted } from './threads';

export interface CallOptions {
  readonly signal?: AbortSignal;
  /** The most threads of the shared pool that this call may use at once. */
  readonly threads?: number;
  readonly onProgress?: (share: number) => void;
}

const EXIT_PATIENCE_MS = 2000;
const BYTES_PER_COPY = 1 << 19;

let loaded: Addon | undefined;
let threadsInPool: number | undefined;

function addon(): Addon {
  return (loaded ??= loadAddon().addon);
}

/** The number of threads that all the calls of this process share. */
export function poolSize(): number {
  if (threadsInPool === undefined) {
    threadsInPool = addon().openPool(threadsWanted());
    // process.exit() destroys the core's static objects, so no thread may be using them by then.
    process.once('exit', () => addon().stopAll(EXIT_PATIENCE_MS));
  }
  return threadsInPool;
}

function explained(failure: unknown): unknown {
  if (!isError(failure) || !('code' in failure)) return failure;
  switch (failure.code) {
    case 'input':
      return new InputError(failure.message);
    case 'memory':
      return new InputError(
        'There is not enough memory for this. Use fewer draws, chains, species or sites, or a larger machine.',
      );
    case 'internal':
      return new Error(`A fault in Sympatry's core, which we would like to hear of: ${failure.message}`);
    default:
      return failure;
  }
}

async function fillAll(unfilled: readonly Unfilled[], signal?: AbortSignal): Promise<void> {
  for (const [target, source] of unfilled) {
    for (let start = 0; start < target.byteLength; start += BYTES_PER_COPY) {
      await pause(signal);
      addon().fill(target, source, start, BYTES_PER_COPY);
    }
    release(source);
  }
}

/**
 * Runs an operation off the JavaScript thread. Typed arrays are borrowed: leave them alone until it ends.
 * Calls begin in the order they were made. An abort rejects with the signal's reason, and an error thrown by
 * `onProgress` with that error, once the core has stopped.
 */
export async function call<Output>(
  operation: string,
  input: object,
  options: CallOptions = {},
): Promise<Output> {
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  const threads = Math.min(options.threads ?? Infinity, poolSize());
  let stopped: { reason: unknown } | undefined;
  let id = 0;
  const stop = (reason: unknown): void => {
    stopped ??= { reason };
    addon().cancel(id);
  };
  const stopListening = onAbort(signal, () => {
    stop(signal?.reason);
  });
  let unfilled: readonly Unfilled[] = [];
  try {
    const [ending, outcome, parts = []] = await new Promise<Parameters<Listener>>((resolve) => {
      id = addon().start(operation, input, threads, (event, detail, ...rest) => {
        try {
          if (event !== 'progress') resolve([event, detail, ...rest]);
          else if (!stopped) onProgress?.(detail as number);
        } catch (error) {
          stop(error);
        }
      });
    });
    unfilled = parts;
    if (stopped) throw stopped.reason;
    if (ending === 'failed') throw outcome;
    await fillAll(unfilled, signal);
    return outcome as Output;
  } catch (failure) {
    throw stopped ? stopped.reason : explained(failure);
  } finally {
    stopListening();
    for (const [, source] of unfilled) release(source);
  }
}

/** Runs a short operation on the JavaScript thread. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller knows the operation
export function callSync<Output>(operation: string, input: object): Output {
  try {
    return addon().callSync(operation, input) as Output;
  } catch (failure) {
    throw explained(failure);
  }
}

/** Frees what a handle holds, once the calls that use it have ended. */
export function release(handle: Handle): void {
  addon().release(handle);
}
