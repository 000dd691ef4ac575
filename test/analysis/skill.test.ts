import assert from 'node:assert/strict';
import { community, compare, hmsc } from '../../src';
import { Posterior } from '../../src/analysis/posterior';
import { withNewUnits } from '../../src/analysis/renewed-units';
import { crossValidate } from '../../src/analysis/validation/cross-validate';
import { type FoldJob, runFold } from '../../src/analysis/validation/fold';
import { clusteredTotal } from '../../src/analysis/validation/skill';
import { fittedModelIn } from '../../src/api/fit';
import { call } from '../../src/native';
import { atOnce } from '../../src/work/turns';
import { generator, names, rejects, times } from '../model/survey';
import { constantFit, mean, near, sum } from './support';

const SHORT = { chains: 1, warmup: 20, samples: 10, seed: 1 };
const RUN = { chains: 2, warmup: 100, samples: 100, seed: 1 };
const { uniform, normal } = generator(4);

describe('folds that follow the design', () => {
  const data = {
    plot: times(100, (i) => `p${i % 10}`),
    x: times(100, (i) => (i % 10) + 0.5),
    y: times(100, (i) => Math.floor(i / 10) + 0.5),
    year: times(100, (i) => 2001 + (i % 12)),
  };
  const Y = { a: times(100, normal), b: times(100, normal) };
  const fitOf = (formula, own = Y) => community({ Y: own, data, formula, family: 'normal' }).sample(SHORT);

  it("take the model's grouping, else its space, else its time, and say what they test", async () => {
    const expected = {
      '~ (1 | plot) + gp(year)': ['groups', /new units of "plot"/],
      '~ gp(x, y)': ['blocks', /unsurveyed areas/],
      '~ gp(year)': ['last', /forecast each period from 2008/],
      '~ x': ['random', /new sites among those surveyed\?/],
    } as const;
    for (const [formula, [design, question]] of Object.entries(expected)) {
      const result = await (await fitOf(formula)).crossValidate();
      assert.equal(result.design, design);
      assert.match(result.question, question);
    }
    const { question } = await (await fitOf('~ (1 | plot)')).crossValidate({ folds: 2 });
    assert.match(question, /given what other sites tell of "plot"/);
  });

  it('lay out compact blocks of equal size, from columns that the model does not use', async () => {
    const { partition } = await (await fitOf('~ 1')).crossValidate({ blocks: 4 });
    const quadrant = (i) => 2 * Number(data.x[i] > 5) + Number(data.y[i] > 5);
    assert.deepEqual(
      partition,
      times(100, (i) => 1 + quadrant(i)),
    );
  });

  it('forecast from earlier years alone, and never test the first years', async () => {
    const seen: number[] = [];
    const run = (job: FoldJob) => {
      seen.push(Math.max(...data.year.filter((_, site) => !job.heldOut.includes(site))));
      return runFold(job);
    };
    const result = await crossValidate(
      fittedModelIn(await fitOf('~ 1')),
      { last: 'year', folds: 3 },
      { run },
    );
    assert.deepEqual(seen, [2009, 2010, 2011]);
    assert.deepEqual(
      result.partition,
      data.year.map((year) => Math.max(0, year - 2009)),
    );
    assert.deepEqual(
      result.pointwise.map((score) => score === null),
      data.year.map((year) => year < 2010),
    );
    near(result.logScore.estimate, sum(result.pointwise), 1e-9);
  });

  it('do not learn the scale of the responses from the held-out sites', async () => {
    const partition = times(100, (i) => i % 2);
    const models = [
      (own) => fitOf('~ x', own),
      (own) => hmsc({ Y: own, XData: data, XFormula: '~ x', YScale: true }).sample(SHORT),
    ];
    for (const model of models) {
      const predicted = async (own) => (await (await model(own)).crossValidate({ partition })).predicted[0];
      near(await predicted({ ...Y, a: Y.a.with(2, 5) }), await predicted(Y), 1e-4);
    }
  });

  it('give the finished folds when time runs out, and say so', async () => {
    const fit = fittedModelIn(await fitOf('~ x'));
    const quick = await runFold({
      definition: fit.definition,
      heldOut: times(50, (i) => 2 * i),
      sampling: { ...SHORT, thin: 1 },
    });
    const run = (job: FoldJob, control) =>
      job.heldOut[0] === 0
        ? Promise.resolve(quick)
        : runFold({ ...job, sampling: { ...job.sampling, warmup: 1e8 } }, control);
    const result = await crossValidate(
      fit,
      { partition: times(100, (i) => i % 2), maxSeconds: 0.2 },
      { run },
    );
    assert.deepEqual(
      result.partition,
      times(100, (i) => 1 - (i % 2)),
    );
    assert.match(result.warnings[0], /Only 1 of 2 folds ended/);
    await rejects(crossValidate(fit, { warmup: 1e8, maxSeconds: 0.05 }), /No fold.*Raise maxSeconds/);
  });

  it('name what is wrong with the request', async () => {
    const fit = await fitOf('~ 1');
    await rejects(fit.crossValidate({ by: 'plot', last: 'year' }), /Leave out last/);
    await rejects(fit.crossValidate({ last: 'plot' }), /"plot" holds text/);
    await rejects(fit.crossValidate({ last: 'year', folds: 12 }), /12 values/);
    await rejects(fit.crossValidate({ blocks: 101 }), /101 blocks.*100 places/);
    await rejects(fit.crossValidate({ coordinates: ['x', 'y'] }), /Give blocks too/);
    await rejects((await hmsc({ Y }).sample(SHORT)).crossValidate({ blocks: true }), /where the sites are/);
  });
});

