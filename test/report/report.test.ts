import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { version } from '../../package.json';
import { gllvm, hmsc } from '../../src';
import { sympatry } from '../cli/program';
import { definitionOf } from '../helpers/contents';
import { generator, rejects, times } from '../model/survey';
import { freshFolder } from '../output/folder';
import { pngSize, texts } from '../plot/reading';
import { communityFit } from './community';

const { normal } = generator(3);
const XData = { x: times(60, normal) };
const simple = (Y, distr = 'normal') => hmsc({ Y, XData, XFormula: '~ x', distr });
const measured = () => ({ a: XData.x.map((x) => x + normal()), b: times(60, normal) });
const verdictOf = async (model, run) => (await (await model.sample({ seed: 1, ...run })).report()).verdict;
const words = ({ reasons: [first] }) => `${first.claim} ${first.detail}`;

describe('the report', () => {
  it('trusts a converged fit of the true model, and tells what is in the data', async () => {
    const { verdict, html } = await (await communityFit()).report();
    assert.equal(verdict.trust, 'sound', words(verdict));
    const headings = [...html.matchAll(/<h2>(.*?)<\/h2>/g)].map(([, heading]) => heading);
    assert.deepEqual(
      [headings[0], headings[1], headings.at(-1)],
      ['This fit passed all three checks', 'Main findings', 'Methods'],
    );
    assert.match(html, /6 of 6 species respond clearly.*most often to depth \(3 positively, 3 negatively\)/);
    assert.match(html, /6 of 15 pairs of species are associated positively and 9 negatively/);
    assert.match(html, /nearby units resemble each other.*95% interval/);
    assert.match(html, /effects, (under 0.1|[\d.]+) are expected to have the wrong sign/);
    assert.match(html, /<h3>Was it sampled well.*<h3>Does the model describe.*<h3>Does it predict/s);
    assert.deepEqual(
      html.match(/(?<=<b>Figure )\d+/g),
      times(15, (k) => String(k + 1)),
    );
  });

  it('gives the model, priors, seed and version in its methods', async () => {
    const fit = await communityFit();
    const { methods, references } = await fit.report(undefined, { crossValidation: false });
    assert.match(references.join('\n'), /^Bhattacharya.*Datta.*Dunn.*Ovaskainen.*Vehtari.*Sympatry/s);
    assert.ok(!references.join().includes('Roberts'));
    const priors = definitionOf(fit).priors.map(({ name, text }) => `${name}: ${text}`);
    const model = [
      '6 species at 80 sites',
      'were normal',
      '~ mass',
      'phylogeny',
      'nearest-neighbour Gaussian process',
    ];
    for (const part of [...model, ...priors, '4 Markov chains', 'seed 1,', `Sympatry ${version}`]) {
      assert.ok(methods.includes(part), part);
    }
  });

  it('does not trust a run that is too short, and calls its findings provisional', async () => {
    for (const samples of [1, 30]) {
      const { verdict, html, methods } = await (
        await simple(measured()).sample({ warmup: 20, samples, seed: 1 })
      ).report();
      assert.equal(verdict.trust, 'unsound');
      assert.match(words(verdict), /Resume/);
      assert.match(html, /Provisional findings/);
      assert.match(methods, /had not converged/);
      assert.match(words(verdict.prediction), /no cross-validation.*until the fit has converged/);
    }
  });

  it('reports on a fit that was stopped before its first draw', async () => {
    const fit = await simple(measured()).sample({ warmup: 1e7, samples: 10, maxSeconds: 0.01, seed: 1 });
    const { verdict, html } = await fit.report();
    assert.deepEqual([verdict.trust, html.includes('<figure')], ['unsound', false]);
    await rejects(fit.plot('effects'), /no draws yet/);
  });

  it('urges care where the family is wrong for the data', async () => {
    const clumped = () => times(60, (i) => (i % 2 ? 0 : Math.round(20 + 3 * normal())));
    const verdict = await verdictOf(simple({ a: clumped(), b: clumped() }, 'poisson'));
    assert.equal(verdict.trust, 'caution');
    const found = verdict.description.reasons.map(({ claim, detail }) => `${claim} ${detail}`).join('\n');
    assert.match(found, /vary more.*neg_binomial.*\n.*have 60 zeros.*zi_neg_binomial/);
  });

  it('urges care with one chain, a lax target, or no data to check', async () => {
    assert.match(words(await verdictOf(simple(measured()), { chains: 1 })), /only one chain/);
    const lax = await verdictOf(simple(measured()), { samples: 40, until: { rhat: 2, ess: 5 } });
    assert.match(words(lax), /but not the usual ones/);
    const model = gllvm({ Y: measured(), X: XData, family: 'gaussian', D: 1, saveData: false });
    const { reasons } = await verdictOf(model, { warmup: 20, samples: 20 });
    assert.ok(reasons.some(({ trust, detail }) => trust === 'caution' && /saveData/.test(detail)));
  });

  it('says when it has no cross-validation, and takes a finished one', async () => {
    const fit = await simple(measured()).sample({ seed: 1 });
    const answer = async (options) => words((await fit.report(undefined, options)).verdict.prediction);
    assert.match(await answer({ crossValidation: false }), /not known.*turned off/);
    assert.match(await answer({ maxSeconds: 0.001 }), /not known.*No fold.*maxSeconds/);
    assert.match(
      await answer({ crossValidation: await fit.crossValidate({ folds: 3 }) }),
      /better than.*3 folds/,
    );
    await rejects(fit.report(undefined, { crossValidation: false, maxSeconds: 1 }), /will run none/);
  });

  it('reports progress, and stops when aborted', async () => {
    const [controller, shares] = [new AbortController(), []];
    const onProgress = (share) => shares.push(share) === 3 && controller.abort();
    const reporting = (await communityFit()).report(undefined, { onProgress, signal: controller.signal });
    await assert.rejects(reporting, { name: 'AbortError' });
    assert.ok(shares.length <= 4 && shares[0] < shares[1]);
  });
});

