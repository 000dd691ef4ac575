// Cover, classes, biomass and detections, from a model file to a saved fit and on.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { loadFit, loadModel, resume } from '../../src';
import { recordOf } from '../helpers/contents';
import { freshFolder } from '../output/folder';
import { generator, times } from './survey';

const { normal, uniform } = generator(9);
const SITES = 30;
const weight = () => (uniform() < 0.3 ? 0 : Math.exp(normal()));
const detection = { data: 'visits.csv', site: 'site', formula: '~ wind' };

/** The family, a cell of its table, its other options, and what only it can predict. */
const CASES: [string, () => unknown, object, object][] = [
  ['ordinal', () => ['.', 'r', '+', '1', '2'][Math.floor(5 * uniform())], {}, { class: '+' }],
  ['ordered_beta', () => Math.min(Math.round(30 * weight()), 100), { percent: true }, {}],
  ['tweedie', weight, {}, {}],
  ['hurdle_gamma', weight, {}, { type: 'whenPresent' }],
  ['hurdle_lognormal', weight, {}, { type: 'presence' }],
  ['occupancy', () => Number(uniform() < 0.3), { detection }, { type: 'occupied' }],
];

describe('a model file', () => {
  const path = freshFolder();
  const write = (name, header, count, row) =>
    writeFileSync(path(name), [header, ...times(count, row)].join('\n'));

  for (const [family, cell, options, asked] of CASES) {
    it(`of ${family} gives a fit that resumes from its file as if it had not stopped`, async () => {
      const rows = family === 'occupancy' ? 3 * SITES : SITES;
      write('y.csv', 'row,a,b,c', rows, (i) => `r${i},${times(3, cell)}`);
      write('sites.csv', 'site,depth', SITES, (i) => `r${i},${normal()}`);
      write('visits.csv', 'row,site,wind', rows, (i) => `r${i},r${i % SITES},${i % 4 === 0 ? 1 : 0}`);
      const file = {
        model: 'community',
        Y: 'y.csv',
        data: 'sites.csv',
        formula: '~ depth',
        family,
        ...options,
      };
      writeFileSync(path('model.json'), JSON.stringify(file));

      const model = await loadModel(path('model.json'));
      const run = { seed: 1, chains: 2, warmup: 30 };
      await (await model.sample({ ...run, samples: 10 })).save(path('saved.fit'));
      const resumed = await resume(await loadFit(path('saved.fit')), { samples: 20 });
      const unbroken = await model.sample({ ...run, samples: 20 });
      assert.deepEqual(recordOf(resumed).quantities, recordOf(unbroken).quantities);
      assert.deepEqual((await resumed.predict(asked)).mean, (await unbroken.predict(asked)).mean);
    });
  }
});
