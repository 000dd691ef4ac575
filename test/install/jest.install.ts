// Jest runs a package in a realm of its own, where `import()` throws and Node's values fail `instanceof`.
import assert from 'node:assert/strict';
import { copyFileSync, cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from '../native/testing-addon';
import { workbook } from '../table/files';
import { Project } from './project';

describe('the package under Jest', function () {
  this.timeout(600_000);
  let project: Project;
  after(() => project.remove());

  it("passes a user's tests with Jest's default settings", () => {
    project = new Project();
    project.install(project.pack(), '--ignore-scripts jest@30');
    const binaries = join('build', 'Release');
    cpSync(join(repository, binaries), join(project.folder, 'node_modules', 'sympatry', binaries), {
      recursive: true,
    });
    writeFileSync(
      join(project.folder, 'survey.xlsx'),
      workbook({
        Y: [
          ['site', 'alder'],
          ['a', 1],
          ['b', 0],
        ],
      }),
    );
    copyFileSync(join(__dirname, 'under-jest.js'), join(project.folder, 'user.test.js'));
    const { status, stdout, stderr } = project.attempt('node node_modules/jest/bin/jest.js --json');
    assert.equal(status, 0, stderr);
    const { numPassedTests, numTotalTests } = JSON.parse(stdout);
    assert.ok(numPassedTests > 0 && numPassedTests === numTotalTests, stderr);
  });
});
