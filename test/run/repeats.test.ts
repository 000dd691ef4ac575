import assert from 'node:assert/strict';
import { recordOf } from '../helpers/contents';
import { MODEL_KINDS } from '../helpers/model-kinds';

describe('a seed gives the same draws again', () => {
  const run = { chains: 2, warmup: 20, samples: 10, seed: 3 };
  for (const { name, build } of MODEL_KINDS) {
    it(`for ${name}`, async () => {
      const model = build();
      const first = recordOf(await model.sample(run)).quantities;
      for (const threads of [1, 2])
        assert.deepEqual(recordOf(await model.sample({ ...run, threads })).quantities, first);
    });
  }
});
