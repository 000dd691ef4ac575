import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { PICTURE_NAMES } from '../../src/plot';
import { loadInOtherRealm } from '../helpers/other-realm';
import { freshFolder } from '../output/folder';
import { communityFit } from '../report/community';

// Only the built package has a file for the thread. The other realm cannot import(), as Jest's cannot.
describe('drawing in a thread', () => {
  const at = freshFolder();
  let [here, there] = [];
  before(async () => {
    here = await communityFit();
    there = await loadInOtherRealm().loadFit(await here.toBytes());
  });

  it('gives the pictures that the calling thread would, however many are asked for at once', async () => {
    const svgsOf = (fit) =>
      Promise.all(PICTURE_NAMES.map(async (name) => (await fit.plot(name, { maxDraws: 20 })).svg));
    assert.deepEqual(await svgsOf(there), await svgsOf(here));
  });

  it('goes on after a picture is aborted in the thread', async () => {
    const fit = await loadInOtherRealm().loadFit(await here.toBytes());
    const controller = new AbortController();
    process.once('worker', () => controller.abort());
    await assert.rejects(fit.plot('effects', { signal: controller.signal }), { name: 'AbortError' });
    assert.equal((await fit.plot('effects')).svg, (await here.plot('effects')).svg);
  });

  it('keeps a process alive for a picture, and no longer', async () => {
    await here.save(at('the.fit'));
    const script = `require('./dist').loadFit(process.argv[1]).then(async (fit) => {
      await fit.plot('effects');
      console.log((await fit.plot('variance')).title);
    })`;
    const options = { encoding: 'utf8', timeout: 25_000 } as const;
    assert.equal(
      execFileSync(process.execPath, ['-e', script, at('the.fit')], options),
      'Variance partition\n',
    );
  });
});
