import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { tokensOf, valueOf } from '../../src/model/background/tokens';
import { toTree } from '../../src/tree';
import { BASE, generator, names, times } from './survey';

// A worker thread cannot load TypeScript, so this tests the built package.

const { asTable, hmsc, hmscAsync, InputError, jsdm, jsdmAsync } = require('../../dist');
const { asHmscData, asHmscParam, asHmscPrior, classicHmsc } = require('../../dist/classic');
const { classicModel } = require('../../dist/api/classic');
const { fittedModelIn } = require('../../dist/api/fit');
const { definitionIn } = require('../../dist/api/model');

const { uniform, normal } = generator(1);
const SITES = names('s', 5000);
const SPECIES = ['__proto__', 'a,b', 'x[1]', 'd'];
const presences = () => Uint8Array.from(SITES, () => Number(uniform() < 0.4));
const Y = Object.fromEntries([['site', SITES], ...SPECIES.map((name) => [name, presences()])]);
const XData = SITES.map((site) => ({ site, depth: normal(), soil: uniform() < 0.5 ? 'clay' : 'sand' }));
const LARGE = {
  Y,
  XData,
  distr: new Map(SPECIES.map((name) => [name, 'probit'])),
  phyloTree: "((__proto__:1,'a,b':1):1,('x[1]':1,d:1):1);",
  studyDesign: asTable({ site: SITES, plot: times(5000, (i) => `p${i % 50}`) }),
  ranLevels: { plot: {} },
};

async function countingThreads(work) {
  let threads = 0;
  const count = () => threads++;
  process.on('worker', count);
  try {
    return { result: await work(), threads };
  } finally {
    process.off('worker', count);
  }
}

describe('building a model without a stall', () => {
  it('gives the model of hmsc(), from another thread', async () => {
    const { result, threads } = await countingThreads(() => hmscAsync(LARGE));
    assert.equal(threads, 1);
    assert.deepEqual(definitionIn(result), definitionIn(hmsc(LARGE)));
    assert.equal(Y.d.length, SITES.length);
  });

  it('gives the model of jsdm()', async () => {
    const options = { Y, data: XData, formula: '~ depth', method: 'gllvm', D: 1, family: 'bernoulli' };
    assert.deepEqual(definitionIn(await jsdmAsync(options)), definitionIn(jsdm(options)));
  });

  it('gives classicHmsc() its model', async () => {
    const X = XData.map(({ site, depth }) => ({ site, depth }));
    const data = asHmscData({ Y, X, Tr: [[1, 2, 4, 8]], Random: SITES.map((_, i) => i % 5) });
    const sigma = [
      [1, 0],
      [0, 1],
    ];
    const param = asHmscParam(data, { paramX: SPECIES.map(() => [0.5, 1]), sigma, RandomVar: 2 });
    const prior = asHmscPrior(param, {
      means0: [0, 1],
      kappa0: 1,
      nu0: 4,
      Lambda0: sigma,
      priorRandom: [1, 2],
    });
    const given = { data, param, prior, likelihoodtype: 'POIS' };
    const run = { chains: 1, warmup: 1, samples: 1 };
    const { result, threads } = await countingThreads(() => classicHmsc({ ...given, ...run }));
    assert.equal(threads, 1);
    assert.deepEqual(fittedModelIn(result).definition, definitionIn(classicModel(given)));
    await assert.rejects(classicHmsc({ ...given, likelihoodtype: 'normal' }), /Give sigma0/);
  });

  it('takes a thread for a small input that makes a large design', async () => {
    const stand = times(600, (i) => `stand${i % 200}`);
    const options = { Y: { a: Y.d.subarray(0, 600) }, XData: { stand }, distr: 'probit' };
    const { result, threads } = await countingThreads(() => hmscAsync(options));
    assert.equal(threads, 1);
    assert.deepEqual(definitionIn(result), definitionIn(hmsc(options)));
  });

  it('starts no thread for a small model', async () => {
    const options = { ...BASE, Y: BASE.Y.toJSON(), XData: BASE.XData.toJSON() };
    const { result, threads } = await countingThreads(() => hmscAsync(options));
    assert.equal(threads, 0);
    assert.deepEqual(result.species, ['a', 'b', 'c']);
  });

  it('refuses what hmsc() refuses, in the same words', async () => {
    const cycle = {};
    cycle.plot = cycle;
    for (const fault of [{ XFormula: '~ dept' }, { TrData: Promise.resolve() }, { ranLevels: cycle }]) {
      const error = await hmscAsync({ ...LARGE, ...fault }).catch((reason) => reason);
      assert.ok(error instanceof InputError, error.stack);
      assert.throws(() => hmsc({ ...LARGE, ...fault }), { message: error.message });
    }
  });

  it('can be aborted while it runs or waits, and then takes the next', async () => {
    const controller = new AbortController();
    const builds = times(2, () => hmscAsync(LARGE, { signal: controller.signal }));
    setTimeout(() => controller.abort(new Error('enough')), 5);
    await Promise.all(builds.map((build) => assert.rejects(build, /enough/)));
    assert.deepEqual((await hmscAsync(LARGE)).species, SPECIES);
  });

  it('carries tables and trees through their tokens', () => {
    const tokens = tokensOf([BASE.XData, toTree('(a:1,b:2);', 'tree')]);
    const [table, tree] = valueOf(() => structuredClone(tokens.next().value));
    assert.deepEqual(table.toData(), BASE.XData.toData());
    assert.equal(tree.toNewick(), '(a:1,b:2);');
  });
});

describe('the queue of builds', () => {
  it('refuses a build past its bound', () => {
    const script = `
      const { hmscAsync } = require('./dist');
      const Y = { a: Array.from({ length: 10000 }, (_, i) => i % 7) };
      Promise.allSettled([1, 2, 3].map(() => hmscAsync({ Y }))).then((all) =>
        console.log(all.map(({ status, reason }) => reason?.name ?? status).sort().join()));`;
    const env = { ...process.env, SYMPATRY_MAX_WAITING: '1' };
    const printed = execFileSync(process.execPath, ['-e', script], { env, encoding: 'utf8' });
    assert.equal(printed.trim(), 'BusyError,fulfilled,fulfilled');
  });
});
