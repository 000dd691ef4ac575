// Run `npm run prebuilds` first.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from '../native/testing-addon';
import { Project } from './project';

// Not `npm rebuild`, which from npm 12 on runs nothing unless the project allows it.
const INSTALL_SCRIPT = 'npm run install --prefix node_modules/sympatry';

describe('the packed tarball', function () {
  this.timeout(600_000);
  let project: Project;
  let tarball: string;
  const installed = (...parts: string[]) => join(project.folder, 'node_modules', 'sympatry', ...parts);

  before(() => {
    project = new Project();
    tarball = project.pack();
    project.allowOnly();
    project.install(tarball, '--ignore-scripts');
  });
  after(() => project.remove());

  it('fits the example with no compiler and no install script', () => {
    assert.match(project.binary(), /prebuilds/);
    project.assertFitsByImportRequireAndCommand();
  });

  it('passes publint and attw', () => {
    project.run(`npx --no publint run --strict "${tarball}"`, repository);
    project.run(`npx --no attw "${tarball}"`, repository);
  });

  it('has declarations that compile without the optional packages', () => {
    const entries = ['sympatry', 'sympatry/classic', 'sympatry/cluster'];
    project.write('use.mts', entries.map((name, at) => `export * as entry${at} from '${name}';`).join('\n'));
    const modules = join(repository, 'node_modules');
    const flags = `--strict --noEmit --module node16 --types node --typeRoots "${join(modules, '@types')}"`;
    project.run(`node "${join(modules, 'typescript', 'bin', 'tsc')}" ${flags} use.mts`);
  });

  it('says what to install for a cluster', () => {
    const { status, stderr } = project.attempt('npx --no sympatry worker --redis redis://127.0.0.1:1');
    assert.equal(status, 2);
    assert.match(stderr, /npm install bullmq ioredis/);
  });

  it('builds nothing where a binary loads, and names what it lacks where none does', function () {
    if (process.platform === 'win32') this.skip();
    project.run(INSTALL_SCRIPT);
    assert.ok(!existsSync(installed('build')));
    renameSync(installed('prebuilds'), installed('elsewhere'));
    const { status, stderr } = project.attempt(INSTALL_SCRIPT);
    renameSync(installed('elsewhere'), installed('prebuilds'));
    assert.notEqual(status, 0);
    assert.match(stderr, /no binary that runs on this machine[^]*needs a C\+\+20 compiler/);
  });

  it('needs no shared C++ runtime', () => {
    assert.doesNotMatch(
      readFileSync(project.binary(), 'latin1'),
      /libstdc\+\+(\.so|-6\.dll)|libgcc_s|libwinpthread-1/,
    );
  });
});
