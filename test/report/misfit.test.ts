// One survey of each kind of bench/misfit.mjs, which fits twenty.
import assert from 'node:assert/strict';
import { community } from '../../src';

describe('the verdict on simulated surveys', () => {
  const KINDS = [
    'right',
    'noise covariates',
    'ignored grouping',
    'ignored space',
    'overdispersion',
    'missed hump',
  ];
  for (const [at, kind] of KINDS.entries()) {
    it(kind, async () => {
      const surveys = await import('../../bench/misfit-surveys.mjs');
      const fit = await community(surveys.optionsOf(kind, at + 1)).sample({
        chains: 2,
        warmup: 150,
        samples: 100,
        seed: 1,
      });
      const { reason } = surveys.KINDS[kind];
      const { verdict } = await fit.report(undefined, { crossValidation: true });
      const cautions = [verdict.description, verdict.prediction]
        .flatMap(({ reasons }) => reasons.filter(({ trust }) => trust !== 'sound'))
        .map(({ claim, detail }) => `${claim} ${detail}`);
      if (reason) assert.match(cautions.join('\n'), reason);
      else assert.deepEqual(cautions, []);
    });
  }
});
