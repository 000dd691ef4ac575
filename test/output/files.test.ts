import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { checkWritable, writeAtomically } from '../../src/output/files';
import { rejects } from '../model/survey';
import { freshFolder } from './folder';

describe('writing a file', () => {
  const path = freshFolder();

  it('leaves the old file, and nothing else, if it fails part way', async () => {
    writeFileSync(path('a'), 'old');
    function* failing() {
      yield 'new';
      throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
    }
    await assert.rejects(writeAtomically(path('a'), failing()), /Cannot write .*a: the disk is full/);
    await assert.rejects(writeAtomically(path('a'), 'new', AbortSignal.abort()), { name: 'AbortError' });
    assert.deepEqual([readdirSync(path()), readFileSync(path('a'), 'utf8')], [['a'], 'old']);
  });

  it("writes through a link, and keeps the file's permissions", async () => {
    writeFileSync(path('a'), 'old', { mode: 0o600 });
    symlinkSync(path('a'), path('link'));
    await writeAtomically(path('link'), ['n', Buffer.from('ew')]);
    assert.deepEqual(
      [readFileSync(path('a'), 'utf8'), lstatSync(path('link')).isSymbolicLink()],
      ['new', true],
    );
    assert.equal(statSync(path('a')).mode & 0o777, 0o600);
  });

  it('says beforehand why it could not', async () => {
    await rejects(checkWritable(path('absent/a')), /folder does not exist/);
    await rejects(checkWritable(path()), /it is a folder/);
    await rejects(checkWritable(path('x'.repeat(300))), /too long/);
    await rejects(checkWritable(''), /name of a file/);
    await checkWritable(path('a'));
    assert.deepEqual(readdirSync(path()), []);
  });

  it('clears away what a killed process left, but not the work of a living one', async () => {
    const partial = (pid) => `.a.${hostname().slice(0, 40)}.${pid}.0x.partial`;
    for (const pid of [spawnSync(process.execPath, ['-v']).pid, process.pid])
      writeFileSync(path(partial(pid)), '');
    await checkWritable(path('a'));
    assert.deepEqual(readdirSync(path()), [partial(process.pid)]);
  });
});
