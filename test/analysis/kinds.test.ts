// Every analysis on every kind of model, from a fit that was saved and loaded.
import { fittedModelIn } from '../../src/api/fit';
import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { compare } from '../../src';
import { gradientCovariates } from '../../src/analysis/gradient';
import { responsesOf } from '../../src/analysis/posterior';
import { atOnce } from '../../src/work/turns';
import { definitionOf } from '../helpers/contents';
import { fitOfKind, MODEL_KINDS } from '../helpers/model-kinds';
import { rejects, times } from '../model/survey';
import { mean, near, sum } from './support';

/** It prints, and JSON keeps all of it, which rules out NaN and Infinity. */
function sound(result) {
  const kept = JSON.parse(JSON.stringify(result));
  const plain = {
    ...result,
    ...(result.draws && { draws: { ...result.draws, values: [...result.draws.values] } }),
  };
  assert.deepEqual(
    kept,
    JSON.parse(JSON.stringify(plain, (_, x) => (typeof x === 'number' && !Number.isFinite(x) ? 'lost' : x))),
  );
  assert.ok(result.toTable().rowCount > 0);
  assert.equal(inspect(result).split('\n')[0].split(/ +/)[0], String(result).split('\n')[0].split(/ +/)[0]);
  return result;
}

for (const { name, own, fresh, perSite } of MODEL_KINDS) {
  describe(`the analyses of a model with ${name}`, () => {
    let fit;
    before(async () => (fit = await fitOfKind(name)));

    it('predicts its own sites alike as fitted and as new ones', async function () {
      if (!own) this.skip();
      for (const type of ['linear', 'expected']) {
        const fitted = sound(await fit.predict({ type, interval: 0.9 }));
        const again = await fit.predict({ ...own, type, interval: 0.9 });
        for (const key of ['mean', 'lower', 'upper']) near(again[key], fitted[key], 1e-6, `${type} ${key}`);
      }
    });

    it('predicts new units, given some species too, alike with any number of threads', async () => {
      const responses = atOnce(responsesOf(definitionOf(fit), ''));
      const cell = (i, j) => responses.values[i + j * responses.rows];
      const Yc = times(responses.rows, (i) =>
        fit.species.map((_, j) => (j % 2 === 0 && !Number.isNaN(cell(i, j)) ? cell(i, j) : null)),
      );
      for (const options of [{ type: 'response' }, { Yc, maxDraws: 20 }]) {
        const prediction = sound(await fit.predict({ ...fresh, ...options, draws: true }));
        assert.deepEqual(await fit.predict({ ...fresh, ...options, draws: true, threads: 1 }), prediction);
      }
    });

    it('has a gradient along each covariate', async () => {
      const covariates = gradientCovariates(fittedModelIn(fit));
      assert.equal(covariates.length === 0, name === 'no covariates');
      for (const covariate of covariates) {
        for (const others of ['fixed', 'following', 'averaged']) {
          const { total, species, traits } = sound(await fit.gradient({ covariate, others, points: 4 }));
          near(
            total.mean,
            total.mean.map((_, k) => sum(species.map((band) => band.mean[k]))),
            1e-6,
          );
          assert.equal(traits.length, Number(name === 'traits and tree'));
        }
      }
    });

    it('fits better than it cross-validates', async () => {
      const error = ({ measures }) => mean(measures[0].values);
      const options = { folds: 2, chains: 1, warmup: 60, samples: 30 };
      const heldOut = sound(
        await fit.crossValidate({ ...options, speciesFolds: fit.species.length > 1 ? 2 : undefined }),
      );
      assert.ok(error(sound(await fit.evaluate())) < error(heldOut));
    });

    it('has a likelihood, and warns if sites have their own factors', async () => {
      const [bySite, byCell] = [
        sound(await fit.logLikelihood()),
        sound(await fit.logLikelihood({ by: 'cell' })),
      ];
      near(sum(bySite.draws.values) / sum(byCell.draws.values), 1, 1e-9);
      for (const criterion of [sound(await fit.waic()), sound(await fit.loo())]) {
        assert.ok(criterion.p.estimate > 0);
        assert.equal(/of their own.*cross-validation/.test(criterion.warnings.join()), perSite);
      }
      assert.equal(sound(await compare([fit, fit])).models[1].difference.estimate, 0);
    });

    it('simulates data like its own', async () => {
      for (const units of ['fitted', 'new']) {
        const { species } = sound(await fit.predictiveChecks({ units }));
        assert.ok(mean(species.map(({ pValue }) => Number(pValue > 0.01 && pValue < 0.99))) >= 0.75);
      }
    });

    it('has a variance partition, and R2T, an ordination and a map where they apply', async () => {
      const { components } = sound(await fit.variancePartition());
      near(
        fit.species.map((_, j) => sum(components.map(({ shares }) => shares[j]))),
        fit.species.map(() => 1),
        1e-9,
      );
      const applies = {
        traitR2: name === 'traits and tree',
        ordination: fit.levels.length > 0,
        spatialFactors: definitionOf(fit).spec.levels.some(({ space }) => space),
      };
      for (const [method, holds] of Object.entries(applies)) {
        if (holds) sound(await fit[method]());
        else await rejects(fit[method](), /has no/);
      }
    });
  });
}
