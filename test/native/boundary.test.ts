import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

// Mutated sizes can ask for more memory than the machine should give. The address sanitiser needs it all.
const LIMIT = process.platform === 'linux' && !process.env.ASAN_OPTIONS ? 'ulimit -d 2000000; exec ' : '';

describe('the native boundary', () => {
  it('answers mutated calls with a value or an InputError, and never crashes or hangs', function () {
    this.timeout(600_000);
    const command = `${LIMIT}"${process.execPath}" -r tsx/cjs "${join(__dirname, 'mutate-calls.ts')}"`;
    const { status, signal, stdout, stderr } = spawnSync(command, {
      shell: true,
      encoding: 'utf8',
      timeout: 300_000,
      maxBuffer: 1e8,
    });
    assert.equal(status, 0, `${signal ?? ''} after: ${stdout.trim().split('\n').at(-1)}\n${stderr}`);
  });
});
