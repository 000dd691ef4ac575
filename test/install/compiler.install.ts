// What happens on RHEL 8, whose own GCC is too old. Only the small probe of the processor is compiled.
import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from '../native/testing-addon';
import { Project } from './project';

const BUILD = `node --input-type=module --eval "
  import { buildNative } from './scripts/lib/native.mjs';
  await buildNative({ name: 'other-compiler', targets: ['sympatry-cpu'] });"`;

describe('a compiler that is too old', function () {
  this.timeout(600_000);
  let project: Project;
  before(() => void (project = new Project()));
  after(() => {
    project.remove();
    rmSync(join(repository, 'build', 'other-compiler'), { recursive: true, force: true });
  });

  it('is named, and is forgotten once a later one is given', () => {
    project.env.CXX = join(project.home, 'g++-8');
    writeFileSync(project.env.CXX, '#!/bin/sh\nexec g++ -U__GNUC__ -D__GNUC__=8 "$@"\n', { mode: 0o755 });
    const { status, stderr } = project.attempt(BUILD, repository);
    assert.notEqual(status, 0);
    assert.match(
      stderr.replace(/\s+/g, ' '),
      /needs GCC 11 or later, but \S+g\+\+-8 is GCC 8\..*name it in CXX/,
    );
    project.env.CXX = 'g++';
    project.run(BUILD, repository);
  });
});
