import { fittedModelIn } from '../../src/api/fit';
import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { crossValidate } from '../../src/analysis/validation/cross-validate';
import { runFold } from '../../src/analysis/validation/fold';
import { holdOut } from '../../src/analysis/holdout';
import { atOnce } from '../../src/work/turns';
import { definitionOf } from '../helpers/contents';
import { fitOfKind } from '../helpers/model-kinds';
import { generator, rejects, times } from '../model/survey';
import { mean, near } from './support';

const SHORT = { chains: 1, warmup: 20, samples: 10 };

describe('cross-validation', () => {
  let fit;
  before(async () => (fit = await fitOfKind('traits and tree')));

  it('deals sites evenly, keeps units whole, or takes the folds it is given', async () => {
    const partition = async (options) => (await fit.crossValidate({ ...SHORT, ...options })).partition;
    const dealt = await partition({ folds: 4 });
    assert.deepEqual(
      times(4, (fold) => dealt.filter((own) => own === fold + 1).length),
      [6, 6, 6, 6],
    );
    assert.notDeepEqual(await partition({ folds: 4, seed: 2 }), dealt);
    const byPlot = await partition({ folds: 3, by: 'plot' });
    assert.deepEqual(
      byPlot,
      times(24, (i) => byPlot[i % 6]),
    );
    assert.deepEqual(
      await partition({ partition: 'habitat' }),
      times(24, (i) => 1 + (i % 3)),
    );
    assert.deepEqual(
      await partition({ partition: times(24, (i) => (i < 5 ? 'x' : 'y')) }),
      times(24, (i) => (i < 5 ? 1 : 2)),
    );
  });

  it('makes a unit new exactly when all its sites are held out', () => {
    const { training, sites } = atOnce(holdOut(definitionOf(fit), [0, 1, 6, 12, 18]));
    assert.deepEqual(sites.levels[1].names, ['p0']);
    const units = [...training.levels[1].units, 'p0'];
    assert.deepEqual(
      Array.from(sites.levels[1].unitOfSite, (unit) => units[unit]),
      ['p0', 'p1', 'p0', 'p0', 'p0'],
    );
    assert.equal(training.spec.levels[1].units, 5);
  });

  it('never lets a fold see what it predicts', async () => {
    const predicted = async (first) => {
      const Y = times(12, (i) => ({ a: i === 0 ? first : i % 3, b: i % 4 }));
      const model = hmsc({
        Y,
        studyDesign: times(12, (i) => ({ site: `s${i}`, sample: `s${i}` })),
        ranLevels: { sample: {} },
      });
      const options = { partition: times(12, (i) => i % 2), speciesFolds: 2 };
      return (await (await model.sample({ ...SHORT, seed: 1 })).crossValidate(options)).predicted[0];
    };
    const [low, high] = [await predicted(0), await predicted(3)];
    assert.equal(low[0], high[0]);
    assert.notEqual(low[1], high[1]);
  });

  it('sends out all folds at once as plain data, and gives the same with any threads', async () => {
    const options = { ...SHORT, folds: 3, speciesFolds: 2 };
    let [running, most] = [0, 0];
    const elsewhere = async (job) => {
      most = Math.max(most, ++running);
      return structuredClone(await runFold(structuredClone(job)).finally(() => running--));
    };
    assert.deepEqual(
      await crossValidate(fittedModelIn(fit), options, { run: elsewhere }),
      await fit.crossValidate({ ...options, threads: 1 }),
    );
    assert.equal(most, 3);
  });

  it('stops every fold when one fails, or when told to', async () => {
    let calls = 0;
    const failing = (job, control) =>
      calls++ === 1
        ? Promise.reject(new Error('lost'))
        : runFold({ ...job, sampling: { ...job.sampling, warmup: 1e8 } }, control);
    await assert.rejects(crossValidate(fittedModelIn(fit), { ...SHORT, folds: 3 }, { run: failing }), /lost/);
    await assert.rejects(fit.crossValidate({ warmup: 1e8, signal: AbortSignal.timeout(30) }), {
      name: 'TimeoutError',
    });
  });

  it('says when other species cannot help', async () => {
    const { warnings } = await (await fitOfKind('selection')).crossValidate({ ...SHORT, speciesFolds: 2 });
    assert.match(warnings.join(), /speciesFolds changed nothing/);
  });

  it('names what is wrong with the folds', async () => {
    await rejects(fit.crossValidate({ folds: 7, by: 'plot' }), /folds is 7.*"plot" is 6/);
    await rejects(fit.crossValidate({ folds: 1 }), /folds must be/);
    await rejects(fit.crossValidate({ partition: 'plott' }), /"plott".*"plot"/);
    await rejects(fit.crossValidate({ partition: [1, 2] }), /2 labels.*24 sites/);
    await rejects(fit.crossValidate({ partition: times(24, () => 1) }), /only one fold/);
    await rejects(fit.crossValidate({ partition: 'plot', folds: 2 }), /Leave out/);
    await rejects(fit.crossValidate({ speciesFolds: 5 }), /speciesFolds is 5/);
  });
});

