import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { community, loadFit, Model, readTable } from '../../src';
import { asHmscPrior, classicHmsc, classicModel, communitySimulH } from '../../src/classic';
import { JobStore } from '../../src/cluster/job-store';
import { VERSION } from '../../src/cluster/protocol';
import { definitionToBytes } from '../../src/fit/file/write';
import { definitionOf } from '../helpers/contents';
import { MODEL_KINDS } from '../helpers/model-kinds';
import { times } from '../model/survey';
import { assertSameDraws, ENDLESS, Fixture, flagsOf, LOWEST_PEERS, MITE, SHORT } from './fixture';
import { eventually } from './servers';

describe('a cluster on Redis', function () {
  const rig = new Fixture(this);
  const TINY = { chains: 2, warmup: 20, samples: 10, seed: 3 };

  async function assertSameValidation(fit): Promise<void> {
    const options = { folds: 2, seed: 1 };
    const [spread, alone] = [await rig.cluster.crossValidate(fit, options), await fit.crossValidate(options)];
    assert.equal(JSON.stringify(spread), JSON.stringify(alone));
  }

  it('gives the draws and the cross-validation of one machine, and leaves nothing in Redis', async () => {
    const { cluster, model } = rig;
    await Promise.all([rig.worker({ jobs: 1 }), rig.worker({ jobs: 1 })]);
    const [fit, local] = [await cluster.sample(model, SHORT), await model.sample(SHORT)];
    assertSameDraws(fit, local);
    assert.deepEqual(fit.convergence, local.convergence);
    const open = { seed: 2, warmup: 50, maxSweeps: 200 };
    assertSameDraws(await cluster.sample(model, open), await model.sample(open));
    await assertSameValidation(fit);
    await rig.assertNothingLeft();
  });

  it('takes every kind of model', async () => {
    await rig.worker({ jobs: 4 });
    const models = MODEL_KINDS.map(({ build }) => build());
    const outcomes = await rig.cluster.sampleAll(models, TINY);
    for (const [at, model] of models.entries()) {
      assert.ifError(outcomes[at].reason);
      assertSameDraws(outcomes[at].value, await model.sample(TINY));
    }
  });

  it('takes a classic model with its starting values, and its folds', async () => {
    await rig.worker();
    const { data, param } = communitySimulH({ X: times(30, (i) => [1, i / 15 - 1]), nsp: 6, seed: 1 });
    const Lambda0 = times(2, (i) => times(2, (k) => Number(i === k)));
    const options = {
      data,
      param,
      prior: asHmscPrior(param, { means0: [0, 0], kappa0: 1, nu0: 4, Lambda0 }),
    };
    const fit = await rig.cluster.sample(classicModel(options), TINY);
    assertSameDraws(fit, await classicHmsc({ ...options, ...TINY }));
    await assertSameValidation(fit);
  });

  it('takes a model of community(), and its folds', async () => {
    await rig.worker();
    const [Y, data] = await Promise.all(
      ['counts.csv', 'environment.csv'].map((name) => readTable(join(MITE, '..', name))),
    );
    const model = community({ Y, data, formula: '~ WatrCont + (1 | Shrub)', family: 'poisson' });
    const fit = await rig.cluster.sample(model, TINY);
    assertSameDraws(fit, await model.sample(TINY));
    await assertSameValidation(fit);
  });

  it('takes a model of occupancy, and its folds', async () => {
    await rig.worker();
    const Y = { wren: times(36, (i) => Number(i % 5 < 2)), owl: times(36, (i) => Number(i % 7 === 0)) };
    const detection = { data: { site: times(36, (i) => 1 + (i % 12)) }, site: 'site' };
    const data = { forest: times(12, Math.sin) };
    const model = community({ Y, data, formula: '~ forest', family: 'occupancy', detection });
    const fit = await rig.cluster.sample(model, TINY);
    assertSameDraws(fit, await model.sample(TINY));
    await assertSameValidation(fit);
  });

  it('fails only the bad model of a batch', async () => {
    const { cluster, model } = rig;
    await rig.worker();
    const spec = { ...definitionOf(model).spec, fixed: { ...definitionOf(model).spec.fixed, intercept: 99 } };
    const [bad, good] = await cluster.sampleAll([new Model({ ...definitionOf(model), spec }), model], SHORT);
    assert.equal(bad.reason.name, 'InputError');
    assert.match(bad.reason.message, /intercept/);
    assertSameDraws(good.value, await model.sample(SHORT));
    await rig.assertNothingLeft();
  });

  it('reports progress, and an abort withdraws jobs that run and jobs that wait', async () => {
    const { cluster, model } = rig;
    const worker = await rig.worker({ jobs: 1 });
    const controller = new AbortController();
    const onProgress = ({ sweeps }) => sweeps > 0 && controller.abort();
    await assert.rejects(
      cluster.sample(model, { ...ENDLESS, chains: 2, signal: controller.signal, onProgress }),
      {
        name: 'AbortError',
      },
    );
    await worker.says(/was withdrawn/);
    await rig.assertNothingLeft();
    assert.equal((await cluster.sample(model, SHORT)).chains, 3);
  });

  it("refuses jobs that name a path on the worker's machine, or are malformed", async () => {
    const { cluster, model, jobs } = rig;
    await rig.worker();
    const target = join(rig.folder, 'chosen-by-sender');
    const definition = definitionOf(model);
    const bytes = await definitionToBytes(definition);
    const fold = serialize({ definition, heldOut: [0], sampling: { ...SHORT, checkpoint: target } });
    for (const [kind, data, input, reason] of [
      ['sample', { options: { ...SHORT, checkpoint: target } }, bytes, /Unknown option "checkpoint"/],
      ['fold', {}, fold, /Unknown option "checkpoint"/],
      ['sample', { model: MITE }, bytes, /Unknown option "model"/],
      ['sample', {}, Buffer.from(MITE), /not a Sympatry fit/],
      ['sample', { version: '0.0.0' }, bytes, /one version throughout/],
      ['other', {}, bytes, /named sample or fold/],
    ]) {
      const jobId = randomUUID();
      const store = new JobStore(rig.redis, rig.queue, jobId);
      await store.open();
      await store.put('input', input);
      await jobs.add(kind, { version: VERSION, ...data }, { jobId });
      await eventually(async () => (await jobs.getJob(jobId)).finishedOn);
      assert.match((await jobs.getJob(jobId)).failedReason, reason);
    }
    assert.ok(!existsSync(target));
    await assert.rejects(cluster.sample(model, { checkpoint: target }), /Unknown option "checkpoint"/);
  });

  it('stores parts of many chunks, each in place of the last, and only for their writer', async () => {
    const [store, bytes] = [new JobStore(rig.redis, rig.queue, 'large'), randomBytes(13e6)];
    assert.equal(await store.put('checkpoint', bytes), false);
    await rig.assertNothingLeft();
    await store.open();
    assert.equal(await store.put('checkpoint', bytes), true);
    assert.equal(
      await new JobStore(rig.redis, rig.queue, 'large', 'another').put('checkpoint', bytes.subarray(9)),
      false,
    );
    assert.ok(bytes.equals(await store.get('checkpoint')));
    await store.put('checkpoint', bytes.subarray(5, 9));
    assert.deepEqual(await store.get('checkpoint'), bytes.subarray(5, 9));
    assert.ok((await rig.redis.memory('USAGE', store.key, 'SAMPLES', 0)) < 1e4);
    assert.ok((await rig.redis.ttl(store.key)) > 6 * 86_400);
  });

  it('submits a model, its folds, and a batch with a bad file from the command line', async () => {
    const { folder } = rig;
    await rig.worker();
    const submit = (...args: string[]) => rig.sympatry(['submit', ...args]);
    assert.equal(await submit(MITE, '--out', 'mite.fit', ...flagsOf(SHORT)).ended, 0);
    assertSameDraws(await loadFit(join(folder, 'mite.fit')), await rig.model.sample(SHORT));
    const folds = submit('mite.fit', '--folds', '2', '--format', 'csv');
    assert.equal(await folds.ended, 0);
    assert.match(folds.output, /species.*AUC/);
    writeFileSync(join(folder, 'bad.json'), '{');
    const batch = submit('bad.json', MITE, '--out', 'fits', ...flagsOf(SHORT));
    assert.equal(await batch.ended, 2);
    assert.match(batch.output, /1 of 2 models failed/);
    assert.deepEqual(readdirSync(join(folder, 'fits')), ['model.fit']);
    const slip = submit(MITE, '--out', 'bad.json', ...flagsOf(SHORT));
    assert.equal(await slip.ended, 2);
    assert.match(slip.output, /would replace bad.json, which is not a fit/);
  });

  it('withdraws the jobs of a submission on Ctrl-C', async () => {
    const submission = rig.sympatry([
      'submit',
      MITE,
      '--out',
      'never.fit',
      ...flagsOf({ ...ENDLESS, chains: 2 }),
    ]);
    await eventually(async () => (await rig.jobs.getWaitingCount()) === 2);
    assert.equal(await submission.stop('SIGINT'), 1);
    await rig.assertNothingLeft();
  });

  it('works with the lowest versions of bullmq and ioredis that package.json allows', async () => {
    const { peerDependencies } = require('../../package.json');
    const worker = await rig.workerProcess({}, LOWEST_PEERS);
    const submission = rig.sympatry(['submit', MITE, '--out', 'lowest.fit', ...flagsOf(SHORT)], LOWEST_PEERS);
    assert.equal(await submission.ended, 0, submission.output);
    assertSameDraws(await loadFit(join(rig.folder, 'lowest.fit')), await rig.model.sample(SHORT));
    assert.equal(await worker.stop(), 0);
    await rig.assertNothingLeft();
    for (const [name, range] of Object.entries(peerDependencies)) {
      assert.equal(`^${require(`${name}-lowest/package.json`).version}`, range.split(' ')[0]);
    }
    assert.equal(
      await rig.redis.hget(rig.jobs.toKey('meta'), 'version'),
      `bullmq:${peerDependencies.bullmq.slice(1)}`,
    );
  });
});
