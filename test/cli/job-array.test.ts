// The Slurm script of the manual, run by bash. It calls dist/, so build first.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { loadFit } from '../../src';
import { blocksOf, readPage, ROOT } from '../docs/markdown';
import { freshFolder } from '../output/folder';
import { sympatry } from './program';

describe("the manual's job array", () => {
  const path = freshFolder();

  it('gives the draws of one machine, even if tasks are stopped or run twice', async function () {
    if (process.platform === 'win32') this.skip();
    cpSync(join(ROOT, 'examples', 'mite'), path(), { recursive: true });
    const program = `"${process.execPath}" "${join(ROOT, 'dist', 'cli', 'main.js')}"`;
    writeFileSync(path('npx'), `#!/bin/sh\nshift\nexec ${program} "$@" $MORE\n`, { mode: 0o755 });
    const { code } = blocksOf(readPage('docs/clusters.md')).find((block) => block.code.includes('#SBATCH'));
    const task = (id, MORE = '') => {
      const PATH = path() + delimiter + process.env.PATH;
      const env = { ...process.env, PATH, MORE, SLURM_ARRAY_TASK_ID: String(id) };
      execFileSync('bash', ['-c', code], { cwd: path(), env, stdio: 'pipe' });
    };
    task(2, '--max-seconds 1e-9');
    assert.equal((await loadFit(path('chain2.fit'))).samples, 0);
    for (const id of [3, 1, 2, 4, 3]) task(id);

    await sympatry('merge', ...[1, 2, 3, 4].map((id) => path(`chain${id}.fit`)), '--out', path('merged.fit'));
    await sympatry('fit', path('model.json'), '--out', path('whole.fit'), '--samples', 1000, '--seed', 1);
    const [merged, whole] = await Promise.all(['merged.fit', 'whole.fit'].map((name) => loadFit(path(name))));
    assert.deepEqual(merged.record.quantities, whole.record.quantities);
  });
});
