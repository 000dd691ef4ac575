import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { near } from '../analysis/support';
import { freshFolder } from '../output/folder';
import { anchorsOf, linksOf, PAGES, readPage, ROOT } from './markdown';
import { runPage, stepsOf } from './run-page';

const WALKTHROUGH = 'docs/walkthrough.md';
const fenced = (language, code) => `\`\`\`${language}\n${code}\n\`\`\`\n`;

function brokenLinks(page) {
  return linksOf(readPage(page)).filter((link) => {
    if (/^https?:/.test(link)) return false;
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(readPage(target)).includes(anchor));
  });
}

describe('the manual', function () {
  this.timeout(300_000);
  const at = freshFolder();

  it('has no broken link', () => {
    const broken = PAGES.flatMap((page) => brokenLinks(page).map((link) => `${page}: ${link}`));
    assert.deepEqual(broken, []);
  });

  it('has every page in the table of the README', () => {
    const listed = linksOf(readPage('README.md'));
    const unlisted = PAGES.filter((page) => page.startsWith('docs/') && !listed.includes(page));
    assert.deepEqual(unlisted, []);
  });

  it('starts no fit or worker through npx, which may swallow SIGTERM', () => {
    const throughNpx = (page) => /npx (-\S+ )*sympatry (fit|resume|worker|submit)\b/.test(readPage(page));
    assert.deepEqual(PAGES.filter(throughNpx), []);
  });

  it('would fail for a wrong call', async () => {
    const page = fenced('ts', "import { hmsc } from 'sympatry';\nhmsc({ Y: [[1]], family: 1 } as never);");
    await assert.rejects(runPage(page, at()), /InputError.*family/);
  });

  it('would fail for a wrong command', async () => {
    const page = fenced('sh', 'npx sympatry check examples/mite/model.json --loud');
    await assert.rejects(runPage(page, at()), /Error: .*option.*--loud/);
  });

  it('would fail for a warning that no example means to show', async () => {
    const model = "community({ Y: { a: [0, 1, 1], year: [0, 0, 1] }, formula: '~ 1', family: 'probit' });";
    const page = fenced('js', `import { community } from 'sympatry';\n${model}`);
    await assert.rejects(runPage(page, at()), /"year" is fitted as a species/);
  });

  for (const page of PAGES.filter((name) => name !== WALKTHROUGH)) {
    if (stepsOf(readPage(page)).length > 0) it(`runs ${page}`, () => runPage(readPage(page), at()));
  }

  it(`runs ${WALKTHROUGH}, which supports its conclusions`, async () => {
    const { simple, spatial, ranking, skill, checks, shares, wetness, pairs, sharedRange, prediction } =
      await runPage(
        readPage(WALKTHROUGH),
        at(),
        '{ simple, spatial, ranking, skill, checks, shares, wetness, pairs, sharedRange, prediction }',
      );
    assert.ok(simple.convergence.converged && spatial.convergence.converged);
    assert.ok(ranking.models[0].name === 'spatial' && skill.lower > 0.05);
    assert.match(checks.simple.warnings.join(), /Add gp\(x, y\)/);
    assert.match(checks.spatial.warnings.join(), /curve along "WatrCont"/);
    const ranked = [shares.simple, shares.spatial].map(({ components }) =>
      components.toSorted((a, b) => b.meanShare - a.meanShare),
    );
    for (const [first, second] of ranked) assert.deepEqual([first.random, second.name], [true, 'WatrCont']);
    near(
      ranked.map(([, water]) => water.meanShare),
      [0.3, 0.1],
      0.06,
    );
    near([wetness.richness.mean.at(0), wetness.richness.mean.at(-1)], [20, 9], 1);
    near(pairs.filter(({ mean }) => mean > 0).length, 35, 8);
    near(sharedRange.mean, 5, 1);
    const [dry, wet] = prediction.mean.map((row) => row[prediction.species.indexOf('LRUG')]);
    near([dry, wet], [0.05, 0.9], 0.035);
    assert.match(readFileSync(at('richness.svg'), 'utf8'), /WatrCont/);
    assert.match(readFileSync(at('mites.html'), 'utf8'), /LRUG/);
  });
});
