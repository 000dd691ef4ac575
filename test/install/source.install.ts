// Both cases build the last commit, on Debian, with no CMake, make or Ninja on the PATH and Eigen hidden.
import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { repository } from '../native/testing-addon';
import { Project } from './project';

const COMPILER = ['g++', 'as', 'ld', 'ar', 'ranlib', 'ccache']; // ccache only spares the second build
const SYSTEM = [
  'git',
  'git-upload-pack',
  'sed',
  'basename',
  'uname',
  'apt-get',
  'apt-config',
  'dpkg',
  'dpkg-deb',
  'tar',
  'rm',
];

describe('a build from source with only Node and a compiler', function () {
  this.timeout(1_800_000);
  let project: Project;

  beforeEach(() => {
    project = new Project();
    project.allowOnly(...COMPILER, ...SYSTEM);
    project.env.CMAKE_TOOLCHAIN_FILE = join(project.home, 'no-eigen.cmake');
    writeFileSync(
      project.env.CMAKE_TOOLCHAIN_FILE,
      'set(CMAKE_DISABLE_FIND_PACKAGE_Eigen3 ON)\nset(EIGEN_URL file:///no-release-in-tests CACHE STRING "")\n',
    );
  });
  afterEach(() => project.remove());

  it('installs from a git URL and fits the example', () => {
    project.install(`git+${pathToFileURL(repository).href}`);
    assert.match(project.binary(), /build.Release/);
    project.assertFitsByImportRequireAndCommand();
  });

  it('runs `npm start` in a fresh clone', () => {
    project.run(`git clone --quiet "${repository}" clone`);
    const clone = join(project.folder, 'clone');
    assert.match(project.run('npm start', clone), /converged/i);
    assert.ok(existsSync(join(clone, 'build', 'eigen', 'Eigen', 'Core')));
    assert.equal(project.run('git status --porcelain', clone), '');
  });
});
