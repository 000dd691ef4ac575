import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { generator } from '../model/survey';
import { assertSameDraws, Fixture, LOWEST_PEERS } from './fixture';
import { eventually, type Program } from './servers';

// The seed sets the order of the mishaps, their victims and their delays. The machine's pace sets the rest.
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const RUN = { chains: 2, warmup: 100, samples: 50, thin: 30 };

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
const isBusy = ({ output }: Program): boolean =>
  count(output, /begins/g) > count(output, /is done|goes back|withdrawn|failed/g);

describe('a batch on a cluster where things go wrong at random', function () {
  const rig = new Fixture(this);

  it(`gives every fit the draws of one machine, and leaves no key behind (CHAOS_SEED=${SEED})`, async () => {
    const { uniform } = generator(SEED);
    const { relay } = rig;
    const flags = { redis: relay.url, jobs: 2, 'lease-seconds': 1, 'checkpoint-seconds': 0.1 };
    const everyWorker: Program[] = [];
    async function startWorker(place: number): Promise<Program> {
      const worker = await rig.workerProcess(flags, place === 0 ? LOWEST_PEERS : {});
      everyWorker.push(worker);
      return worker;
    }
    const workers = await Promise.all([0, 1].map(startWorker));
    const cluster = await rig.connect(relay.url);

    const replace = (signal: NodeJS.Signals) => async () => {
      const drawn = Math.floor(2 * uniform());
      const place = isBusy(workers[drawn]) ? drawn : 1 - drawn;
      await workers[place].stop(signal);
      workers[place] = await startWorker(place);
    };
    const beyondLease = () => sleep(1100 + 1000 * uniform());
    async function freeze(program: Program): Promise<void> {
      program.signal('SIGSTOP');
      await beyondLease();
      program.signal('SIGCONT');
    }
    async function cutNetwork(): Promise<void> {
      relay.isDown = true;
      relay.dropConnections();
      await beyondLease();
      relay.isDown = false;
    }
    async function loseAnswers(): Promise<void> {
      const coin = generator(Math.floor(1e9 * uniform()));
      relay.losesAnswerTo = () => coin.uniform() < 0.15;
      await sleep(1000);
      relay.losesAnswerTo = () => false;
    }
    // Five deaths could rightly fail a job.
    const mishaps = [
      ...Array(4).fill(replace('SIGKILL')),
      replace('SIGTERM'),
      ...Array(2).fill(() => freeze(rig.server)),
      () => freeze(workers.find(isBusy) ?? workers[0]),
      cutNetwork,
      ...Array(2).fill(() => relay.dropConnections()),
      ...Array(2).fill(loseAnswers),
    ];

    const fits = [];
    let ended = 0;
    while (mishaps.length > 0) {
      const fit = cluster.sample(rig.model, { ...RUN, seed: fits.length });
      void Promise.allSettled([fit]).then(() => ended++);
      fits.push(fit);
      await sleep(200 * uniform());
      await eventually(() => workers.some(isBusy) || ended === fits.length);
      await mishaps.splice(Math.floor(mishaps.length * uniform()), 1)[0]();
    }

    for (const [seed, fit] of (await Promise.all(fits)).entries()) {
      assertSameDraws(fit, await rig.model.sample({ ...RUN, seed }));
    }
    await cluster.close();
    assert.deepEqual(await Promise.all(workers.map((worker) => worker.stop())), [0, 0]);
    await rig.assertNothingLeft();
    const log = everyWorker.map(({ output }) => output).join('');
    assert.ok(count(log, /begins/g) > RUN.chains * fits.length, 'no mishap met a job');
    for (const { output } of everyWorker) {
      const inHand = new Set<string>();
      for (const [, id, news] of output.matchAll(
        /Job (\S+) \S+ (begins|is done|goes back|was withdrawn|failed)/g,
      )) {
        assert.ok(!(news === 'begins' && inHand.has(id)), `one worker ran two copies of a job:\n${output}`);
        inHand[news === 'begins' ? 'add' : 'delete'](id);
      }
    }
  });
});
