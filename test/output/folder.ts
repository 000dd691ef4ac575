import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Call it in a `describe`. Gives paths in a folder that is empty at the start of each test. */
export function freshFolder() {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'sympatry-'))));
  afterEach(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '') => join(folder, name);
}
