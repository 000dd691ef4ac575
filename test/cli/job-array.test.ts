// The Slurm script of the manual, run by bash. It calls dist/, so build first.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadFit } from '../../src';
import { blocksOf, readPage, ROOT } from '../docs/markdown';
import { recordOf } from '../helpers/contents';
import { freshFolder } from '../output/folder';
import { sympatry } from './program';

describe("the manual's job array", () => {
  const path = freshFolder();

  const { code } = blocksOf(readPage('docs/clusters.md')).find((block) => block.code.includes('#SBATCH'));
  const settingsOf = (id, MORE = '') => ({
    cwd: path(),
    env: { ...process.env, MORE, SLURM_ARRAY_TASK_ID: String(id) },
  });

  beforeEach(function () {
    if (process.platform === 'win32') this.skip();
    cpSync(join(ROOT, 'examples', 'mite'), path(), { recursive: true });
    mkdirSync(path('node_modules/.bin'), { recursive: true });
    const program = `"${process.execPath}" "${join(ROOT, 'dist', 'cli', 'main.js')}"`;
    writeFileSync(path('node_modules/.bin/sympatry'), `#!/bin/sh\nexec ${program} "$@" $MORE\n`, {
      mode: 0o755,
    });
  });

  it('saves a task whose time ends', async () => {
    const task = spawn('bash', ['-c', code], settingsOf(1, '--thin 100000 --threads 1'));
    const ended = once(task, 'exit');
    while (task.exitCode === null && !existsSync(path('chain1.fit.checkpoint'))) await sleep(20);
    task.kill('SIGTERM');
    await ended;
    assert.equal((await loadFit(path('chain1.fit'))).run.ending, 'interrupted');
  });

  it('gives the draws of one machine, even if tasks are stopped or run twice', async () => {
    const task = (id, MORE = '') =>
      execFileSync('bash', ['-c', code], { ...settingsOf(id, MORE), stdio: 'pipe' });
    task(2, '--max-seconds 1e-9');
    assert.equal((await loadFit(path('chain2.fit'))).samples, 0);
    for (const id of [3, 1, 2, 4, 3]) task(id);

    await sympatry('merge', ...[1, 2, 3, 4].map((id) => path(`chain${id}.fit`)), '--out', path('merged.fit'));
    await sympatry('fit', path('model.json'), '--out', path('whole.fit'), '--samples', 1000, '--seed', 1);
    const [merged, whole] = await Promise.all(['merged.fit', 'whole.fit'].map((name) => loadFit(path(name))));
    assert.deepEqual(recordOf(merged).quantities, recordOf(whole).quantities);
  });
});
