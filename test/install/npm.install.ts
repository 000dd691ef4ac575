// Follows the manual's advice under each npm. A stand-in for CMake hands over the binaries of `npm run build`, since
// source.install.ts has the real compilation.
import assert from 'node:assert/strict';
import { chmodSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { loadAddon } from '../../src/native/addon';
import { repository } from '../native/testing-addon';
import { EXAMPLE, Project } from './project';

/** One that npm 10, 11 and 12 all run on. */
const NODE = '24.24.0';

const [, LEVEL] = /sympatry-(\w+)\.node$/.exec(loadAddon().path);
const CMAKE = `#!/bin/sh
case $1 in
  --version) echo 'cmake version 3.30.0' ;;
  --build) cp "${join(repository, 'build', 'Release')}"/*.node "$2" && printf ${LEVEL} >"$2/levels.txt" ;;
esac`;

describe('an install with no prebuilt binary', function () {
  this.timeout(600_000);
  let downloads: Project;
  let node: string;
  let tarball: string;

  before(() => {
    downloads = new Project();
    node = join(downloads.folder, downloads.fetch(`node-linux-${process.arch}`, NODE), 'bin', 'node');
    downloads.run(
      `tar -xzf "${downloads.pack()}" --exclude=package/prebuilds && tar -czf source.tgz package`,
    );
    tarball = join(downloads.folder, 'source.tgz');
  });
  after(() => downloads.remove());

  for (const version of ['10', '11', '12']) {
    describe(`under npm ${version}`, () => {
      let tools: string;
      let project: Project;

      before(() => {
        const npm = join(downloads.folder, downloads.fetch('npm', version), 'bin');
        tools = join(downloads.home, `tools-${version}`);
        mkdirSync(tools);
        symlinkSync(node, join(tools, 'node'));
        for (const name of ['npm', 'npx']) {
          chmodSync(join(npm, `${name}-cli.js`), 0o755);
          symlinkSync(join(npm, `${name}-cli.js`), join(tools, name));
        }
        writeFileSync(join(tools, 'cmake'), CMAKE, { mode: 0o755 });
      });
      beforeEach(() => {
        project = new Project();
        project.env.PATH = tools + delimiter + process.env.PATH;
        assert.match(project.run('npm --version'), new RegExp(`^${version}\\.`));
      });
      afterEach(() => project.remove());

      it('gives advice that builds one', () => {
        project.install(tarball);
        const built = join(project.folder, 'node_modules', 'sympatry', 'build');
        assert.equal(existsSync(built), version !== '12', 'only npm 12 skips the install script');
        rmSync(built, { recursive: true, force: true });
        const { stderr } = project.attempt(`npx --no sympatry fit ${EXAMPLE} --out mite.fit`);
        const [, advice] = /run `(.*?)` in your project/.exec(stderr) ?? assert.fail(stderr);
        project.run(advice);
        assert.match(project.binary(), /node_modules.sympatry.build.Release/);
        project.assertFitsByImportRequireAndCommand();
      });

      it('uses a clone that has been built, in a project or for the whole account', () => {
        project.install(repository);
        project.assertFitsByImportRequireAndCommand();
        project.install(repository, `--global --prefix "${project.home}/global"`);
        assert.match(project.run(`"${project.home}/global/bin/sympatry" --version`), /^\d/);
      });
    });
  }
});
