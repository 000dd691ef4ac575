import assert from 'node:assert/strict';
import { gllvm, loadFit, resume } from '../../src';
import { runNow } from '../../src/fit/steps';
import { Outlook } from '../../src/run/outlook';
import { planResumption, planRun } from '../../src/run/plan';
import { checkConvergence } from '../../src/run/stopping';
import { Watch } from '../../src/run/watch';
import { madeUpFit, madeUpRecord, smallModel } from '../fit/made-up';
import { definitionOf, fitOfRecord, recordOf } from '../helpers/contents';
import { generator, times } from '../model/survey';

const RUN = { chains: 4, samples: 1000 };
const COUNTS = { a: [0, 90, 2, 0, 40, 1], b: [1, 2, 1, 0, 2, 1], c: [2, 1, 0, 1, 1, 3] };

/** (chain) => the next value of a stationary autoregression with variance 1. */
function wandering(correlation, seed = 1) {
  const { normal } = generator(seed);
  const last = [];
  return (chain) =>
    (last[chain] = correlation * (last[chain] ?? normal()) + Math.sqrt(1 - correlation ** 2) * normal());
}

function betaEndingIn(last) {
  const { normal } = generator(9);
  return { Beta: [[2, 3], (chain, draw) => [...times(5, normal), last(chain, draw)]] };
}

function apart(gap = 4) {
  const next = wandering(0.5);
  return betaEndingIn((chain) => next(chain) + (chain === 2 ? gap : 0));
}

/** Loadings whose first species has another size in the third chain. */
function loadingsApart() {
  const { normal } = generator(2);
  return { 'Lambda.0': [[1, 1, 3], (chain) => [(chain === 2 ? 20 : 10) + normal(), normal(), normal()]] };
}

const verdictOn = async (quantities, model = smallModel(), run = {}) =>
  (await madeUpFit(model, { ...RUN, warmup: 500, ...run }, quantities)).convergence;

describe('the cause of a run that has not converged', () => {
  it('is modes if chains mix well alone and disagree', async () => {
    const { cause, message, moreSweeps } = await verdictOn(apart());
    assert.deepEqual([cause, moreSweeps], ['modes', undefined]);
    assert.match(message, /different modes.*Beta\[depth,c\] has stayed .*near [34]\.\d+ in chain 3/);
    assert.doesNotMatch(message, /esume/);
  });

  it('is modes if each chain holds a value of its own', async () => {
    assert.equal((await verdictOn(betaEndingIn((chain) => chain % 2))).cause, 'modes');
  });

  it('is never modes for chains that are only slow, however high their R-hat', async () => {
    for (const correlation of [0.9, 0.97, 0.99, 0.999]) {
      for (let seed = 1; seed <= 5; seed++)
        assert.equal((await verdictOn(betaEndingIn(wandering(correlation, seed)))).cause, 'slow');
    }
  });

  it('is not modes if the chains cross between them, or if the run is too short to tell', async () => {
    const next = wandering(0.5);
    const crossing = betaEndingIn((chain, draw) => next(chain) + (draw < 150 * (chain + 1) ? 0 : 6));
    assert.equal((await verdictOn(crossing)).cause, 'slow');
    assert.equal((await verdictOn(apart(), smallModel(), { samples: 300 })).cause, 'slow');
  });

  it('comes with about the sweeps that slow chains lack', async () => {
    // An ESS of 4,000 takes 4,000 × (1 + 0.8) / (1 − 0.8) / 4 = 9,000 sweeps a chain.
    const run = { samples: 2000, until: { ess: 4000 } };
    const { moreSweeps, advice } = await verdictOn(betaEndingIn(wandering(0.8)), smallModel(), run);
    assert.ok(moreSweeps > 5000 && moreSweeps < 10_000, advice);
    assert.match(advice, /^The chains need about [\d,]+ more sweeps each\. Resume it/);
  });
});

describe('the remedy', () => {
  it('is exchangeable factors for a ranked level, and more of them for an exchangeable one', async () => {
    const ranked = await verdictOn(loadingsApart(), smallModel({}, {}));
    assert.match(ranked.advice, /prior of plot .* prior: "exchangeable", or .* community\(\)/);
    const level = (nf) => smallModel({}, { prior: 'exchangeable', nf });
    assert.match((await verdictOn(loadingsApart(), level(1))).advice, /Try nf: 3 for the level plot/);
    assert.doesNotMatch((await verdictOn(loadingsApart(), level(3))).advice, /nf|exchangeable/);
  });

  it('is another family for overdispersed Poisson counts alone', async () => {
    const adviceFor = async (Y, distr) => (await verdictOn(apart(), smallModel({ Y, distr }))).advice;
    assert.match(await adviceFor(COUNTS, 'poisson'), /counts of 1 species .* "neg_binomial"/);
    assert.doesNotMatch(await adviceFor({ ...COUNTS, a: COUNTS.b }, 'poisson'), /neg_binomial/);
    assert.doesNotMatch(await adviceFor(COUNTS, 'lognormal poisson'), /Poisson/);
  });

  it('is a prior for a sigma that comes near 0', async () => {
    const sigma = (low) => {
      const next = wandering(0.5);
      return { dispersion: [[3], (chain) => [1, (chain === 0 ? low : 1) * Math.exp(0.1 * next(chain)), 1]] };
    };
    const model = smallModel({ Y: COUNTS, distr: 'normal' });
    assert.match((await verdictOn(sigma(0.001), model)).advice, /sigma\[b\] comes near 0.*aSigma/);
    assert.doesNotMatch((await verdictOn(sigma(0.5), model)).advice, /near 0,/);
  });

  it('is community() for a gllvm', async () => {
    const model = gllvm({ Y: COUNTS, family: 'neg_binomial', D: 1 });
    assert.match((await verdictOn(loadingsApart(), model)).advice, /gllvm .* community\(\)/);
  });

  it('is a longer warm-up for a chain that accepts little, even in a short run', async () => {
    const record = madeUpRecord(smallModel(), { samples: 50, warmup: 500 }, apart());
    const chains = record.chains.map((chain) => ({ ...chain, acceptance: chain.id === 1 ? 0.1 : 0.8 }));
    const { advice } = (await fitOfRecord({ ...record, chains })).convergence;
    assert.match(advice, /Chain 2 accepts only 10%.*longer warmup than 500/);
  });
});

