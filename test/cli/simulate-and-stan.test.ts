import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stanc } from 'stanc3';
import { jsdm, loadModel } from '../../src/api/front-ends';
import { Arguments } from '../../src/cli/command';
import { loadCommand } from '../../src/cli/command-table';
import { jsdmSimData } from '../../src/simulate/jsdm';
import { definitionOf } from '../helpers/contents';
import { rejects, times } from '../model/survey';

/** In this process, which spares starting Node for each. Gives what went to stdout. */
async function run(name, ...words) {
  const command = loadCommand(name);
  const [{ write: out }, { write: err }] = [process.stdout, process.stderr];
  let printed = '';
  process.stdout.write = (text) => Boolean((printed += text));
  process.stderr.write = () => true;
  try {
    await command.run(new Arguments(name, command, words));
  } finally {
    [process.stdout.write, process.stderr.write] = [out, err];
  }
  return printed;
}

describe('the commands simulate and stan', () => {
  let folder;
  const at = (...parts) => join(folder, ...parts);
  const read = (...parts) => readFileSync(at(...parts), 'utf8');
  const flags = (options) => Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const simulate = (out, options, ...words) =>
    run('simulate', ...flags({ out: at(out), ...options }), ...words);
  const SIZES = { N: 12, S: 3, seed: 5 };

  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'sympatry-'))));
  afterEach(() => rmSync(folder, { recursive: true }));

  it('simulate writes the model that jsdmSimData() gives', async () => {
    const prior = { betas: 'normal(0,0.5)' };
    const siteGroups = times(12, (i) => i % 3);
    for (const [options, words, extra] of [
      [{ method: 'mglmm', family: 'poisson' }, [], {}],
      [{ method: 'mglmm', family: 'gaussian', K: 1 }, ['--noSpeciesIntercept'], { speciesIntercept: false }],
      [
        { method: 'gllvm', D: 1, family: 'binomial', Ntrials: 4, siteIntercept: 'grouped' },
        ['--siteGroups', '3'],
        { siteGroups },
      ],
      [
        {
          method: 'gllvm',
          D: 2,
          K: 2,
          family: 'zi_neg',
          betaParam: 'cor',
          ziParam: 'covariate',
          shpParam: 'covariate',
          shpK: 1,
        },
        [],
        {},
      ],
    ]) {
      await simulate(options.family, { ...SIZES, ...options }, '--prior', `betas=${prior.betas}`, ...words);
      const datList = jsdmSimData({ ...SIZES, ...options, ...extra, prior });
      const model = await loadModel(at(options.family, 'model.json'));
      assert.deepEqual(definitionOf(model).spec, definitionOf(jsdm({ datList, prior })).spec);
      assert.deepEqual(
        JSON.parse(read(options.family, 'truth.json')),
        JSON.parse(JSON.stringify({ seed: 5, ...datList.pars })),
      );
    }
  });

  it('simulate replaces no file unasked, and explains its options', async () => {
    const options = { ...SIZES, method: 'mglmm', family: 'poisson' };
    assert.match(await simulate('out', options), /model\.json\n.*Y\.csv\n/);
    const first = read('out', 'Y.csv');
    await rejects(simulate('out', { ...options, seed: 6 }), /already there.*--force/);
    assert.equal(read('out', 'Y.csv'), first);
    await simulate('out', { ...options, seed: 6 }, '--force');
    assert.notEqual(read('out', 'Y.csv'), first);
    await rejects(simulate('out/Y.csv', options), /cannot make the folder/);
    await rejects(simulate('other', options, '--prior', 'normal(0,1)'), /--prior must look like/);
    await rejects(simulate('other', { ...options, siteIntercept: 'grouped' }), /--siteGroups/);
  });

  it('stan writes the program and its data, with gaps, an offset and a prior that only Stan has', async () => {
    const model = {
      model: 'jsdm',
      Y: { a: [1, null, 3], b: [0, 5, 2] },
      data: { depth: [0.5, 1.5, 4], effort: [0.1, 0.2, 0.3], plot: ['q', 'p', 'q'] },
      formula: '~ depth + offset(effort)',
      method: 'gllvm',
      D: 1,
      family: 'poisson',
      siteIntercept: 'grouped',
      siteGroups: 'plot',
      logLik: false,
      prior: { sigma_L: 'weibull(2,1)' },
    };
    writeFileSync(at('survey.json'), JSON.stringify(model));
    await run('stan', at('survey.json'));
    const program = read('survey.stan');
    assert.equal(stanc('survey', program, ['info']).errors, undefined);
    assert.match(program, /sigma_L ~ weibull\(2, 1\);[^]*predictor \+= Loff;/);
    assert.doesNotMatch(program, /log_lik|z_preds/);
    assert.deepEqual(JSON.parse(read('survey.data.json')), {
      N: 3,
      S: 2,
      Y: [
        [1, 0],
        [0, 5],
        [3, 2],
      ],
      observed: [
        [1, 1],
        [0, 1],
        [1, 1],
      ],
      K: 2,
      X: [
        [1, 0.5],
        [1, 1.5],
        [1, 4],
      ],
      Loff: [
        [0.1, 0.1],
        [0.2, 0.2],
        [0.3, 0.3],
      ],
      G: 2,
      site_groups: [1, 2, 1],
      D: 1,
    });
    await rejects(run('stan', at('survey.json')), /already there/);

    writeFileSync(at('huge.json'), JSON.stringify({ ...model, Y: { a: [1, 2, 3e9] } }));
    await rejects(run('stan', at('huge.json')), /the largest that Stan can hold/);
    await rejects(run('stan', join(__dirname, '../../examples/mite/model.json')), /only a "jsdm" model/);
  });
});
