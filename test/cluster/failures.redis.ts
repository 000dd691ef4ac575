import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { JobStore } from '../../src/cluster/job-store';
import { assertSameDraws, Fixture, SHORT } from './fixture';
import { eventually, startRedis } from './servers';

const ONE = { ...SHORT, chains: 1 };
const LONG = { chains: 1, warmup: 200, samples: 100, thin: 100, seed: 6 };
const NO_CHECKPOINTS = { checkpointSeconds: 1e6 };

describe('a cluster in trouble', function () {
  const rig = new Fixture(this);
  let local;
  const assertLongDraws = async (fit) => assertSameDraws(await fit, (local ??= await rig.model.sample(LONG)));
  const begun = (lines: string[]) => lines.filter((line) => line.endsWith('begins.')).length;

  async function withSetting(name: string, value: string, work: () => Promise<void>): Promise<void> {
    const [, earlier] = await rig.redis.config('GET', name);
    await rig.redis.config('SET', name, value);
    await work().finally(() => rig.redis.config('SET', name, earlier));
  }

  for (const signal of ['SIGKILL', 'SIGTERM'] as const) {
    it(`goes on from the checkpoint of a worker that gets ${signal} in mid-job`, async () => {
      const leaseSeconds = signal === 'SIGKILL' ? 1 : 1000;
      const first = await rig.workerProcess({ 'checkpoint-seconds': 0, 'lease-seconds': leaseSeconds });
      const fit = rig.cluster.sample(rig.model, LONG);
      const store = `sympatry:${rig.queue}:${await rig.jobId()}`;
      await eventually(() => rig.redis.hexists(store, 'part:checkpoint'));
      assert.equal(await first.stop(signal), signal === 'SIGTERM' ? 0 : null);
      const kept = await rig.checkpointedSweeps();
      const second = await rig.worker({ leaseSeconds });
      await assertLongDraws(fit);
      await second.says(new RegExp(`goes on from sweep ${kept}\\.`));
      await rig.assertNothingLeft();
    });
  }

  it('outlasts a restart of Redis', async () => {
    const worker = await rig.worker();
    const fit = rig.cluster.sample(rig.model, LONG);
    await worker.says(/begins/);
    await rig.server.stop();
    rig.server = await startRedis(rig.port, rig.folder);
    await assertLongDraws(fit);
    await rig.assertNothingLeft();
  });

  it('says so if Redis has forgotten a job', async () => {
    const worker = await rig.worker();
    const failure = rig.sendEndless();
    await worker.says(/begins/);
    await rig.redis.flushall();
    assert.match((await failure).message, /vanished from Redis.*appendonly yes/);
    await worker.says(/withdrawn/);
    await rig.assertNothingLeft();
  });

  it('takes back a lock that lapsed in an outage, and goes on undisturbed', async () => {
    const worker = await rig.worker({ leaseSeconds: 1000 });
    void rig.sendEndless();
    await worker.says(/begins/);
    const lock = rig.jobs.toKey(`${await rig.jobId()}:lock`);
    assert.equal(await rig.redis.del(lock), 1);
    await eventually(() => rig.redis.exists(lock));
    assert.equal(worker.lines.length, 1);
  });

  it('stops its copy of a job that has passed to another worker, however often BullMQ saw it stall', async () => {
    const first = await rig.worker({ redis: rig.relay.url, leaseSeconds: 1, ...NO_CHECKPOINTS });
    void rig.sendEndless();
    await first.says(/begins/);
    await rig.redis.hset(rig.jobs.toKey(await rig.jobId()), 'stc', 1000);
    rig.relay.isDown = true;
    rig.relay.dropConnections();
    const second = await rig.worker({ leaseSeconds: 1, ...NO_CHECKPOINTS });
    await second.says(/begins/);
    rig.relay.isDown = false;
    await first.says(/goes back to the queue, since its lease ran out/);
    const tries = async () =>
      (await rig.redis.hkeys((await rig.stores())[0])).filter((name) => /^try:/.test(name));
    await eventually(async () => (await tries()).length === 1);
  });

  it('runs one copy of a job that keeps coming back to its worker, from where the last one stopped', async () => {
    const worker = await rig.worker({ jobs: 8, leaseSeconds: 1000, ...NO_CHECKPOINTS });
    void rig.sendEndless();
    await eventually(async () => (await rig.jobs.getJob(await rig.jobId()))?.progress.sweeps > 0);
    for (let copies = 1; copies <= 7; copies++) {
      await rig.endLease();
      await eventually(() => begun(worker.lines) > copies || /failed/.test(worker.lines.at(-1)));
    }
    const story = worker.lines.map((line) => /begins|goes back|goes on|failed/.exec(line)[0]).join(', ');
    assert.match(story, /^begins(, goes back, begins, goes on){6}, goes back, begins(, goes on)?$/);
  });

  it('fails a job on which five workers die in a row, and forgives those after which it got further', async () => {
    const flags = { 'lease-seconds': 1000, 'checkpoint-seconds': 1e6 };
    const failure = rig.sendEndless();
    const loseWorker = async () => {
      await (await (await rig.workerProcess(flags)).says(/begins/)).stop('SIGKILL');
      await rig.endLease();
    };
    await loseWorker();
    const sound = await rig.worker({ leaseSeconds: 1000, checkpointSeconds: 0 });
    await eventually(() => rig.checkpointedSweeps());
    await sound.close();
    for (let lost = 0; lost < 5; lost++) await loseWorker();
    await rig.worker();
    assert.match((await failure).message, /5 workers in a row died on it/);
    await rig.assertNothingLeft();
  });

  it('loses nothing when each kind of command is carried out twice', async () => {
    const lost = new Set<string>();
    rig.relay.losesAnswerTo = ([name, script, ...rest]) => {
      if (/^(hello|info|client)$/.test(name)) return false;
      const digest = name === 'eval' ? createHash('sha1').update(script, 'latin1').digest('hex') : script;
      const kind = [
        /^eval/.test(name) ? digest : name,
        ...rest.filter((word) => /^part:\w+$/.test(word)),
      ].join(' ');
      return script !== 'sympatry:probe' && !lost.has(kind) && Boolean(lost.add(kind));
    };
    const cluster = await rig.connect(rig.relay.url);
    const fit = cluster.sample(rig.model, LONG);
    await eventually(() => rig.jobs.getWaitingCount());
    await rig.worker({ redis: rig.relay.url, leaseSeconds: 1, checkpointSeconds: 0 });
    await assertLongDraws(fit);
    await cluster.close();
    await rig.assertNothingLeft();
    for (const part of ['input', 'checkpoint', 'result']) {
      assert.ok(
        [...lost].some((kind) => new RegExp(`^\\w{40} part:${part}$`).test(kind)),
        part,
      );
    }
  });

  it('starts an upload again if Redis has forgotten a chunk of it', async () => {
    const [store, bytes] = [new JobStore(rig.redis, rig.queue, 'job'), randomBytes(3e6)];
    await store.open();
    const stored = store.put('input', bytes);
    await rig.redis.hdel(
      store.key,
      (await rig.redis.hkeys(store.key)).find((name) => /^chunk/.test(name)),
    );
    assert.equal(await stored, true);
    assert.ok(bytes.equals(await store.get('input')));
  });

  it('leaves no part of an upload that finds Redis full, and says what to do', async () => {
    const store = new JobStore(rig.redis, rig.queue, 'job');
    await store.open();
    await withSetting('maxmemory', '12mb', async () => {
      await store.put('checkpoint', randomBytes(100));
      const fields = await rig.redis.hkeys(store.key);
      await assert.rejects(store.put('checkpoint', randomBytes(13e6)), {
        name: 'InputError',
        message: /Redis has no room for a job's checkpoint of 13(\.0)? MB\. Raise its maxmemory/,
      });
      assert.deepEqual((await rig.redis.hkeys(store.key)).sort(), fields.sort());
      await store.put('checkpoint', randomBytes(5e6));
      assert.equal(await store.put('result', randomBytes(5e6)), true, 'it takes the room of the checkpoint');
    });
  });

  it('keeps its lease and its job while Redis is full', async () => {
    const worker = await rig.worker({ leaseSeconds: 1000, checkpointSeconds: 0 });
    void rig.sendEndless();
    await worker.says(/begins/);
    const lock = rig.jobs.toKey(`${await rig.jobId()}:lock`);
    await withSetting('maxmemory', '1', async () => {
      await worker.says(/has no new checkpoint.*no room/);
      await rig.redis.del(lock);
      await eventually(() => rig.redis.exists(lock));
    });
    assert.doesNotMatch(worker.lines.join('\n'), /failed|goes back/);
  });

  it('waits while Redis refuses to write, as in a failover', async () => {
    const worker = await rig.worker();
    let fit;
    await withSetting('min-replicas-to-write', '1', async () => {
      fit = rig.cluster.sample(rig.model, ONE);
      await worker.says(/Trouble with Redis: .*NOREPLICAS/);
    });
    assertSameDraws(await fit, await rig.model.sample(ONE));
  });

  it('lets an idle worker end while Redis is away', async () => {
    const worker = await rig.workerProcess({ redis: rig.relay.url });
    rig.relay.isDown = true;
    rig.relay.dropConnections();
    assert.equal(await worker.stop(), 0);
  });
});
