import assert from 'node:assert/strict';
import { gllvm, hmsc, loadFit, merge, resume, SamplingAborted } from '../../src';
import { Pace } from '../../src/run/pace';
import { smallModel } from '../fit/made-up';
import { definitionOf, fitOfRecord, quantityOf, recordOf } from '../helpers/contents';
import { list, names, rejects, studyDesign, times, Y } from '../model/survey';
import { freshFolder } from '../output/folder';

const FIXED = { warmup: 200, samples: 60, thin: 2, siteThin: 6, seed: 1 };
const OPEN = { chains: 2, warmup: 100, seed: 1, maxSweeps: 1500 };

function assertSameFit(actual, expected) {
  assert.deepEqual({ ...actual.run, seconds: 0 }, { ...expected.run, seconds: 0 });
  assert.deepEqual(recordOf(actual).quantities, recordOf(expected).quantities);
  assert.deepEqual(actual.convergence, expected.convergence);
}

/** Runs `work` with every segment of the given length, as on a machine of another speed. */
async function inSegments(sweeps, work) {
  const { nextStop } = Pace.prototype;
  Pace.prototype.nextStop = (run) => run.sweeps + sweeps;
  try {
    return await work();
  } finally {
    Pace.prototype.nextStop = nextStop;
  }
}

/** The fit that a run holds when it is aborted at the given sweep or soon after. */
function abortedAt(sweep, start) {
  const controller = new AbortController();
  const onProgress = ({ sweeps }) => sweeps >= sweep && controller.abort('enough');
  return inSegments(37, () => start({ signal: controller.signal, onProgress })).then(assert.fail, (error) => {
    assert.ok(error instanceof SamplingAborted, error.stack);
    assert.deepEqual([error.name, error.cause], ['AbortError', 'enough']);
    return error.fit;
  });
}

