import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { compare, hmsc } from '../../src';
import { definitionOf } from '../helpers/contents';
import { generator, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { sympatry } from './program';

const { normal } = generator(5);
const heat = times(40, () => 10 + normal());
const XData = { heat, wet: times(40, normal), soil: times(40, (i) => ['clay', 'sand'][i % 2]) };
const Y = { a: heat.map((x) => Number(x + normal() > 10)), b: times(40, (i) => Number(i % 3 === 0)) };
const RUN = { chains: 1, warmup: 20, samples: 30, seed: 1, threads: 1 };

describe('warnings', () => {
  const at = freshFolder();
  let [doubtful, withPlots] = [];
  before(async () => {
    const unseen = times(40, () => 0);
    const model = { XData, XFormula: '~ heat * wet + soil', distr: 'probit' };
    doubtful = await hmsc({ ...model, Y: { ...Y, unseen } }).sample(RUN);
    const studyDesign = { plot: times(40, (i) => `p${Math.floor(i / 4)}`) };
    withPlots = await hmsc({ ...model, Y, studyDesign, ranLevels: { plot: {} } }).sample(RUN);
  });
  async function warned(fit, command, ...words) {
    await fit.save(at('the.fit'));
    const { status, stdout, stderr } = await sympatry(command, at('the.fit'), ...words);
    assert.equal(status, 0, stderr);
    return {
      stdout,
      warnings: stderr
        .split('\n')
        .filter((line) => line.startsWith('Warning: '))
        .join('\n'),
    };
  }

  it('of the model, the run and the result go to stderr in every format, and not into the table', async () => {
    for (const format of ['text', 'csv', 'json']) {
      const { stdout, warnings } = await warned(doubtful, 'variance', '--format', format);
      for (const pattern of [/"unseen"/, /converge/i, /closely correlated/]) assert.match(warnings, pattern);
      assert.doesNotMatch(stdout, /closely correlated/);
    }
  });

  it('reach the report, its command and a picture', async () => {
    const { warnings } = await warned(doubtful, 'report', '--out', at('report.html'));
    const html = readFileSync(at('report.html'), 'utf8');
    for (const pattern of [/unseen/, /closely correlated/]) assert.match(warnings, pattern);
    assert.match(html, /The model came with a warning.*unseen/);
    assert.match(html, /<p class="warning">.*closely correlated/);
    assert.match((await warned(doubtful, 'plot', 'variance')).warnings, /closely correlated/);
    const grouped = await warned(doubtful, 'plot', 'variance', '--group', 'water=wet,heat:wet');
    assert.doesNotMatch(grouped.warnings, /closely correlated/);
    assert.match(grouped.stdout, />water \(/);
  });

  it('of each fit are named for it in a comparison', async () => {
    const { warnings } = await compare({ first: doubtful, second: doubtful });
    assert.ok(warnings.includes(`second: ${doubtful.convergence.message}`));
    assert.ok(warnings.includes(`first: ${definitionOf(doubtful).warnings[0]}`));
  });

  for (const [words, pattern] of [
    ['summary Gamma --species a', /species changed nothing: no value of Gamma/],
    ['summary --level plot', /level changed nothing/],
    ['draws Beta --level plot', /level changed nothing: no value of Beta/],
    ['plot traces --parameter Gamma --species a', /species changed nothing/],
    ['plot ordination --colour-by soil', /10 of the units are left grey/],
    ['plot --support 0.9', /--support changed nothing/],
    ['associations --support 0.05', /--support changed nothing/],
    ['associations --species a', /at least two species/],
    ['evaluate --seed 3', /--seed changed nothing/],
    ['gradient --covariate soil --points 5', /points changed nothing/],
    ['gradient --covariate wet --others following --at heat=10 --at soil=clay', /others changed nothing/],
    ['gradient --covariate wet --at heat=100', /at: 100 is outside the range of "heat"/],
    ['gradient --covariate heat --value 10 --value 20 --value 30', /values: 2 of the 3 are outside/],
  ] as const) {
    it(`are given for ${words}`, async () => {
      const [command, ...rest] = words.split(' ');
      assert.match((await warned(withPlots, command, ...rest)).warnings, pattern);
    });
  }

  it('say that a model with no random effect has no new units', async () => {
    assert.match((await doubtful.predictiveChecks({ units: 'new' })).warnings[0], /units changed nothing/);
  });

  it('are not given for options that take effect', async () => {
    assert.deepEqual(withPlots.summary(['Beta', 'Omega'], { species: ['a'], level: 'plot' }).notes, []);
    assert.deepEqual((await withPlots.predictiveChecks({ units: 'new' })).warnings, []);
    const options = { covariate: 'heat', points: 4, others: 'following', at: { soil: 'clay' } };
    assert.deepEqual((await withPlots.gradient(options)).warnings, []);
  });
});
