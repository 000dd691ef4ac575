// Takes jobs from the queue. BullMQ hands a dead worker's jobs to another, which goes on from their checkpoints.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { poolSize } from '../native';
import { callback, number, options as optionsRule } from '../options/rules';
import { Attempt, type AttemptSettings } from './attempt';
import { Lease } from './lease';
import type { WorkerOptions } from './options';
import { CONNECT_RULES, connectToRedis, DEFAULT_QUEUE, loadEngines, settlesWithin } from './redis';

// The pause between requests for a job grows while there is none.
const PAUSE_MS = { least: 20, most: 500 };
// Slurm and Kubernetes kill a process 30 s after SIGTERM.
const CLOSING_MS = { jobs: 20_000, queue: 2000 };

const WORKER_RULE = optionsRule(
  {
    ...CONNECT_RULES,
    jobs: number({ whole: true, min: 1, max: 1024 }),
    checkpointSeconds: number({ min: 0 }),
    leaseSeconds: number({ min: 1, max: 86_400 }),
    log: callback,
  },
  ['redis'],
);

export interface ClusterWorker {
  /** Checkpoints the jobs in hand, gives them back to the queue, and disconnects. */
  close(): Promise<void>;
}

interface Settings extends AttemptSettings {
  readonly jobs: number;
  readonly leaseMs: number;
}

/** BullMQ's own loop would run a job a second time beside a copy whose lock has lapsed, so this one is by hand. */
class JobTaker {
  readonly #inHand = new Map<string, { readonly attempt: Attempt; readonly ended: Promise<void> }>();
  readonly #taking: Promise<void>;
  #isClosing = false;
  #wake = new AbortController();
  #lastTrouble = '';

  constructor(
    private readonly redis: Redis,
    private readonly queue: Worker,
    private readonly settings: Settings,
  ) {
    queue.on('error', this.#complain);
    this.#taking = this.#takeJobs();
  }

  async close(): Promise<void> {
    this.#isClosing = true;
    this.#wake.abort();
    for (const { attempt } of this.#inHand.values()) attempt.stop('closing');
    const allEnded = () => Promise.all(Array.from(this.#inHand.values(), ({ ended }) => ended));
    await settlesWithin(CLOSING_MS.jobs, allEnded());
    await settlesWithin(CLOSING_MS.queue, this.#taking.then(allEnded));
    await settlesWithin(CLOSING_MS.queue, this.queue.close(true));
    this.redis.disconnect();
  }

  readonly #complain = ({ message }: Error): void => {
    if (message !== this.#lastTrouble && !this.#isClosing)
      this.settings.log(`Trouble with Redis: ${message}`);
    this.#lastTrouble = message;
  };

  async #takeJobs(): Promise<void> {
    for (let pause = PAUSE_MS.least; !this.#isClosing; pause = Math.min(1.5 * pause, PAUSE_MS.most)) {
      this.#wake = new AbortController();
      const hasRoom = this.#inHand.size < this.settings.jobs;
      if (hasRoom && (await this.#takeJob().catch(this.#complain))) pause = PAUSE_MS.least;
      else await sleep(pause, undefined, { signal: this.#wake.signal }).catch(() => undefined);
    }
  }

  /** If the answer is lost, its job waits out a lease and returns to the queue, which costs it no try. */
  async #takeJob(): Promise<boolean> {
    const token = randomUUID();
    const job = (await this.queue.getNextJob(token, { block: false })) as Job | undefined;
    this.#lastTrouble = '';
    const id = job?.id;
    if (job === undefined || id === undefined) return false;
    const attempt = new Attempt(
      job,
      new Lease(this.redis, this.queue, id, token, this.settings.leaseMs),
      this.settings,
    );
    if (this.#isClosing) attempt.stop('closing');
    // A job that comes back to its own worker goes on from where the earlier copy stops.
    const earlier = this.#inHand.get(id);
    earlier?.attempt.stop('lost');
    const ended = Promise.resolve(earlier?.ended).then(async () => {
      await attempt.run();
      if (this.#inHand.get(id)?.attempt === attempt) this.#inHand.delete(id);
      this.#wake.abort();
    });
    this.#inHand.set(id, { attempt, ended });
    return true;
  }
}

/** Starts working on a queue's jobs, and goes on until it is closed. */
export async function startWorker(options: WorkerOptions): Promise<ClusterWorker> {
  const checked = WORKER_RULE.check(options, '');
  const { jobs = poolSize(), leaseSeconds = 30, checkpointSeconds, log = () => undefined } = checked;
  const leaseMs = Math.round(1000 * leaseSeconds);
  const redis = await connectToRedis(checked.redis);
  const queue = new (loadEngines().bullmq.Worker)(checked.queue ?? DEFAULT_QUEUE, null, {
    connection: redis,
    autorun: false,
    lockDuration: leaseMs,
    stalledInterval: leaseMs,
    maxStalledCount: Number.MAX_SAFE_INTEGER, // leases count the tries
  });
  const taker = new JobTaker(redis, queue, { jobs, leaseMs, checkpointSeconds, log });
  try {
    await queue.waitUntilReady();
    await queue.startStalledCheckTimer();
  } catch (error) {
    await taker.close();
    throw error;
  }
  return { close: () => taker.close() };
}
