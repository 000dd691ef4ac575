// Takes jobs from the queue. BullMQ hands a dead worker's jobs to another, which goes on from their checkpoints.
import type { Job } from 'bullmq';
import { satisfying } from '../fit/request-rules';
import { number, options as optionsRule } from '../model/rules';
import { poolSize } from '../native';
import { onAbort } from '../native/abort';
import type { WorkerOptions } from './options';
import { reasonFor } from './protocol';
import { CONNECT_RULES, connectToRedis, DEFAULT_QUEUE, loadEngines, settlesWithin } from './redis';
import { Shelf } from './shelf';
import { performTask } from './tasks';

const HEARTBEAT_MS = 500;
const CLOSING_MS = 20_000;
// A job that has outlived this many workers is probably what kills them.
const MOST_LOST_WORKERS = 5;

const WORKER_RULE = optionsRule(
  {
    ...CONNECT_RULES,
    jobs: number({ whole: true, min: 1, max: 1024 }),
    checkpointSeconds: number({ min: 0 }),
    leaseSeconds: number({ min: 1, max: 86_400 }),
    log: satisfying('a function', (value): value is (line: string) => void => typeof value === 'function'),
  },
  ['redis'],
);

export interface ClusterWorker {
  /** Checkpoints the jobs in hand, gives them back to the queue, and disconnects. */
  close(): Promise<void>;
}

/** Reports a job's progress, and notices when its sender withdraws it. Gives a function that stops doing so. */
function watch(
  job: Job,
  shelf: Shelf,
  latest: () => object | undefined,
  onWithdrawn: () => void,
): () => void {
  let isAsking = false;
  const ask = async (): Promise<void> => {
    const progress = latest();
    if (!(await shelf.isWanted())) onWithdrawn();
    else if (progress) await job.updateProgress(progress);
  };
  const timer = setInterval(() => {
    if (isAsking) return;
    isAsking = true;
    void Promise.allSettled([ask()]).then(() => (isAsking = false));
  }, HEARTBEAT_MS);
  return () => clearInterval(timer);
}

/** Starts working on a queue's jobs, and goes on until it is closed. */
export async function startWorker(options: WorkerOptions): Promise<ClusterWorker> {
  const checked = WORKER_RULE.check(options, '');
  const { queue = DEFAULT_QUEUE, jobs = poolSize(), leaseSeconds = 30, checkpointSeconds, log } = checked;
  const redis = await connectToRedis(checked.redis);
  const { UnrecoverableError, WaitingError, Worker } = loadEngines().bullmq;
  const closing = new AbortController();

  async function work(job: Job, token?: string): Promise<void> {
    const tell = (news: string): void => log?.(`Job ${job.id ?? ''} (${job.name}) ${news}`);
    const shelf = new Shelf(redis, queue, job.id ?? '');
    const controller = new AbortController();
    let progress: object | undefined;
    const stopListening = onAbort(closing.signal, () => controller.abort());
    const stopWatching = watch(
      job,
      shelf,
      () => progress,
      () => controller.abort(),
    );
    try {
      closing.signal.throwIfAborted();
      tell('begins.');
      const result = await performTask(job.name, job.data, {
        shelf,
        checkpointSeconds,
        signal: controller.signal,
        onProgress: (latest) => (progress = latest),
        tell,
      });
      await shelf.put('result', result);
      if (!(await shelf.isWanted())) await shelf.clear();
      tell('is done.');
    } catch (error) {
      if (closing.signal.aborted) {
        await job.moveToWait(token);
        tell('goes back to the queue.');
        throw new WaitingError();
      }
      await shelf.clear();
      tell(controller.signal.aborted ? 'was withdrawn.' : `failed: ${reasonFor(error)}`);
      throw new UnrecoverableError(reasonFor(error));
    } finally {
      stopWatching();
      stopListening();
    }
  }

  const leaseMs = Math.round(1000 * leaseSeconds);
  const worker = new Worker(queue, work, {
    connection: redis,
    concurrency: jobs,
    lockDuration: leaseMs,
    stalledInterval: leaseMs,
    maxStalledCount: MOST_LOST_WORKERS - 1,
  });
  let lastTrouble = '';
  worker.on('ready', () => (lastTrouble = ''));
  worker.on('error', ({ message }) => {
    if (message !== lastTrouble) log?.(`Trouble with Redis: ${message}`);
    lastTrouble = message;
  });
  await worker.waitUntilReady();

  return {
    async close() {
      const closed = worker.close();
      closing.abort();
      if (!(await settlesWithin(CLOSING_MS, closed))) void worker.disconnect().catch(() => undefined);
      redis.disconnect();
    },
  };
}