describe('cross-validated measures', () => {
  const RUN = { chains: 1, warmup: 60, samples: 100, seed: 1, threads: 1 };
  const { uniform, normal } = generator(3);
  const DRAW = {
    probit: (L) => Number(L + normal() > 0),
    normal: (L) => L + normal(),
    poisson: (L) => times(8, () => Number(uniform() < Math.exp(L) / 8)).reduce((a, b) => a + b),
  };
  const responses = (distr, predictors, species = 30) =>
    Object.fromEntries(times(species, (j) => [`sp${j}`, predictors.map(DRAW[distr])]));
  async function meanMeasures(model, options) {
    const { measures } = await (await hmsc(model).sample(RUN)).crossValidate({ threads: 1, ...options });
    return Object.fromEntries(
      measures.map(({ name, values }) => [name, mean(values.filter((x) => x !== null))]),
    );
  }

  it('score an intercept exactly as chance, whatever the family and the folds', async () => {
    const chance = { AUC: 0.5, TjurR2: 0, R2: 0, SR2: 0, 'O.AUC': 0.5, 'O.TjurR2': 0, 'C.SR2': 0 };
    for (const distr of Object.keys(DRAW)) {
      for (const folds of [3, 12]) {
        const found = await meanMeasures(
          {
            Y: responses(
              distr,
              times(12, () => 0),
              4,
            ),
            distr,
          },
          { folds },
        );
        for (const name of Object.keys(found).filter((each) => each in chance))
          near(found[name], chance[name], 1e-12, `${name} of ${distr} in ${folds} folds`);
      }
    }
  });

  it('score noise as chance, with factors too', async () => {
    const model = {
      Y: responses(
        'probit',
        times(20, () => -0.3),
        60,
      ),
      XData: { noise: times(20, normal) },
      studyDesign: { unit: times(20, (i) => `u${i}`), block: times(20, (i) => i % 5) },
      ranLevels: { unit: {} },
      distr: 'probit',
    };
    near((await meanMeasures(model, { folds: 5 })).AUC, 0.5, 0.07);
  });

  it('score noise as chance when one site at a time is left out, and credit a real covariate', async () => {
    const depth = times(24, normal);
    const aucOf = async (slope, species) => {
      const predictors = depth.map((x) => slope * x);
      const model = { Y: responses('probit', predictors, species), XData: { depth }, distr: 'probit' };
      return (await meanMeasures(model, { folds: 24 })).AUC;
    };
    near(await aucOf(0, 150), 0.5, 0.04);
    near(await aucOf(1.5, 20), 0.89, 0.05);
  });

  it('credit a covariate that is constant within each fold', async () => {
    const depth = times(48, (i) => Math.floor(i / 6) / 2 - 1.75);
    const model = {
      Y: responses(
        'probit',
        depth.map((x) => 1.5 * x),
        6,
      ),
      XData: { depth },
      distr: 'probit',
    };
    const { AUC } = await meanMeasures(model, { partition: 'depth' });
    assert.ok(AUC > 0.85, `AUC is ${AUC}`);
  });

  it('give the errors of the predictions as they are', async () => {
    const Y = responses(
      'normal',
      times(12, () => 0),
      1,
    );
    const { predicted, measures } = await (await hmsc({ Y }).sample(RUN)).crossValidate({ folds: 3 });
    near(measures[0].values, [Math.sqrt(mean(Y.sp0.map((y, i) => (y - predicted[i][0]) ** 2)))], 1e-12);
  });
});

describe('the warnings of a cross-validation', () => {
  const partition = times(60, (i) => Math.floor(i / 20));
  const Y = { a: times(60, (i) => i % 2), b: times(60, (i) => Number(i % 3 === 0)) };
  async function warningsOf(model, options = {}) {
    const fit = await hmsc({ Y, distr: 'probit', ...model }).sample({ ...SHORT, seed: 1 });
    const { warnings } = await fit.crossValidate({ partition, samples: 100, threads: 1, ...options });
    return warnings.filter((warning) => !warning.includes('chains disagree')).join('\n');
  }
  const soil = times(60, (i) => ['clay', 'sand'][i % 2]);

  it('are none for sound folds', async () => {
    assert.equal(
      await warningsOf({ XData: { soil, depth: times(60, Math.sin) }, XFormula: '~ soil * depth' }),
      '',
    );
  });

  it('name a level, an indicator or a crossing that only one fold has', async () => {
    const habitat = times(60, (i) => (i < 4 ? 'bog' : ['field', 'wood'][i % 2]));
    assert.match(await warningsOf({ XData: { habitat } }), /^Only one fold has "habitat = bog"\./);
    assert.match(await warningsOf({ XData: { burnt: times(60, (i) => Number(i > 55)) } }), /"burnt = 1"/);
    assert.match(
      await warningsOf({ XData: { dose: times(60, (i) => Math.max(0, i - 50)) } }),
      /variation in dose/,
    );
    const aspect = times(60, (i) => (i % 4 === 1 || i === 2 ? 'north' : 'south'));
    assert.match(
      await warningsOf({ XData: { soil, aspect }, XFormula: '~ soil * aspect' }),
      /has "soil = clay with aspect = north"\./,
    );
  });

  it('do not count a site with no records as one to learn from', async () => {
    const habitat = times(60, (i) => (i < 4 || i === 59 ? 'bog' : 'field'));
    const gapped = { a: Y.a.with(59, null), b: Y.b.with(59, null) };
    assert.match(await warningsOf({ Y: gapped, XData: { habitat } }), /"habitat = bog"/);
  });

  it('count extrapolated sites, and name species found in one fold', async () => {
    assert.match(
      await warningsOf({ XData: { height: times(60, (i) => i) } }),
      /At 40 of 60 sites, "height" is outside/,
    );
    assert.match(
      await warningsOf({ Y: { ...Y, c: times(60, (i) => Number(i < 5)) } }),
      /1 of 3 species \("c"\) was/,
    );
  });

  it('say that steps needs speciesFolds', async () => {
    assert.match(await warningsOf({}, { steps: 3 }), /steps changed nothing/);
  });
});
