import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { crossValidateWith } from '../../src/analysis/cross-validate';
import { runFold } from '../../src/analysis/fold';
import { holdOut } from '../../src/analysis/holdout';
import { fitOfKind } from '../helpers/model-kinds';
import { rejects, times } from '../model/survey';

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
    const { training, sites } = holdOut(fit.definition, [0, 1, 6, 12, 18]);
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
      await crossValidateWith(fit, options, elsewhere),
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
    await assert.rejects(crossValidateWith(fit, { ...SHORT, folds: 3 }, failing), /lost/);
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
