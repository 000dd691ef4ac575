// test/install has the builds that succeed.
import assert from 'node:assert/strict';
import { spawnSympatry, sympatry } from './program';

describe('sympatry build', () => {
  it('refuses a level that does not exist', async () => {
    const { status, stderr } = await sympatry('build', '--levels', 'baseline,sse9');
    assert.equal(status, 2);
    assert.match(stderr, /--levels must be host, all, or some of avx512, avx2, baseline.*"baseline,sse9"/);
  });

  it('says which compiler it lacks', async () => {
    const { status, stdout, stderr } = await spawnSympatry(['build'], 'export CXX=no-such-compiler').ended;
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /needs a C\+\+20 compiler.*cannot run no-such-compiler[^]*The build failed/);
  });
});
