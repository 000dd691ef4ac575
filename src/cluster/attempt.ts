// One worker's turn at one job, from claiming it to telling the queue how it ended.
import type { Job } from 'bullmq';
import type { Lease } from './lease';
import { checkJobData, STORE_GONE, reasonFor } from './protocol';
import { performTask } from './tasks';

const HEARTBEAT_MS = 500;
// A job that outlives this many workers, and gets no further, is probably what kills them.
const MOST_LOST_WORKERS = 5;

type Interruption = 'closing' | 'lost' | 'withdrawn';
type Ending = 'stored' | Interruption | { readonly failure: string };

export interface AttemptSettings {
  readonly checkpointSeconds: number | undefined;
  readonly log: (line: string) => void;
}

export class Attempt {
  readonly #controller = new AbortController();
  #progress?: object;

  constructor(
    private readonly job: Job,
    private readonly lease: Lease,
    private readonly settings: AttemptSettings,
  ) {}

  /** The job is checkpointed first, unless nobody wants it. */
  stop(reason: Interruption): void {
    this.#controller.abort(reason);
  }

  /** Never rejects. */
  async run(): Promise<void> {
    const { signal } = this.#controller;
    const ending = await this.#work().catch((error: unknown): Ending =>
      signal.aborted ? (signal.reason as Interruption) : { failure: reasonFor(error) },
    );
    // BullMQ refuses a report that is repeated, or whose lock has gone. The job has then ended already, or is
    // handed out again to a worker that finds what this one left in the store.
    await Promise.allSettled([this.lease.release(), this.#report(ending)]);
  }

  readonly #tell = (news: string): void => {
    this.settings.log(`Job ${this.job.id ?? ''} (${this.job.name}) ${news}`);
  };

  async #work(): Promise<Ending> {
    const { job, lease } = this;
    const { signal } = this.#controller;
    signal.throwIfAborted();
    const { options = {} } = checkJobData(job.data);
    const standing = await lease.claim();
    if (standing !== 'held') return standing;
    const stopBeating = this.#beat();
    try {
      if ((await lease.lostWorkers()) >= MOST_LOST_WORKERS) {
        throw new Error(
          `${MOST_LOST_WORKERS} workers in a row died on it before it got any further. They may lack the memory for it.`,
        );
      }
      this.#tell('begins.');
      const result = await performTask(job.name, options, {
        lease,
        signal,
        checkpointSeconds: this.settings.checkpointSeconds,
        onProgress: (latest) => (this.#progress = latest),
        tell: this.#tell,
      });
      // A result is stored even by a worker that is closing.
      const isStored = await lease.store.put('result', result);
      const last = await lease.renew();
      if (isStored) return 'stored';
      return last === 'withdrawn' ? last : 'lost';
    } finally {
      stopBeating();
    }
  }

  /** Keeps the lease and reports progress. Gives a function that stops doing so. */
  #beat(): () => void {
    let isAsking = false;
    const ask = async (): Promise<void> => {
      const [standing, progress] = [await this.lease.renew(), this.#progress];
      this.#progress = undefined;
      if (standing === 'lost' || standing === 'withdrawn') this.stop(standing);
      else if (progress) await this.job.updateProgress(progress);
    };
    const timer = setInterval(
      () => {
        if (isAsking) return;
        isAsking = true;
        void Promise.allSettled([ask()]).then(() => (isAsking = false));
      },
      Math.min(HEARTBEAT_MS, this.lease.milliseconds / 4),
    );
    return () => clearInterval(timer);
  }

  async #report(ending: Ending): Promise<void> {
    const { job } = this;
    const { token } = this.lease;
    if (ending === 'stored') {
      this.#tell('is done.');
      await job.moveToCompleted(null, token, false);
    } else if (ending === 'closing' || ending === 'lost') {
      this.#tell(`goes back to the queue${ending === 'lost' ? ', since its lease ran out' : ''}.`);
      await job.moveToWait(token);
    } else {
      this.#tell(ending === 'withdrawn' ? 'was withdrawn.' : `failed: ${ending.failure}`);
      await job.moveToFailed(new Error(ending === 'withdrawn' ? STORE_GONE : ending.failure), token, false);
    }
  }
}