describe('a run whose chains are stuck', () => {
  const model = smallModel();
  const checkWith = (patience, quantities = apart()) => {
    const record = madeUpRecord(model, RUN, quantities);
    return runNow(checkConvergence({ ...record, schedule: { ...record.schedule, patience } }));
  };

  it('ends once they have kept apart for long enough, and looks again just then', () => {
    assert.match(checkWith(1000).convergence.message, /stopped early.*different modes/);
    const { convergence, obstacle, schedule, forecast } = checkWith(1400);
    assert.deepEqual(
      [convergence, obstacle.cause, schedule.nextCheck, forecast],
      [undefined, 'modes', 1411, 1411],
    );
  });

  it('goes on if they are only slow, or have lately come together', () => {
    assert.equal(checkWith(1000, betaEndingIn(wandering(0.999))).convergence, undefined);
    const next = wandering(0);
    const joining = betaEndingIn((chain, draw) => next(chain) + (chain === 2 && draw < 400 ? 9 : 0));
    assert.equal(checkWith(1000, joining).convergence, undefined);
  });

  it('goes on to a cap that the user has set, or if it is resumed', () => {
    const record = planRun(definitionOf(model), {});
    const patienceAfter = (ending, options) =>
      planResumption({ ...record, run: { ...record.run, ending } }, options).schedule.patience;
    assert.ok(record.schedule.patience >= 3000);
    assert.equal(patienceAfter('interrupted', {}), record.schedule.patience);
    assert.equal(patienceAfter('interrupted', { maxSweeps: 9000 }), undefined);
    assert.equal(patienceAfter('stuck', {}), undefined);
    assert.equal(planRun(definitionOf(model), { maxSweeps: 9000 }).schedule.patience, undefined);
  });

  it('warns through progress, ends with a fit that can be saved, and can be made to go on', async () => {
    const start = await model.sample({ warmup: 200, samples: 1000, seed: 1, threads: 1 });
    // Moves the third chain's past draws of one coefficient, and lets the run look at them.
    const beta = recordOf(start).quantities.find(({ name }) => name === 'Beta').chains[2];
    times(1000, (draw) => (beta[6 * draw] += 50));
    const run = { ...start.run, samples: undefined, ending: 'interrupted' };
    const schedule = { ...recordOf(start).schedule, patience: 1005 };
    const reports = [];
    const unfinished = await fitOfRecord({ ...recordOf(start), run, schedule });
    const fit = await resume(unfinished, { threads: 1, onProgress: (report) => reports.push(report) });
    assert.match(
      reports.find(({ cause }) => cause === 'modes').warning,
      /may never converge.*different modes/,
    );
    assert.deepEqual([fit.run.ending, fit.run.sweeps, fit.convergence.cause], ['stuck', 1206, 'modes']);
    const saved = await loadFit(await fit.toBytes());
    assert.deepEqual(saved.toJSON(), fit.toJSON());
    assert.equal((await resume(saved, { threads: 1 })).run.ending, 'converged');
  });
});

describe('the outlook of a run', () => {
  it('gives the time left from the pace and the forecast', () => {
    const { run, schedule } = planRun(definitionOf(smallModel()), {});
    const outlook = new Outlook();
    outlook.observe(0, 3);
    assert.equal(outlook.progress(run, schedule, 3).secondsLeft, undefined);
    outlook.observe(100, 5);
    outlook.note({ findings: [], forecast: 2100 });
    assert.equal(outlook.progress({ ...run, sweeps: 100 }, schedule, 5).secondsLeft, 40);
  });

  it('finds modes in a long run of fixed length, and keeps quiet if the run will be long enough', () => {
    let seconds = 0;
    const watch = new Watch(() => seconds);
    const partOf = (quantities) => {
      const record = madeUpRecord(smallModel(), RUN, quantities);
      return { ...record, run: { ...record.run, samples: 1e6 } };
    };
    const stuck = partOf(apart());
    assert.equal(watch.isDue(stuck.run), false);
    seconds = 30;
    assert.equal(watch.isDue(stuck.run), true);
    assert.equal(runNow(watch.look(stuck)).obstacle.cause, 'modes');
    assert.equal(watch.isDue(stuck.run), false);
    assert.equal(runNow(watch.look(partOf(betaEndingIn(wandering(0.99))))).obstacle, undefined);
  });
});