describe('sympatry report and sympatry plot', () => {
  const path = freshFolder();
  beforeEach(async () => (await communityFit()).save(path('a.fit')));

  it('write what the library gives', async () => {
    const fit = await communityFit();
    const { status, stderr } = await sympatry(
      'report',
      path('a.fit'),
      '--out',
      path('a.html'),
      '--title',
      'Trees',
    );
    assert.deepEqual([status, /passed all three/.test(stderr)], [0, true]);
    assert.equal(
      readFileSync(path('a.html'), 'utf8'),
      (await fit.report(undefined, { title: 'Trees' })).html,
    );

    const picture = await fit.plot('gradient', { covariate: 'depth', species: ['elm', 'fir'], title: false });
    const command = [
      'plot',
      path('a.fit'),
      'gradient',
      '--covariate',
      'depth',
      '--species',
      'elm',
      '--species',
      'fir',
      '--no-title',
    ];
    assert.deepEqual(texts((await sympatry(...command)).stdout), texts(picture.svg));
    assert.ok(
      (await sympatry(...command, '--out', path('a.png'), '--scale', 1)).stdout.includes(picture.caption),
    );
    assert.deepEqual(pngSize(readFileSync(path('a.png'))), [picture.width, picture.height]);
  });

  it('list the pictures that suit a fit, and why the others do not', async () => {
    await (await simple(measured()).sample({ warmup: 20, samples: 20, seed: 1 })).save(path('b.fit'));
    const { stdout } = await sympatry('plot', path('b.fit'));
    assert.match(stdout, /effects +yes\ncurves +yes\ntraits +no: The model has no traits/);
  });

  it('refuse bad requests with status 2, and never write over the fit', async () => {
    const before = readFileSync(path('a.fit'));
    for (const [pattern, command, ...rest] of [
      [/\.html/, 'report', '--out', path('a.fit')],
      [/folder does not exist/, 'report', '--out', path('none/a.html')],
      [/support must be/, 'report', '--out', path('a.html'), '--support', '2'],
      [/\.svg or \.png/, 'plot', 'effects', '--out', path('a.fit')],
      [/Name the picture/, 'plot', '--out', path('a.svg')],
      [/for PNG/, 'plot', 'effects', '--out', path('a.svg'), '--scale', '2'],
      [/has no option level/, 'plot', 'effects', '--level', 'plot'],
    ]) {
      const { status, stderr } = await sympatry(command, path('a.fit'), ...rest);
      assert.equal(status, 2, stderr);
      assert.match(stderr, pattern);
    }
    assert.deepEqual([readdirSync(path()), readFileSync(path('a.fit'))], [['a.fit'], before]);
  });
});
