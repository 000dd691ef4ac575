// An empty project that installs Sympatry as a user would. These tests need the npm registry.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { repository } from '../native/testing-addon';

export const EXAMPLE = 'node_modules/sympatry/examples/mite/model.json';
const isWindows = process.platform === 'win32';

export class Project {
  readonly home = mkdtempSync(join(tmpdir(), 'sympatry-'));
  readonly folder = join(this.home, 'a project');
  env = { ...process.env };

  constructor() {
    mkdirSync(this.folder);
    this.write('package.json', '{ "private": true }');
  }

  write(name: string, text: string): void {
    writeFileSync(join(this.folder, name), text);
  }

  /** Leaves only Node, a shell and these programs on the PATH. */
  allowOnly(...programs: string[]): void {
    const tools = mkdtempSync(join(this.home, 'tools-'));
    for (const name of isWindows ? [] : ['node', 'npm', 'npx', 'sh', ...programs]) {
      const found = process.env.PATH.split(delimiter)
        .map((folder) => join(folder, name))
        .find(existsSync);
      symlinkSync(found ?? assert.fail(`This test needs ${name}.`), join(tools, name));
    }
    this.env.PATH = isWindows ? dirname(process.execPath) : tools;
  }

  attempt(command: string, cwd = this.folder) {
    return spawnSync(command, { cwd, env: this.env, shell: true, encoding: 'utf8' });
  }

  run(command: string, cwd?: string): string {
    const { status, stdout, stderr } = this.attempt(command, cwd);
    assert.equal(status, 0, `${command}\n${stdout}\n${stderr}`);
    return stdout;
  }

  /** Packs the repository as it stands, with whatever prebuilds/ holds. */
  pack(): string {
    const [{ filename }] = JSON.parse(
      this.run(`npm pack --json --pack-destination "${this.home}"`, repository),
    );
    return join(this.home, filename);
  }

  /** Unpacks a package from npm into the project, without its dependencies, and gives its folder there. */
  fetch(name: string, version: string): string {
    const [folder, tarball] = [
      `${name}-${version}`,
      this.run(`npm pack --silent --prefer-offline ${name}@${version}`),
    ];
    this.run(`mkdir ${folder} && tar -xzf ${tarball.trim()} -C ${folder} --strip-components=1`);
    return folder;
  }

  install(source: string, flags = ''): void {
    this.run(`npm install --no-audit --no-fund --prefer-offline ${flags} "${source}"`);
  }

  /** The path of the binary that the installed package loads. */
  binary(): string {
    return this.run(`node -p "require('./node_modules/sympatry/dist/native/addon').loadAddon().path"`).trim();
  }

  assertFitsByImportRequireAndCommand(): void {
    const body = `loadModel('${EXAMPLE}')
      .then((model) => model.sample({ warmup: 100, samples: 100, seed: 1 }))
      .then((fit) => console.log(JSON.stringify(fit.summary('Beta'))));`;
    this.write('fit.mjs', `import { loadModel } from 'sympatry';\n${body}`);
    this.write('fit.cjs', `const { loadModel } = require('sympatry');\n${body}`);
    this.run(`npx --no sympatry fit ${EXAMPLE} --out mite.fit --warmup 100 --samples 100 --seed 1`);
    const [imported, ...others] = [
      'node fit.mjs',
      'node fit.cjs',
      'npx --no sympatry summary mite.fit Beta --format json',
    ].map((command) => JSON.parse(this.run(command)));
    assert.ok(imported.length >= 35 && imported.every(({ mean, sd }) => Number.isFinite(mean) && sd > 0));
    assert.deepEqual(others, [imported, imported]);
  }

  remove(): void {
    rmSync(this.home, { recursive: true });
  }
}
