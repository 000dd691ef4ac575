// Runs the code of docs/walkthrough.md, and holds its results to what the page says of them.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sympatry from '../../src';
import { freshFolder } from '../output/folder';
import { near } from './support';

const ROOT = join(__dirname, '../..');
const RESULTS = 'simple, spatial, auc, checks, components, wetness, pairs, mainFactor, prediction';

async function runPage(folder) {
  const blocks = readFileSync(join(ROOT, 'docs/walkthrough.md'), 'utf8').matchAll(/^```js\r?\n(.*?)^```/gms);
  const code = Array.from(blocks, ([, block]) => block)
    .join('')
    .replace(/import (.*) from 'sympatry'/, 'const $1 = sympatry');
  const AsyncFunction = runPage.constructor;
  const before = process.cwd();
  cpSync(join(ROOT, 'examples/mite'), join(folder, 'examples/mite'), { recursive: true });
  process.chdir(folder);
  try {
    return await new AsyncFunction('sympatry', 'console', `${code}\nreturn { ${RESULTS} };`)(sympatry, {
      log() {},
    });
  } finally {
    process.chdir(before);
  }
}

describe('the worked analysis', () => {
  const at = freshFolder();

  it('runs, and supports its conclusions', async function () {
    this.timeout(300_000);
    const { simple, spatial, auc, checks, components, wetness, pairs, mainFactor, prediction } =
      await runPage(at());
    assert.ok(simple.convergence.converged && spatial.convergence.converged);
    near(Object.values(auc), [0.77, 0.79, 0.87], 0.012);
    assert.equal(
      checks.community.filter(({ observed, lower, upper }) => lower < observed && observed < upper).length,
      3,
    );
    const share = (wanted) => components.find(({ name }) => name === wanted).meanShare;
    near([share('WatrCont'), share('Random: core')], [0.5, 0.2], 0.04);
    near([wetness.richness.mean.at(0), wetness.richness.mean.at(-1)], [22, 9], 0.6);
    assert.ok(pairs.rowCount >= 24);
    near(mainFactor.range, 3, 0.8);
    assert.ok(mainFactor.spatialSupport > 0.95);
    const [dry, wet] = prediction.mean.map((row) => row[prediction.species.indexOf('LRUG')]);
    near([dry, wet], [0.05, 0.9], 0.035);
    assert.match(readFileSync(at('richness.svg'), 'utf8'), /WatrCont/);
    assert.match(readFileSync(at('mites.html'), 'utf8'), /LRUG/);
  });
});