describe('a run', () => {
  const path = freshFolder();
  const model = smallModel({}, {});
  let fixed;
  before(async () => (fixed = await model.sample(FIXED)));

  describe('of fixed length', () => {
    it('makes warmup + samples × thin sweeps, and reports its progress', async () => {
      const reports = [];
      const fit = await inSegments(70, () =>
        model.sample({ ...FIXED, threads: 1, onProgress: (p) => reports.push(p) }),
      );
      assertSameFit(fit, fixed);
      assert.deepEqual(
        [fit.chains, fit.samples, fit.run.sweeps, fit.draws('Eta').shape[1]],
        [4, 60, 320, 20],
      );
      const seen = reports
        .slice(-4)
        .map(({ phase, sweeps, totalSweeps }) => `${phase} ${sweeps}/${totalSweeps}`);
      assert.deepEqual(seen, ['warmup 140/320', 'sampling 210/320', 'sampling 280/320', 'sampling 320/320']);
    });

    it('records the seed that it chose', async () => {
      const fit = await model.sample({ ...FIXED, seed: undefined });
      assertSameFit(await model.sample({ ...FIXED, seed: fit.run.seed }), fit);
      assert.notDeepEqual(quantityOf(fit, 'Beta'), quantityOf(fixed, 'Beta'));
    });

    it('can be extended to the draws of a longer one, and is itself unchanged', async () => {
      const options = { chains: 2, warmup: 50, seed: 2 };
      const [short, long] = [
        await model.sample({ ...options, samples: 30 }),
        await model.sample({ ...options, samples: 1100 }),
      ];
      const before = await short.toBytes();
      assertSameFit(await resume(short, { samples: 1100 }), long);
      assert.deepEqual(await short.toBytes(), before);
      assert.match(long.notes.join(), /keeps 550 draws of Eta/);
      assert.equal(await resume(long), long);
      await rejects(resume(long, { samples: 10 }), /at least the 1,100/);
    });

    it('can be extended until it converges', async () => {
      assert.equal(fixed.convergence.converged, false);
      const fit = await resume(fixed, { until: {} });
      assert.deepEqual([fit.run.ending, fit.convergence.converged], ['converged', true]);
    });

    it('takes iter as warm-up and samples, half each', async () => {
      const { run } = await gllvm({ Y, family: 'bernoulli', D: 1, iter: 60 }).sample({ thin: 3 });
      assert.deepEqual([run.warmup, run.samples, run.sweeps], [30, 10, 60]);
    });

    it('keeps no responses with saveData false', async () => {
      const fit = await gllvm({ Y, family: 'bernoulli', D: 1, iter: 20, saveData: false }).sample();
      assert.equal(definitionOf(await loadFit(await fit.toBytes())).spec.responses.values.length, 0);
      await rejects(resume(fit, { samples: 30 }), /saveData/);
    });
  });

  describe('of open length', () => {
    it('goes on until the target is met', async () => {
      const fit = await model.sample({ seed: 1, until: { ess: 600 } });
      assert.equal(fit.run.ending, 'converged');
      for (const { parameter, rhat, essBulk, essTail } of fit
        .summary(['Beta', 'Gamma', 'V', 'Omega'])
        .toJSON()) {
        assert.ok(rhat < 1.01 && essBulk >= 600 && essTail >= 600, parameter);
      }
      assertSameFit(await inSegments(91, () => model.sample({ seed: 1, until: { ess: 600 } })), fit);
    });

    it('thins itself, and keeps the draws that a run with that thinning has', async () => {
      const start = await model.sample({ ...OPEN, maxSweeps: 101 });
      const schedule = { ...recordOf(start).schedule, capacity: 60, siteCapacity: 30 };
      const fit = await resume(await fitOfRecord({ ...recordOf(start), schedule }), { maxSweeps: 400 });
      assert.deepEqual(
        [fit.run.thin, fit.run.siteThin, fit.samples, fit.run.ending],
        [8, 16, 37, 'maxSweeps'],
      );
      const plain = await model.sample({
        chains: 2,
        warmup: 100,
        seed: 1,
        samples: 37,
        thin: 8,
        siteThin: 16,
      });
      assert.deepEqual(recordOf(fit).quantities, recordOf(plain).quantities);
    });

    it('says that it has not converged, and where, at the cap on sweeps', async () => {
      const { run, convergence } = await model.sample({ ...OPEN, maxSweeps: 200 });
      assert.deepEqual([run.sweeps, convergence.converged], [200, false]);
      assert.match(convergence.message, /has not converged.*Worst: \w+\[.*cap of 200 sweeps/);
    });

    it('ends at the cap on time with a fit that can be resumed', async () => {
      const fit = await model.sample({ ...OPEN, maxSeconds: 1e-9 });
      assert.match(fit.convergence.message, /has not converged.*time limit/);
      assertSameFit(await resume(fit), await model.sample(OPEN));
    });
  });

  describe('that is stopped', () => {
    it('keeps what was sampled, and resumes to the draws of an unbroken one', async () => {
      for (const [sweep, samples] of [
        [0, 0],
        [100, 0],
        [250, 29],
      ]) {
        const fit = await abortedAt(sweep, (control) => model.sample({ ...FIXED, ...control }));
        assert.deepEqual([fit.samples, fit.convergence.converged], [samples, false]);
        if (samples === 0) await rejects(fit.summaryAsync('Beta'), /no draws yet/);
        else
          assert.deepEqual(
            list(quantityOf(fit, 'V').values.subarray(0, 99)),
            list(quantityOf(fixed, 'V').values.subarray(0, 99)),
          );
        assertSameFit(await resume(await loadFit(await fit.toBytes())), fixed);
      }
    });

    it('resumes from any checkpoint to the same end', async () => {
      const [checkpoints, options] = [[], { ...OPEN, until: { ess: 500 }, maxSweeps: undefined }];
      const checkpoint = (bytes) => checkpoints.push(bytes);
      const whole = await inSegments(450, () =>
        model.sample({ ...options, checkpoint, checkpointSeconds: 0 }),
      );
      assert.ok(checkpoints.length > 3);
      for (const bytes of [...checkpoints.slice(0, 3), checkpoints.at(-1)])
        assertSameFit(await resume(await loadFit(bytes)), whole);
    });

    it('goes on if a checkpoint fails, and says so', async () => {
      const failures = [];
      const checkpoint = () => Promise.reject(new Error('full'));
      assertSameFit(
        await model.sample({ ...FIXED, checkpoint, onCheckpointError: (e) => failures.push(e.message) }),
        fixed,
      );
      assert.deepEqual(failures, ['full']);
    });
  });

  describe('split into chains', () => {
    let parts;
    before(
      async () => (parts = await Promise.all([3, 1, 4, 2].map((chain) => model.sample({ ...FIXED, chain })))),
    );

    it('merges to the fit of one machine, in any order and in stages', async () => {
      const half = await merge(parts.slice(0, 2));
      assert.match(half.notes.join(), /holds only 1, 3/);
      assertSameFit(await merge([parts[3], await loadFit(await half.toBytes()), parts[2]]), fixed);
    });

    it('is held to the strictest target of its parts', async () => {
      const strict = await model.sample({ ...FIXED, chain: 2, until: { ess: 900 } });
      assert.deepEqual((await merge([parts[0], strict])).run.until, { rhat: 1.01, ess: 900 });
    });

    it('refuses the same chain twice, and chains of other models or runs', async () => {
      await rejects(merge([parts[0], parts[1], parts[0]]), /fit 1 and fit 3 both hold chain 3/);
      const other = (from, options) => from.sample({ ...FIXED, chain: 2, ...options });
      await rejects(merge([parts[0], await other(smallModel({}, { a1: 5 }))]), /different models/);
      await rejects(merge([parts[0], await other(model, { seed: 2 })]), /seed is 1 in one and 2/);
      await rejects(
        merge([parts[0], await abortedAt(250, (control) => other(model, control))]),
        /fit 2 is unfinished/,
      );
      await rejects(merge([]), /a list of fits/);
    });
  });

  it('refuses options that make no sense, before it samples', async () => {
    const cases = [
      [{ sample: 10 }, /Unknown option "sample".*"samples"/],
      [{ samples: 0 }, /samples must be a whole number that is at least 1/],
      [{ thin: 1.5 }, /thin must be a whole number/],
      [{ until: { rhat: 1 } }, /until.rhat must be .* above 1/],
      [{ samples: 1e6, thin: 1e4 }, /the limit is 1,000,000,000/],
      [{ thin: 2, siteThin: 3 }, /multiple of thin/],
      [{ samples: 5, siteThin: 6 }, /would keep no draw/],
      [{ samples: 5, maxSweeps: 2000 }, /not both/],
      [{ iter: 50, maxSweeps: 2000 }, /it or iter, not both/],
      [{ maxSweeps: 100 }, /counts the warm-up/],
      [{ chain: 1, samples: 5 }, /needs samples and seed/],
      [{ chain: 5, samples: 5, seed: 1 }, /has 4 chains/],
      [{ signal: true }, /AbortSignal/],
      [{ checkpoint: path('absent/a') }, /folder does not exist/],
    ];
    for (const [options, message] of cases) await rejects(model.sample(options), message);
  });

  it('says so if an option can have no effect', async () => {
    const warnings = [];
    const { emitWarning } = process;
    process.emitWarning = (message) => warnings.push(message);
    try {
      const capped = await model.sample({ ...OPEN, maxSweeps: 150, checkpointSeconds: 5 });
      assert.equal(await resume(capped, { until: {} }), capped);
      assert.equal(await resume(capped, { maxSweeps: 120 }), capped);
      await resume(capped, { maxSweeps: 160 });
    } finally {
      process.emitWarning = emitWarning;
    }
    assert.equal(warnings.length, 3);
    assert.match(warnings.join(), /checkpointSeconds has no effect.*made 150 sweeps.*cap is 150.*cap is 120/);
    await rejects(resume(fixed, { thin: 4 }), /thin was settled when the run began/);
  });

  it('is refused if it would not fit in memory', async () => {
    const wide = Object.fromEntries(names('sp', 2000).map((name) => [name, times(6, (i) => i % 2)]));
    const large = hmsc({
      Y: wide,
      XFormula: '~ 1',
      XData: studyDesign,
      studyDesign,
      ranLevels: { plot: {} },
      distr: 'probit',
    });
    await rejects(
      large.sample({ chains: 1000, samples: 1e6 }),
      /would need [\d.]+ TB of memory.*fewer samples/,
    );
  });
});
