// Puts jobs on the queue, waits for their results, and leaves nothing behind in Redis.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { onAbort } from '../native/abort';
import { JobStore, KEEP_SECONDS } from './job-store';
import { lockKey } from './lease';
import type { RunOptions } from './options';
import { errorFor, type JobData, type JobKind, STORE_GONE, VERSION } from './protocol';
import { loadEngines, settlesWithin, whenThereIsRoom } from './redis';

// Asking, unlike listening for events, cannot miss an ending during an outage. The pause grows with a job's
// age and with the number of jobs, so that Redis hears at most about 500 questions a second.
const PAUSE_MS = { least: 20, most: 1000, perJob: 2 };
const TIDY_MS = 3000;
const KEEP_AGAIN_MS = 3_600_000;
// Nobody listens to BullMQ's events, of which it would keep 10,000.
const STREAMS = { events: { maxLen: 100 } };

const vanished = (): Error =>
  errorFor(
    'it vanished from Redis, which may have restarted without saving, or evicted it. ' +
      'Give Redis the settings "appendonly yes" and "maxmemory-policy noeviction".',
  );

export interface Order {
  readonly kind: JobKind;
  readonly input: Uint8Array;
  readonly options?: RunOptions;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: unknown) => void;
}

export class Sender {
  readonly #queue: Queue<JobData>;
  readonly #open = new Map<AbortController, Promise<unknown>>();
  readonly #tidying = new Set<Promise<unknown>>();
  #isClosed = false;

  constructor(
    private readonly redis: Redis,
    queue: string,
  ) {
    this.#queue = new (loadEngines().bullmq.Queue)<JobData>(queue, { connection: redis, streams: STREAMS });
    this.#queue.on('error', () => undefined); // the connection mends itself
  }

  async send(order: Order): Promise<Uint8Array> {
    order.signal?.throwIfAborted();
    if (this.#isClosed) throw new Error('The connection to the cluster has been closed.');
    const controller = new AbortController();
    const stopListening = onAbort(order.signal, () => controller.abort(order.signal?.reason));
    const outcome = this.#carryOut(order, controller.signal);
    this.#open.set(controller, outcome);
    try {
      return await outcome;
    } finally {
      stopListening();
      this.#open.delete(controller);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const controller of this.#open.keys()) {
      controller.abort(new Error('The connection to the cluster was closed before the job ended.'));
    }
    await Promise.allSettled(this.#open.values());
    await settlesWithin(
      TIDY_MS,
      Promise.all(this.#tidying).then(() => this.#queue.close()),
    );
    this.redis.disconnect();
  }

  async #carryOut(order: Order, signal: AbortSignal): Promise<Uint8Array> {
    const id = randomUUID();
    const store = new JobStore(this.redis, this.#queue.name, id);
    const aborted = new Promise<never>((_, reject) => onAbort(signal, () => reject(signal.reason as Error)));
    const result = this.#resultOf(id, store, order, signal);
    try {
      return await Promise.race([result, aborted]);
    } finally {
      // During an outage this goes on after the caller has its answer.
      const tidied: Promise<unknown> = Promise.allSettled([result])
        .then(() => this.#remove(id, store))
        .catch(() => undefined) // what is left expires
        .finally(() => this.#tidying.delete(tidied));
      this.#tidying.add(tidied);
      await settlesWithin(TIDY_MS, tidied);
    }
  }

  async #remove(id: string, store: JobStore): Promise<void> {
    await store.clear();
    // BullMQ keeps a locked job, even for a dead worker. With the store gone, no worker locks it for long.
    do await this.redis.unlink(lockKey(this.#queue, id));
    while ((await this.#queue.remove(id)) === 0);
  }

  async #resultOf(id: string, store: JobStore, order: Order, signal: AbortSignal): Promise<Uint8Array> {
    const keep = { age: KEEP_SECONDS };
    const data = { version: VERSION, options: order.options };
    await whenThereIsRoom('another job', () => store.open(), { signal });
    if (!(await store.put('input', order.input, { signal }))) throw vanished();
    signal.throwIfAborted();
    // BullMQ ignores a second job with the same id.
    const add = () =>
      this.#queue.add(order.kind, data, { jobId: id, removeOnComplete: keep, removeOnFail: keep });
    await whenThereIsRoom('another job', add, { signal });
    let keptAt = performance.now();
    for (let pause = PAUSE_MS.least; ; pause = Math.min(1.2 * pause, PAUSE_MS.most)) {
      await sleep(Math.max(pause, PAUSE_MS.perJob * this.#open.size), undefined, { signal });
      const job = await this.#queue.getJob(id);
      if (job === undefined) throw vanished();
      if (typeof job.progress === 'object') order.onProgress?.(job.progress);
      if (job.finishedOn) {
        const result = await store.get('result');
        if (result !== undefined) return result;
        throw job.failedReason && job.failedReason !== STORE_GONE ? errorFor(job.failedReason) : vanished();
      }
      if (performance.now() > keptAt + KEEP_AGAIN_MS) {
        await store.keep();
        keptAt = performance.now();
      }
    }
  }
}
