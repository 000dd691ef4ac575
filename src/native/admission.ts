// Bounds the fits, or other pieces of work, that run, and so hold memory, at once, and those that wait for a turn.
import { onAbort } from './abort';
import { poolSize } from './index';
import { wholeSetting } from './settings';

/** A fit, a model's build or a picture was refused because too many are waiting already. Nothing is wrong with it: try again later. */
export class BusyError extends Error {
  override readonly name: string = 'BusyError';
}

// More than one, so that a thread has work while a fit is between calls, and a long fit holds up no short one.
const RUNNING_PER_THREAD = 4;
const MOST_WAITING = 1024;
const LARGEST_SETTING = 1_000_000;

export class Admission {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly mostRunning: number,
    private readonly mostWaiting: number,
    private readonly what = 'fits',
  ) {}

  async run<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    if (this.running < this.mostRunning) this.running += 1;
    else await this.turn(signal);
    try {
      return await work();
    } finally {
      // The place passes straight to the next in line, so that no newcomer can take it first.
      const next = this.waiting.values().next();
      if (next.done) this.running -= 1;
      else next.value();
    }
  }

  private turn(signal: AbortSignal | undefined): Promise<void> {
    if (this.waiting.size >= this.mostWaiting) {
      throw new BusyError(
        `Too many ${this.what}: ${this.running} running and ${this.waiting.size} waiting, which is the ` +
          'limit. Try again later, or raise the environment variable SYMPATRY_MAX_WAITING.',
      );
    }
    return new Promise((resolve, reject) => {
      const begin = (): void => {
        this.waiting.delete(begin);
        stopListening();
        resolve();
      };
      const stopListening = onAbort(signal, () => {
        this.waiting.delete(begin);
        reject(signal?.reason as Error);
      });
      this.waiting.add(begin);
    });
  }
}

/** The longest that any queue may grow. */
export function mostWaiting(): number {
  return wholeSetting('SYMPATRY_MAX_WAITING', 0, LARGEST_SETTING) ?? MOST_WAITING;
}

let shared: Admission | undefined;

/**
 * Runs one whole fit when its turn comes. Rejects with the signal's reason if that aborts first, and with a
 * BusyError if the queue is full. `work` must not wait for another admitted fit.
 */
export async function admitted<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  shared ??= new Admission(
    wholeSetting('SYMPATRY_MAX_RUNNING', 1, LARGEST_SETTING) ?? RUNNING_PER_THREAD * poolSize(),
    mostWaiting(),
  );
  return shared.run(signal, work);
}
