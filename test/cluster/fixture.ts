// What the tests of a cluster share: a Redis server for each suite, and a queue and a relay for each test.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { type Fit, loadFit, loadModel, type Model } from '../../src';
import { type Cluster, type ClusterWorker, connect, startWorker } from '../../src/cluster';
import { JobStore } from '../../src/cluster/job-store';
import { connectToRedis } from '../../src/cluster/redis';
import { recordOf } from '../helpers/contents';
import { repository } from '../native/testing-addon';
import { Relay } from './relay';
import { CLI, eventually, freePort, Program, startRedis } from './servers';

export const MITE = join(repository, 'examples', 'mite', 'model.json');
export const SHORT = { chains: 3, warmup: 50, samples: 40, seed: 5 };
export const ENDLESS = { chains: 1, warmup: 1e8, samples: 1 };
export const LOWEST_PEERS = {
  NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'lowest-peers.cjs'))}`,
};

// BullMQ's record of the queue itself, whose size does not grow with the jobs.
const QUEUE_KEY = /^bull:[^:]+:(meta|id|events|marker|stalled|stalled-check)$/;

export const flagsOf = (options: object): string[] =>
  Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);

export function assertSameDraws(actual: Fit, expected: Fit): void {
  assert.ok(expected.samples > 0);
  assert.deepEqual(recordOf(actual).quantities, recordOf(expected).quantities);
}

/** Make it in a `describe`. */
export class Fixture {
  folder: string;
  port: number;
  url: string;
  server: Program;
  redis: Redis;
  model: Model;
  queue: string;
  jobs: Queue;
  relay: Relay;
  cluster: Cluster;
  #cleanUps: (() => unknown)[];

  constructor(suite: Mocha.Suite) {
    suite.timeout(600_000);
    before(async () => {
      this.folder = mkdtempSync(join(tmpdir(), 'sympatry-'));
      this.port = await freePort();
      this.url = `redis://127.0.0.1:${this.port}`;
      this.server = await startRedis(this.port, this.folder);
      this.redis = await connectToRedis(this.url);
      this.model = await loadModel(MITE);
    });
    beforeEach(async () => {
      [this.queue, this.#cleanUps] = [randomUUID(), []];
      this.relay = await new Relay(this.port).listen();
      this.jobs = new Queue(this.queue, { connection: this.redis, skipMetasUpdate: true }).on(
        'error',
        () => undefined,
      );
      this.cluster = await this.connect();
    });
    afterEach(async () => {
      this.server.signal('SIGCONT');
      this.relay.isDown = false;
      await Promise.all(this.#cleanUps.map((cleanUp) => cleanUp()));
      await this.jobs.close();
      this.relay.close();
      await this.redis.flushall();
    });
    after(async () => {
      this.redis?.disconnect();
      await this.server?.stop('SIGKILL');
      rmSync(this.folder, { recursive: true });
    });
  }

  async connect(redis = this.url): Promise<Cluster> {
    const cluster = await connect({ redis, queue: this.queue });
    this.#cleanUps.push(() => cluster.close());
    return cluster;
  }

  /** Sends a job that runs until the test ends, unless it fails. */
  sendEndless(): Promise<Error> {
    return this.cluster.sample(this.model, ENDLESS).catch((error) => error);
  }

  sympatry(args: string[], env = {}): Program {
    const settings = { SYMPATRY_REDIS: this.url, SYMPATRY_THREADS: '1', ...env };
    const program = new Program(
      process.execPath,
      [CLI, ...args, '--queue', this.queue],
      this.folder,
      settings,
    );
    this.#cleanUps.push(() => program.stop('SIGKILL'));
    return program;
  }

  workerProcess(flags = {}, env = {}): Promise<Program> {
    return this.sympatry(['worker', ...flagsOf(flags)], env).says(/Ready/);
  }

  /** A worker in this process, which starts sooner. */
  async worker(
    options = {},
  ): Promise<ClusterWorker & { lines: string[]; says(pattern: RegExp): Promise<void> }> {
    const lines: string[] = [];
    const worker = await startWorker({
      redis: this.url,
      queue: this.queue,
      log: (line) => lines.push(line),
      ...options,
    });
    this.#cleanUps.push(() => worker.close());
    return {
      ...worker,
      lines,
      says: (pattern) => eventually(() => lines.some((line) => pattern.test(line))),
    };
  }

  stores(): Promise<string[]> {
    return this.redis.keys('sympatry:*');
  }

  /** The id of the only job. */
  async jobId(): Promise<string> {
    await eventually(async () => (await this.stores()).length === 1);
    return (await this.stores())[0].split(':')[2];
  }

  async checkpointedSweeps(): Promise<number> {
    const bytes = await new JobStore(this.redis, this.queue, await this.jobId()).get('checkpoint');
    return bytes ? (await loadFit(bytes)).run.sweeps : 0;
  }

  /** Does at once what BullMQ does to the only job when its lease has run out. */
  async endLease(): Promise<void> {
    const id = await this.jobId();
    const key = (name: string) => this.jobs.toKey(name);
    await this.redis
      .multi()
      .del(key(`${id}:lock`))
      .lrem(key('active'), 1, id)
      .rpush(key('wait'), id)
      .exec();
  }

  async assertNothingLeft(): Promise<void> {
    assert.deepEqual(
      (await this.redis.keys('*')).filter((key) => !QUEUE_KEY.test(key)),
      [],
    );
  }
}
