// These read dist, which `npm test` builds first.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { consumerProgram, readEntries } from '../../scripts/api/entries';
import { apiPage } from '../../scripts/api/page';

describe('the published types', () => {
  let program;
  before(() => (program = consumerProgram()));

  it('compile without skipLibCheck, and need no other package', () => {
    const faults = ts.getPreEmitDiagnostics(program);
    assert.equal(ts.formatDiagnostics(faults, ts.createCompilerHost({})), '');
    const foreign = program.getSourceFiles().filter((file) => program.isSourceFileFromExternalLibrary(file));
    assert.deepEqual(
      foreign.map(({ fileName }) => fileName),
      [],
    );
  });

  it('are those of docs/api.md, which `npm run api` remakes', () => {
    const page = readFileSync(join(__dirname, '../../docs/api.md'), 'utf8');
    assert.deepEqual(page.split(/\r?\n/), apiPage(readEntries(program)).split('\n'));
  });

  it('include every type that a signature names', () => {
    const lacking = readEntries(program).filter(({ name }) => name !== 'Convergence');
    assert.throws(() => apiPage(lacking), /Fit needs the type Convergence, which is not exported/);
  });
});