describe('the held-out log score', () => {
  it('is the predictive density, also of a count that no draw comes near', async () => {
    const counts = [0, 3, 4000];
    const model = hmsc({
      Y: { a: counts },
      studyDesign: { s: ['i', 'j', 'k'] },
      ranLevels: { s: { nfMin: 1, nfMax: 1 } },
      distr: 'exact poisson',
    });
    const fit = fittedModelIn(
      await constantFit(model, 4000, { Beta: [[1, 1], [1]], 'Lambda.0': [[1, 1, 1], [2]] }),
    );
    const request = atOnce(
      new Posterior(fit, {}, { withScores: false }).request(withNewUnits(fit.definition, () => true)),
    );
    const { scores } = await call<{ scores: Float64Array }>('logScore', {
      ...request,
      responses: fit.definition.spec.responses,
    });
    const exact = (y) => {
      const logFactorial = sum(times(y, (k) => Math.log(k + 1)));
      const density = (L) =>
        Math.exp(y * L - Math.exp(L) - logFactorial - (L - 1) ** 2 / 8) / Math.sqrt(8 * Math.PI);
      return Math.log(sum(times(30_000, (k) => density(k / 1000 - 15))) / 1000);
    };
    near(scores, counts.map(exact), 0.4);
    near(scores.subarray(0, 2), counts.slice(0, 2).map(exact), 0.06);
  });

  it('is that of the held-out probabilities, and its null is that of the prevalence', async () => {
    const depth = times(80, normal);
    const a = depth.map((x) => Number(1.5 * x + normal() > 0));
    const fit = await hmsc({ Y: { a }, XData: { depth }, distr: 'probit' }).sample(RUN);
    const { predicted, pointwise, logScore, gain, skill, partition } = await fit.crossValidate();
    const score = (i, p) => Math.log(a[i] ? p : 1 - p);
    near(
      pointwise,
      predicted.map(([p], i) => score(i, p)),
      0.1,
    );
    const prevalence = (i) => mean(a.filter((_, k) => partition[k] !== partition[i]));
    const nullScore = sum(a.map((_, i) => score(i, prevalence(i))));
    near(logScore.estimate - gain.estimate, nullScore, 0.5);
    near(skill?.estimate, Math.expm1((-2 * gain.estimate) / 80) / Math.expm1((2 * nullScore) / 80), 0.01);
  });

  it('gives a model no credit for overdispersion or for an offset', async () => {
    const effort = times(60, () => Math.exp(normal()));
    const column = () => effort.map((each) => Math.round(each * Math.exp(2 + normal()) + uniform() - 0.5));
    const Y = Object.fromEntries(names('sp', 4).map((name) => [name, column()]));
    const model = community({ Y, data: { effort }, formula: '~ offset(log(effort))', family: 'poisson' });
    near((await (await model.sample(RUN)).crossValidate()).skill?.estimate, 0, 0.08);
  });

  it('has the larger of the standard errors by site and by cluster', () => {
    near(Object.values(clusteredTotal([1, 3, NaN, 1, 3], [0, 0, 0, 1, 1])), [8, Math.sqrt(16 / 3)], 1e-12);
    near(Object.values(clusteredTotal([1, 3, NaN, 1, 3], [0, 1, 0, 0, 1])), [8, 4], 1e-12);
  });

  it('ranks models on the same folds, whatever the order of their sites', async () => {
    const rows = times(60, (i) => ({ site: `s${i}`, plot: `p${i % 10}`, depth: normal(), noise: normal() }));
    const Y = rows.map(({ site, depth }) => ({ site, a: depth + 0.5 * normal(), b: normal() }));
    const fitOf = (formula, own) => community({ Y: own, data: rows, formula, family: 'normal' }).sample(RUN);
    const fits = {
      noise: await fitOf('~ noise', Y.toReversed()),
      depth: await fitOf('~ depth + (1 | plot)', Y),
    };
    const { models, question } = await compare(fits, { criterion: 'cv' });
    assert.match(question ?? '', /new units of "plot"/);
    assert.deepEqual(
      [models[0].name, models[0].elpd],
      ['depth', (await fits.depth.crossValidate()).logScore],
    );
    assert.ok(models[1].difference.estimate < -2 * models[1].difference.se);
    await rejects(compare(fits, { folds: 3 }), /folds is for cross-validation/);
  });
});
