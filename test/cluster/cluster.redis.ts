import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { Queue } from 'bullmq';
import { loadFit, loadModel, Model } from '../../src';
import { crossValidate } from '../../src/analysis/cross-validate';
import { connect } from '../../src/cluster';
import { VERSION } from '../../src/cluster/protocol';
import { connectToRedis } from '../../src/cluster/redis';
import { Shelf } from '../../src/cluster/shelf';
import { definitionToBytes } from '../../src/fit/file/write';
import { repository } from '../native/testing-addon';
import { CLI, eventually, freePort, Program, startRedis } from './servers';

const MITE = join(repository, 'examples', 'mite', 'model.json');
const SHORT = { chains: 3, warmup: 50, samples: 40, seed: 5 };
const LONG = { chains: 1, warmup: 200, samples: 100, thin: 150, seed: 6 };
const ENDLESS = { chains: 2, warmup: 1e8, samples: 1 };
const flagsOf = (options) => Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);

function assertSameDraws(actual, expected) {
  for (const name of ['Beta', 'Lambda', 'Eta']) assert.deepEqual(actual.draws(name), expected.draws(name));
}

describe('a cluster on Redis', function () {
  this.timeout(120_000);
  let folder, port, url, server, redis, model, queue, cluster, programs;

  function sympatry(...args: string[]): Program {
    programs.push(new Program(process.execPath, [CLI, ...args, '--redis', url, '--queue', queue], folder));
    return programs.at(-1);
  }
  const startWorker = (flags = {}) => sympatry('worker', ...flagsOf(flags)).says(/Ready/);
  const shelved = () => redis.keys(`sympatry:${queue}:*`);

  async function checkpointedSweeps(): Promise<number> {
    const [id] = (await shelved()).map((key) => key.split(':')[2]);
    const bytes = id && (await new Shelf(redis, queue, id).get('checkpoint'));
    return bytes ? (await loadFit(bytes)).run.sweeps : 0;
  }

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'sympatry-'));
    port = await freePort();
    url = `redis://127.0.0.1:${port}`;
    server = await startRedis(port, folder);
    redis = await connectToRedis(url);
    model = await loadModel(MITE);
  });
  beforeEach(async () => {
    [queue, programs] = [randomUUID(), []];
    cluster = await connect({ redis: url, queue });
  });
  afterEach(() => Promise.all([cluster.close(), ...programs.map((program) => program.stop('SIGKILL'))]));
  after(async () => {
    redis?.disconnect();
    await server?.stop('SIGKILL');
    rmSync(folder, { recursive: true });
  });

  it('gives the draws and the cross-validation of one machine, and leaves nothing in Redis', async () => {
    await Promise.all([startWorker({ jobs: 1 }), startWorker({ jobs: 1 })]);
    const local = await model.sample(SHORT);
    const fit = await cluster.sample(model, SHORT);
    assertSameDraws(fit, local);
    assert.deepEqual(fit.convergence, local.convergence);
    const open = { seed: 2, warmup: 50, maxSweeps: 200 };
    assertSameDraws(await cluster.sample(model, open), await model.sample(open));
    const [spread, alone] = [
      await cluster.crossValidate(fit, { folds: 3 }),
      await crossValidate(local, { folds: 3 }),
    ];
    assert.equal(JSON.stringify(spread), JSON.stringify(alone));
    assert.deepEqual(await shelved(), []);
    assert.deepEqual(await redis.keys(`bull:${queue}:????????-*`), []);
  });

  for (const signal of ['SIGKILL', 'SIGTERM'] as const) {
    it(`goes on from the checkpoint of a worker that gets ${signal} in mid-job`, async () => {
      const settings = { 'checkpoint-seconds': 0, 'lease-seconds': signal === 'SIGKILL' ? 2 : 1000 };
      const first = await startWorker(settings);
      const fit = cluster.sample(model, LONG);
      await eventually(checkpointedSweeps);
      assert.equal(await first.stop(signal), signal === 'SIGTERM' ? 0 : null);
      const kept = await checkpointedSweeps();
      const second = await startWorker(settings);
      assertSameDraws(await fit, await model.sample(LONG));
      await second.says(new RegExp(`goes on from sweep ${kept}\\.`));
    });
  }

  it('outlasts a restart of Redis', async () => {
    await startWorker();
    const fit = cluster.sample(model, LONG);
    await eventually(async () => (await shelved()).some((key) => key.endsWith('checkpoint')));
    await server.stop();
    server = await startRedis(port, folder);
    assertSameDraws(await fit, await model.sample(LONG));
  });

  it('fails only the bad model of a batch', async () => {
    await startWorker();
    const spec = { ...model.definition.spec, fixed: { ...model.definition.spec.fixed, intercept: 99 } };
    const [bad, good] = await cluster.sampleAll([new Model({ ...model.definition, spec }), model], SHORT);
    assert.equal(bad.reason.name, 'InputError');
    assert.match(bad.reason.message, /intercept/);
    assertSameDraws(good.value, await model.sample(SHORT));
  });

  it('reports progress, and an abort withdraws jobs that run and jobs that wait', async () => {
    const worker = await startWorker({ jobs: 1 });
    const controller = new AbortController();
    const onProgress = ({ sweeps }) => sweeps > 0 && controller.abort();
    await assert.rejects(cluster.sample(model, { ...ENDLESS, signal: controller.signal, onProgress }), {
      name: 'AbortError',
    });
    await worker.says(/was withdrawn/);
    assert.deepEqual(await shelved(), []);
    assert.equal((await cluster.sample(model, SHORT)).chains, 3);
  });

  it("refuses jobs that name a path on the worker's machine, or are malformed", async () => {
    await startWorker();
    const target = join(folder, 'chosen-by-sender');
    const { definition } = model;
    const bytes = await definitionToBytes(definition);
    const fold = serialize({ definition, heldOut: [0], sampling: { ...SHORT, checkpoint: target } });
    const jobs = new Queue(queue, { connection: redis });
    for (const [kind, data, input, reason] of [
      ['sample', { options: { ...SHORT, checkpoint: target } }, bytes, /Unknown option "checkpoint"/],
      ['fold', {}, fold, /Unknown option "checkpoint"/],
      ['sample', { model: MITE }, bytes, /Unknown option "model"/],
      ['sample', {}, Buffer.from(MITE), /not a Sympatry fit/],
      ['sample', { version: '0.0.0' }, bytes, /one version throughout/],
      ['other', {}, bytes, /named sample or fold/],
    ]) {
      const jobId = randomUUID();
      await new Shelf(redis, queue, jobId).put('input', input);
      await jobs.add(kind, { version: VERSION, ...data }, { jobId });
      await eventually(async () => (await jobs.getJob(jobId)).finishedOn);
      assert.match((await jobs.getJob(jobId)).failedReason, reason);
    }
    await jobs.close();
    assert.ok(!existsSync(target));
    await assert.rejects(cluster.sample(model, { checkpoint: target }), /Unknown option "checkpoint"/);
  });

  it('stores parts larger than one chunk', async () => {
    const [shelf, bytes] = [new Shelf(redis, queue, 'large'), randomBytes(45e6)];
    await shelf.put('result', bytes);
    assert.ok(bytes.equals(await shelf.get('result')));
    await shelf.clear();
  });

  it('submits a model, its folds, and a batch with a bad file from the command line', async () => {
    await startWorker();
    assert.equal(await sympatry('submit', MITE, '--out', 'mite.fit', ...flagsOf(SHORT)).ended, 0);
    assertSameDraws(await loadFit(join(folder, 'mite.fit')), await model.sample(SHORT));
    const folds = sympatry('submit', 'mite.fit', '--folds', '2', '--format', 'csv');
    assert.equal(await folds.ended, 0);
    assert.match(folds.output, /species.*AUC/);
    writeFileSync(join(folder, 'bad.json'), '{');
    const batch = sympatry('submit', 'bad.json', MITE, '--out', 'fits', ...flagsOf(SHORT));
    assert.equal(await batch.ended, 2);
    assert.match(batch.output, /1 of 2 models failed/);
    assert.deepEqual(readdirSync(join(folder, 'fits')), ['model.fit']);
    const slip = sympatry('submit', MITE, '--out', 'bad.json', ...flagsOf(SHORT));
    assert.equal(await slip.ended, 2);
    assert.match(slip.output, /would replace bad.json, which is not a fit/);
  });

  it('withdraws the jobs of a submission on Ctrl-C', async () => {
    const submission = sympatry('submit', MITE, '--out', 'never.fit', ...flagsOf(ENDLESS));
    await eventually(async () => (await shelved()).length === 2);
    assert.equal(await submission.stop('SIGINT'), 1);
    assert.deepEqual(await shelved(), []);
  });

  it('says at once that a server is missing, without its password', async () => {
    const missing = `redis://user:hunter2@127.0.0.1:${await freePort()}`;
    const error = await connect({ redis: missing }).catch((reason) => reason);
    assert.match(String(error), /InputError: Cannot use Redis at 127.0.0.1:\d+: .*ECONNREFUSED/);
    assert.doesNotMatch(String(error), /hunter2/);
    await assert.rejects(connect({ redis: '127.0.0.1' }), /must be a URL/);
  });
});
