import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { compare, hmsc } from '../../src';
import { fitOfKind } from '../helpers/model-kinds';
import { freshFolder } from '../output/folder';
import { sympatry } from './program';

const XData = [
  { site: 'n1', depth: 4, habitat: 'bog' },
  { site: 'n2', depth: 7, habitat: 'fen' },
];
const FILES = {
  'sites.csv': 'site,depth,habitat\nn1,4,bog\nn2,7,fen\n',
  'design.csv': 'site,sample\nn2,far\nn1,s3\n',
  'xy.csv': 'sample,x,y\nfar,3,4\n',
  'seen.csv': 'site,alder\nn1,1\nn2,0\n',
};

describe('the commands that analyse a fit', () => {
  const at = freshFolder();
  const saved = async (kind) => {
    const fit = await fitOfKind(kind);
    await fit.save(at('the.fit'));
    for (const [name, text] of Object.entries(FILES)) writeFileSync(at(name), text);
    return fit;
  };
  it('take names and values that hold an =', async () => {
    const [column, level] = ['=1+1', 'a=b'];
    const fit = await hmsc({
      Y: { y: [1, 2, 4, 3] },
      XData: { x: [1, 2, 3, 5], [column]: ['=p', 'q', '=p', 'q'] },
      studyDesign: { [level]: ['=u', '=u', 'v', 'v'] },
      ranLevels: { [level]: { sData: { unit: ['=u', 'v'], east: [0, 1] } } },
    }).sample({ chains: 1, warmup: 10, samples: 10, seed: 1 });
    await fit.save(at('equals.fit'));
    const words = ['--covariate', 'x', '--at', '=1+1==p', '--unit', 'a=b==u', '--format', 'json'];
    const expected = await fit.gradient({ covariate: 'x', at: { [column]: '=p' }, units: { [level]: '=u' } });
    const { stdout } = await sympatry('gradient', at('equals.fit'), ...words);
    assert.equal(stdout, [...expected.toTable().lines('json')].join(''));
    writeFileSync(at('x=1.csv'), 'site,x,=1+1\nnew,1,q\n');
    writeFileSync(at('e=1.csv'), 'unit,east\nnew,0.5\n');
    const files = ['--data', at('x=1.csv'), '--coordinates', `a=b=${at('e=1.csv')}`];
    const predicted = await sympatry('predict', at('equals.fit'), ...files);
    assert.equal(predicted.status, 0, predicted.stderr);
  });

  const run = (line) => {
    const [command, ...words] = line.split(' ');
    return sympatry(
      command,
      at('the.fit'),
      ...words.map((word) => word.replace(/\w+\.(csv|fit)$/, (name) => at(name))),
    );
  };
  async function assertGives(line, result) {
    const { status, stdout, stderr } = await run(`${line} --format csv`);
    assert.equal(status, 0, stderr);
    assert.equal(stdout, (await result).toTable().toCSV(), line);
  }

  it('predict gives what the library gives', async () => {
    const fit = await saved('Full');
    const line = 'predict --data sites.csv --design design.csv --coordinates sample=xy.csv';
    const studyDesign = [
      { site: 'n1', sample: 's3' },
      { site: 'n2', sample: 'far' },
    ];
    const sites = { XData, studyDesign, coordinates: { sample: [{ sample: 'far', x: 3, y: 4 }] } };
    await assertGives('predict', fit.predict());
    await assertGives(line, fit.predict(sites));
    await assertGives(
      `${line} --type response --interval 0.8 --seed 3`,
      fit.predict({ ...sites, type: 'response', interval: 0.8, seed: 3 }),
    );
    await assertGives(
      `${line} --observed seen.csv --steps 2`,
      fit.predict({ ...sites, Yc: [{ alder: 1 }, { alder: 0 }], steps: 2 }),
    );
    assert.equal((await run(`${line} --out map.csv`)).stdout, '');
    assert.equal(readFileSync(at('map.csv'), 'utf8'), (await fit.predict(sites)).toTable().toCSV());
    assert.match((await run(line)).stdout, /^site +alder +birch +<b>&" +__proto__\nn1 +0\.\d+/);
  });

  it('predict goes on past a gap, and reports on stderr', async () => {
    const fit = await saved('selection');
    writeFileSync(at('gaps.csv'), 'site,depth\nn1,NA\nn2,500\n');
    const line = 'predict --data gaps.csv --median --offset 0';
    await assertGives(line, fit.predict({ XData: { site: ['n1', 'n2'], depth: [null, 500] }, median: true }));
    for (const more of ['', ' --observed seen.csv']) {
      const { stdout, stderr } = await run(line + more);
      assert.match(stdout, /\nn1 +NA/);
      assert.match(stderr, /Warning: "depth" is missing at 1 site.*\nWarning: "depth" is outside/);
    }
  });

  it('so do the others', async () => {
    const fit = await saved('traits and tree');
    const folds = { folds: 2, by: 'plot', speciesFolds: 2, warmup: 10, samples: 10 };
    await assertGives('evaluate --max-draws 10', fit.evaluate({ maxDraws: 10 }));
    await assertGives(
      'evaluate --folds 2 --by plot --species-folds 2 --warmup 10 --samples 10',
      fit.crossValidate(folds),
    );
    await assertGives(
      'evaluate --partition habitat --samples 10',
      fit.crossValidate({ partition: 'habitat', samples: 10 }),
    );
    await assertGives(
      'variance --group site=depth,habitat',
      fit.variancePartition({ groups: { site: ['depth', 'habitat'] } }),
    );
    await assertGives(
      'gradient --covariate depth --at habitat=fen --unit plot=p1 --points 3',
      fit.gradient({ covariate: 'depth', at: { habitat: 'fen' }, units: { plot: 'p1' }, points: 3 }),
    );
    await assertGives('r2t', fit.traitR2());
    await assertGives('ordination --level plot --axes 1', fit.ordination({ level: 'plot', axes: 1 }));
    await assertGives('ppcheck --units new', fit.predictiveChecks({ units: 'new' }));
    await assertGives('loglik --by cell', fit.logLikelihood({ by: 'cell' }));
    await assertGives('waic', fit.waic());
    await assertGives('loo', fit.loo());
    const other = await fitOfKind('selection');
    await other.save(at('other.fit'));
    await assertGives('compare other.fit', compare({ [at('the.fit')]: fit, [at('other.fit')]: other }));
    const { stdout, stderr } = await run('loo --pointwise --format csv');
    assert.match(stdout, /^site,elpd_loo,pareto_k\ns1,/);
    assert.match(stderr, /cross-validation/);
  });

  it('keeps a term with a comma whole in --group', async () => {
    const fit = await saved('no levels');
    const { stdout } = await sympatry(
      'variance',
      at('the.fit'),
      '--group',
      'g=poly(depth, 2), habitat',
      '--format',
      'csv',
    );
    assert.equal(
      stdout,
      (await fit.variancePartition({ groups: { g: ['depth', 'habitat'] } })).toTable().toCSV(),
    );
  });

  it('exit with 2 for a fault in the input', async () => {
    await saved('Full');
    const faults = {
      'predict --data design.csv': /depth/,
      'predict --data absent.csv': /absent.csv/,
      'predict --data sites.csv': /"n1".*coordinates/,
      'predict --data sites.csv --coordinates xy.csv': /--coordinates takes a name, then =/,
      'predict --data sites.csv --out the.fit': /would replace/,
      'evaluate --samples 10': /--samples is for cross-validation/,
      'evaluate --partition reef': /"reef"/,
      'gradient --covariate salt': /"salt"/,
    };
    for (const [line, pattern] of Object.entries(faults)) {
      const { status, stdout, stderr } = await run(line);
      assert.deepEqual([status, stdout], [2, ''], line);
      assert.match(stderr, pattern);
    }
  });
});
