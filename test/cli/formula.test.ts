import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { near } from '../analysis/support';
import { freshFolder } from '../output/folder';
import { sympatry } from './program';

const mite = (name) => join(__dirname, '../../examples/mite', name);
const FORMULA = '~ WatrCont + (1 | Shrub) + gp(x, y)';
const TABLES = ['environment.csv', 'coordinates.csv'].map(mite);
const FLAGS = ['--y', mite('presence.csv'), '--data', TABLES[0], '--data', TABLES[1], '--formula', FORMULA];
const MODEL = [...FLAGS, '--family', 'probit', '--species', 'Brachy:RARD', '--nf', 'residual=2'];
const SHORT = ['--chains', 2, '--warmup', 30, '--samples', 20, '--seed', 1, '--threads', 1];

describe('a model in flags', () => {
  const path = freshFolder();

  it('is the model of the same file', async () => {
    const options = { Y: mite('presence.csv'), data: TABLES, formula: FORMULA, family: 'probit' };
    const file = { model: 'community', ...options, species: 'Brachy:RARD', nf: { residual: 2 } };
    writeFileSync(path('model.json'), JSON.stringify(file));
    for (const command of ['check', 'design']) {
      const printed = await sympatry(command, ...MODEL);
      assert.equal(printed.status, 0);
      assert.deepEqual(printed, await sympatry(command, path('model.json')));
    }
  });

  it('takes the order of dates and a file of trials, to fit and to predict', async () => {
    const write = (name, text) => (writeFileSync(path(name), text), path(name));
    const lines = (header, line) => [header, ...Array.from({ length: 12 }, (_, i) => line(i))].join('\n');
    const flags = [
      ...[
        '--y',
        write(
          'y.csv',
          lines('site,a,b', (i) => `s${i},${i % 3},${i}`),
        ),
      ],
      ...[
        '--data',
        write(
          'x.csv',
          lines('site,day', (i) => `s${i},02/${i + 1}/2021`),
        ),
      ],
      ...[
        '--trials',
        write(
          'n.csv',
          lines('site,b,a', (i) => `s${11 - i},${12 - i},2`),
        ),
      ],
      ...['--formula', '~ day', '--family', 'binomial'],
    ];
    assert.match((await sympatry('design', ...flags)).stderr, /--date-order/);
    const dated = [...flags, '--date-order', 'dmy'];
    assert.match((await sympatry('design', ...dated, '--format', 'csv')).stdout, /s1,1,18660/);
    assert.equal((await sympatry('fit', ...dated, ...SHORT, '--out', path('n.fit'))).status, 0);

    const predicted = async (day, trials, ...more) => {
      const tables = ['--data', write('new.csv', `site,day\nhere,${day}`), '--trials', trials, ...more];
      const { stdout } = await sympatry('predict', path('n.fit'), ...tables, '--format', 'csv');
      return stdout.split('\n')[1].split(',').slice(1).map(Number);
    };
    const [a, b] = await predicted('2021-03-02', 1);
    const more = [write('n.csv', 'site,b,a\nhere,10,3'), '--date-order', 'dmy'] as const;
    near(await predicted('02/03/2021', ...more), [3 * a, 10 * b], 1e-4);
    const observed = ['--observed', write('seen.csv', 'site,a\nhere,1')];
    assert.ok((await predicted('02/03/2021', ...more, ...observed))[1] > 1);
    assert.match((await sympatry('predict', path('n.fit'), '--date-order', 'dmy')).stderr, /Leave it out/);
  });

  it('is saved under the name of Y, but not over an earlier fit, and predicts from one table', async () => {
    const folder = process.cwd();
    process.chdir(path());
    try {
      assert.equal((await sympatry('fit', ...MODEL, ...SHORT)).status, 0);
      assert.ok(existsSync(path('presence.fit')));
      assert.match((await sympatry('fit', ...MODEL, ...SHORT)).stderr, /presence.fit already exists.*--out/);
    } finally {
      process.chdir(folder);
    }
    writeFileSync(path('new.csv'), 'site,WatrCont,Shrub,x,y\nhere,300,Few,0.2,0.1\nthere,300,Dense,2,7\n');
    const { stdout } = await sympatry(
      'predict',
      path('presence.fit'),
      '--data',
      path('new.csv'),
      '--format',
      'csv',
    );
    assert.match(stdout, /^site,Brachy,PHTH,HPAV,RARD\nhere(,0\.\d+){4}\nthere(,0\.\d+){4}\n$/);
  });

  it('says what is missing or too much', async () => {
    assert.match((await sympatry('check', ...FLAGS)).stderr, /--family is missing/);
    const { status, stderr } = await sympatry('check', mite('model.json'), '--family', 'probit');
    assert.equal(status, 2);
    assert.match(stderr, /Both the model file .* and --family/);
  });
});
